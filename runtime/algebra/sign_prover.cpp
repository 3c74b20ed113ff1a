// A condition on one variable is solved exactly, as a RealSet. Linear conditions on several are closed under
// Fourier-Motzkin elimination, so that each variable has bounds in the variables before it.
//
// To find the sign of a polynomial, its last variable is mapped from between two such bounds to the positive
// numbers. If all the coefficients of that variable then have one sign, so has the polynomial. They hold one
// variable less, and are judged in the same way. On a box these are the coefficients in the Bernstein basis.

#include "runtime/algebra/sign_prover.h"

#include <algorithm>

namespace mkc {
namespace {

/// Of a polynomial that is not constant.
std::size_t last_variable(const Polynomial& polynomial) {
  std::size_t variable = polynomial.degrees().size() - 1;
  while (polynomial.degrees()[variable] == 0) --variable;
  return variable;
}

bool has_one_variable(const Polynomial& polynomial) {
  return std::ranges::count(polynomial.degrees(), 0) + 1 == std::ssize(polynomial.degrees());
}

/// Pays for reading and writing each term.
void charge_for_terms(const Polynomial& polynomial) {
  const auto variables = static_cast<double>(polynomial.ring()->variables().size());
  polynomial.charge((5 + polynomial.size()) * (200 + 10 * variables));
}

/// The coefficients of `variable`, from the constant one up. There are at least two.
std::vector<Polynomial> coefficients_in(std::size_t variable, const Polynomial& polynomial) {
  charge_for_terms(polynomial);
  const std::int64_t count = std::max<std::int64_t>(1, polynomial.degrees()[variable]) + 1;
  polynomial.charge(300 * static_cast<double>(count));
  std::vector<Polynomial> coefficients = polynomial.coefficients_in(variable);
  coefficients.resize(count, Polynomial::constant(polynomial.ring(), 0));
  return coefficients;
}

int leading_sign(const Polynomial& polynomial) {
  Term term;
  if (!polynomial.is_zero()) polynomial.read_term(0, term);
  return term.coefficient.sign();
}

SignedProduct product_from(const Polynomial& polynomial) {
  SignedProduct product;
  product.multiply(polynomial);
  return product;
}

/// The one variable of all the factors, of which there are some, if they have no other.
std::optional<std::size_t> sole_variable(const SignedProduct& product) {
  const std::size_t variable = last_variable(product.factors[0].base);
  const auto is_in_it = [&](const Factor& factor) {
    return has_one_variable(factor.base) && last_variable(factor.base) == variable;
  };
  return std::ranges::all_of(product.factors, is_in_it) ? std::optional(variable) : std::nullopt;
}

/// The positive combination of two bounds on opposite sides of `variable` that is free of it.
Polynomial eliminated(std::size_t variable, const Polynomial& a, const Polynomial& b) {
  const auto slope = [&](const Polynomial& bound) {
    return coefficients_in(variable, bound)[1].content().coefficient.abs();
  };
  return Polynomial::combination(slope(b), a, slope(a), b);
}

}  // namespace

SignedProduct SignProver::open_part(const SignedProduct& product) {
  SignedProduct rest{product.sign};
  for (const auto& [base, exponent] : product.factors) {
    if (exponent % 2 == 0) continue;
    if (const int sign = signs(base).weak(); sign != 0) {
      rest.sign *= sign;
    } else {
      rest.factors.push_back({base, 1});
    }
  }
  return rest;
}

void SignProver::require(const SignedProduct& product) {
  if (is_empty_) return;
  for (const Factor& factor : product.factors) nonzero_.insert(factor.base);
  const SignedProduct rest =
      !product.factors.empty() && sole_variable(product) ? product : open_part(product);
  if (rest.factors.empty()) {
    is_empty_ = rest.sign < 0;
  } else if (const std::optional<std::size_t> variable = sole_variable(rest)) {
    restrict_line(*variable, rest);
  } else if (rest.factors.size() > 1) {
    open_.push_back(rest);
  } else if (const Polynomial positive = rest.factors[0].base.scaled(rest.sign); positive.degree() == 1) {
    add_linear(positive);
  } else {
    known_[rest.factors[0].base] = rest.sign;
    curved_.push_back(positive);
  }
}

void SignProver::restrict_line(std::size_t variable, const SignedProduct& product) {
  RealSet& line = lines_[variable];
  const std::array before{line.bound(-1), line.bound(1)};
  line.keep_where_positive(product);
  is_empty_ |= line.is_empty();
  for (const int side : {-1, 1}) {
    if (is_empty_ || line.bound(side) == before[side < 0 ? 0 : 1]) continue;
    for (const Polynomial& other : bounds_[{variable, -side}])
      add_linear(eliminated(variable, bounds(other.ring(), variable, side)[0], other));
  }
}

void SignProver::add_linear(const Polynomial& positive) {
  if (positive.is_constant()) is_empty_ |= leading_sign(positive) <= 0;
  if (is_empty_ || positive.is_constant()) return;
  charge_for_terms(positive);
  const std::size_t variable = last_variable(positive);
  const SignedProduct product = product_from(positive);
  if (has_one_variable(positive)) return restrict_line(variable, product);
  const auto [entry, is_new] = known_.try_emplace(product.factors[0].base, product.sign);
  is_empty_ = entry->second != product.sign;
  if (!is_new) return;
  const int side = -leading_sign(coefficients_in(variable, positive)[1]);
  bounds_[{variable, side}].push_back(positive);
  for (const Polynomial& other : bounds(positive.ring(), variable, -side)) {
    if (!other.is_constant()) add_linear(eliminated(variable, positive, other));
  }
}

std::vector<Polynomial> SignProver::bounds(const RingPointer& ring, std::size_t variable, int side) {
  std::vector<Polynomial> found = bounds_[{variable, side}];
  const Polynomial one = Polynomial::constant(ring, 1);
  if (const std::optional<Rational> end = lines_[variable].bound(side)) {
    found.insert(found.begin(),
                 Polynomial::combination(end->numerator() * side, one, end->denominator() * -side,
                                         Polynomial::variable(ring, variable)));
  }
  return found.empty() ? std::vector{one} : found;
}

// With lower = a x + l and upper = u - b x, put x = (u t - l)/(a + b t) and clear the denominator.
Signs SignProver::signs_between(const Polynomial& polynomial, const Polynomial& lower,
                                const Polynomial& upper) {
  const std::size_t variable = last_variable(polynomial);
  std::vector<Polynomial> parts = coefficients_in(variable, polynomial);
  const bool is_free = lower.is_constant() && upper.is_constant();
  if (!is_free) {
    const Polynomial t = Polynomial::variable(polynomial.ring(), variable);
    const std::vector<Polynomial> low = coefficients_in(variable, lower);
    const std::vector<Polynomial> high = coefficients_in(variable, upper);
    const Polynomial above = Polynomial::combination(1, high[0] * t, -1, low[0]);
    const Polynomial below = Polynomial::combination(1, low[1], -1, high[1] * t);
    Polynomial image = parts.back();
    Polynomial scale = below;
    for (std::size_t k = parts.size() - 1; k-- > 0; scale = scale * below)
      image = Polynomial::combination(1, image * above, 1, parts[k] * scale);
    parts = coefficients_in(variable, image);
  }
  Signs all = Signs::only(0);
  for (std::size_t k = 0; k < parts.size(); ++k) {
    if (parts[k].is_zero()) continue;
    const Signs own = is_free && k % 2 != 0 ? Signs() : signs(parts[k]);
    all = {all.negative || own.negative, all.zero && (own.zero || (is_free && k > 0)),
           all.positive || own.positive};
    if (all.negative && all.positive) return {};
  }
  return all;
}

Signs SignProver::signs_by_bounds(const Polynomial& polynomial) {
  const std::size_t variable = last_variable(polynomial);
  const int sign = leading_sign(polynomial);
  bool is_evident = !polynomial.scaled(sign).has_negative_coefficient();
  for (std::size_t i = 0; is_evident && i <= variable; ++i)
    is_evident = polynomial.degrees()[i] == 0 || lines_[i].bound(-1).value_or(-1) >= 0;
  if (is_evident) return Signs::only(sign);
  Signs best;
  for (const Polynomial& lower : bounds(polynomial.ring(), variable, -1)) {
    for (const Polynomial& upper : bounds(polynomial.ring(), variable, 1)) {
      const Signs found = signs_between(polynomial, lower, upper);
      if (found.strict() != 0) return found;
      if (found.weak() != 0) best = found;
    }
  }
  return best;
}

Signs SignProver::signs(const Polynomial& polynomial) {
  if (polynomial.is_constant()) return Signs::only(leading_sign(polynomial));
  charge_for_terms(polynomial);
  if (!has_one_variable(polynomial)) {
    const int sign = leading_sign(polynomial);
    const auto known = known_.find(polynomial.scaled(sign));
    return known != known_.end() ? Signs::only(sign * known->second) : signs_by_bounds(polynomial);
  }
  // The bounds cost less than the roots, unless there is only one.
  const std::size_t variable = last_variable(polynomial);
  const bool is_tied = !bounds_[{variable, -1}].empty() || !bounds_[{variable, 1}].empty();
  const Signs found = is_tied || polynomial.degree() > 1 ? signs_by_bounds(polynomial) : Signs();
  if (found.strict() != 0) return found;
  const Signs exact = lines_[variable].signs(product_from(polynomial));
  return {found.negative && exact.negative, found.zero && exact.zero, found.positive && exact.positive};
}

void SignProver::propagate() {
  for (std::size_t before = SIZE_MAX; open_.size() < before;) {
    before = open_.size();
    for (std::size_t left = before; left > 0 && !is_empty_; --left) {
      require(SignedProduct(open_.front()));
      open_.erase(open_.begin());
    }
  }
  for (const Polynomial& positive : curved_) is_empty_ = is_empty_ || !signs_by_bounds(positive).positive;
}

bool SignProver::refutes(const SignedProduct& product, void (SignProver::*effort)()) const {
  const std::size_t size = lines_.size() + known_.size() + nonzero_.size() + open_.size();
  product.factors[0].base.charge(300 * static_cast<double>(size));
  SignProver trial = *this;
  trial.require(product);
  (trial.*effort)();
  return trial.is_empty_;
}

void SignProver::deduce() {
  propagate();
  std::unordered_set<Polynomial, PolynomialHash> tried;
  for (const SignedProduct& product : std::vector(open_)) {
    for (const Factor& factor : product.factors) {
      if (is_empty_ || !tried.insert(factor.base).second || signs(factor.base).weak() != 0) continue;
      for (const int sign : {-1, 1}) {
        if (!refutes({sign, {factor}}, &SignProver::propagate)) continue;
        require({-sign, {factor}});
        propagate();
        break;
      }
    }
  }
}

int SignProver::sign(const SignedProduct& product) {
  SignedProduct rest{product.sign};
  bool may_vanish = false;
  for (const Factor& factor : product.factors) {
    const Signs found = signs(factor.base);
    if (found.strict() == 0) {
      rest.factors.push_back(factor);
      may_vanish |= found.zero && !nonzero_.contains(factor.base);
    } else if (factor.exponent % 2 != 0) {
      rest.sign *= found.strict();
    }
  }
  if (rest.factors.empty()) return rest.sign;
  // The set is open, so a linear polynomial that is 0 somewhere in it takes both signs there.
  const Factor& first = rest.factors[0];
  if (may_vanish && (rest.factors.size() > 1 || first.base.degree() > 1 || first.exponent % 2 == 0)) return 0;
  for (const int sign : {1, -1}) {
    if (refutes({-sign * rest.sign, rest.factors}, &SignProver::deduce)) return sign;
  }
  return 0;
}

}  // namespace mkc
