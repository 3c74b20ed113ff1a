#include "runtime/algebra/one_variable.h"

#include <algorithm>
#include <cmath>

#include "runtime/support/ensure.h"

namespace mkc {
namespace {

/// Arithmetic on numbers charges nothing by itself, and here they grow long. With a short factor, it takes no
/// long gcd.
void pay_for_row(Budget& budget, const RationalFunction& sample, std::size_t count,
                 bool has_short_factor = false) {
  const double words = static_cast<double>(sample.coefficient().bits()) / 64;
  budget.spend(Limit::Work,
               work_units(static_cast<double>(count) *
                          (400 + (has_short_factor ? 40 * words : 300 * std::pow(words, 1.4)))),
               "the terms of a closed form were being found");
}

void drop_zeros(Univariate& polynomial) {
  while (!polynomial.empty() && polynomial.back().is_zero()) polynomial.pop_back();
}

/// The first `count` terms of the product.
Univariate convolved(const Univariate& a, const Univariate& b, std::size_t count, Budget& budget) {
  Univariate product;
  for (std::size_t k = 0; k < count && k + 1 < a.size() + b.size(); ++k) {
    std::vector<RationalFunction> terms;
    for (std::size_t i = k < b.size() ? 0 : k + 1 - b.size(); i <= k && i < a.size(); ++i)
      terms.push_back(a[i] * b[k - i]);
    pay_for_row(budget, product.emplace_back(sum(terms)), terms.size());
  }
  return product;
}

/// The first `count` terms of a power of a series that does not start with 0, by J. C. P. Miller's
/// recurrence.
Univariate raised(const Univariate& base, std::int64_t exponent, std::size_t count, Budget& budget) {
  if (exponent == 1) return base;
  Univariate power{base[0].pow(exponent)};
  for (std::int64_t k = 1; k < static_cast<std::int64_t>(count); ++k) {
    std::vector<RationalFunction> terms;
    for (std::int64_t i = 1; i <= k && i < std::ssize(base); ++i)
      terms.push_back(base[i] * power[k - i] * (exponent * i + i - k));
    pay_for_row(budget, power.emplace_back(sum(terms) / (base[0] * k)), terms.size());
  }
  return power;
}

/// Leaves the remainder in `dividend`, and returns the quotient.
Univariate long_division(Univariate& dividend, const Univariate& monic, Budget& budget) {
  Univariate quotient(dividend.size() >= monic.size() ? dividend.size() - monic.size() + 1 : 0);
  for (std::size_t k = quotient.size(); k-- > 0; dividend.pop_back()) {
    quotient[k] = dividend.back();
    pay_for_row(budget, quotient[k], monic.size());
    for (std::size_t i = 0; i + 1 < monic.size(); ++i)
      dividend[k + i] = dividend[k + i] - quotient[k] * monic[i];
  }
  drop_zeros(dividend);
  return quotient;
}

Univariate product_modulo(const Univariate& a, const Univariate& b, const Univariate& monic, Budget& budget) {
  Univariate product = convolved(a, b, SIZE_MAX, budget);
  long_division(product, monic, budget);
  return product;
}

/// By Euclid's algorithm, which keeps `value` equal to `factor` times what it was, modulo `monic`.
Univariate inverse_modulo(Univariate value, const Univariate& monic, Budget& budget) {
  Univariate factor{1};
  Univariate before = monic;
  Univariate factor_before;
  while (!value.empty()) {
    const RationalFunction leading = value.back();
    divide_all(value, leading);
    divide_all(factor, leading);
    if (value.size() == 1) return factor;
    const Univariate step = convolved(long_division(before, value, budget), factor, SIZE_MAX, budget);
    factor_before.resize(step.size());
    for (std::size_t i = 0; i < step.size(); ++i) factor_before[i] = factor_before[i] - step[i];
    std::swap(before, value);
    std::swap(factor_before, factor);
  }
  throw DivisionByZero();
}

double length_of(const RationalFunction& value) {
  double bits = static_cast<double>(value.coefficient().bits());
  value.for_each_factor([&](const Polynomial& factor, std::int64_t /*exponent*/) {
    for (const Term& term : factor.terms()) bits += 20 + static_cast<double>(term.coefficient.bits());
  });
  return bits;
}

}  // namespace

RationalFunction moved(const RationalFunction& value, const FieldPointer& target) {
  if (value.is_number() || value.field() == target) return value;
  const auto carried = [&](const Polynomial& polynomial) {
    for (std::size_t i = target->variables().size(); i < polynomial.degrees().size(); ++i)
      ensure(polynomial.degrees()[i] == 0, "a field has the variables of what is moved to it");
    return polynomial.with_terms(target->ring(),
                                 [&](Term& term) { term.exponents.resize(target->variables().size()); });
  };
  Powers powers;
  for (const auto& [factor, exponent] : value.powers()) {
    const bool is_variable = value.field()->is_variable(factor);
    ensure(!is_variable || target->is_variable(factor), "a field has the variables of what is moved to it");
    powers.push_back(
        {is_variable ? factor : target->enter(carried(value.field()->factor(factor))), exponent});
  }
  std::ranges::sort(powers);
  const RationalFunction known =
      value.coefficient() * RationalFunction::product_of(target, std::move(powers));
  return value.cofactor() ? known * RationalFunction(target, carried(value.cofactor())) : known;
}

Univariate coefficients_of(const Polynomial& polynomial, FactorId variable, const FieldPointer& target) {
  std::vector<std::vector<Term>> parts(polynomial.degrees()[variable] + 1);
  for (Term& term : polynomial.terms()) {
    const std::uint64_t exponent = std::exchange(term.exponents[variable], 0);
    term.exponents.resize(target->variables().size());
    parts[exponent].push_back(std::move(term));
  }
  Univariate coefficients;
  for (const std::vector<Term>& part : parts) {
    const bool is_number = part.empty() || (part.size() == 1 && part[0].degree() == 0);
    coefficients.push_back(!is_number ? RationalFunction(target, Polynomial::from_terms(target->ring(), part))
                           : part.empty() ? 0
                                          : part[0].coefficient);
  }
  return coefficients;
}

Univariate coefficients_of(const RationalFunction& polynomial, const FieldPointer& wide) {
  if (polynomial.is_zero()) return {};
  const auto degree = static_cast<std::size_t>(degree_in(polynomial, last_of(wide)));
  Laurent::Terms terms = Laurent(polynomial, last_of(wide), wide->narrower()).about(0, degree + 1);
  terms.coefficients.insert(terms.coefficients.begin(), terms.order, 0);
  terms.coefficients.resize(degree + 1);
  return terms.coefficients;
}

RationalFunction polynomial_of(const Univariate& coefficients, const FieldPointer& wide) {
  std::vector<RationalFunction> terms;
  for (const RationalFunction& coefficient : coefficients)
    terms.push_back(moved(coefficient, wide) * last_variable(wide).pow(std::ssize(terms)));
  return sum(terms);
}

std::vector<std::pair<RationalFunction, std::int64_t>> factors_in(const RationalFunction& value,
                                                                  FactorId variable, bool only_below) {
  std::vector<std::pair<RationalFunction, std::int64_t>> factors;
  const RationalFunction whole = only_below ? value : value.factored();
  for (const auto& [factor, exponent] : whole.powers()) {
    if ((exponent < 0 || !only_below) && whole.field()->factor(factor).degrees()[variable] > 0)
      factors.emplace_back(RationalFunction::product_of(whole.field(), {{factor, 1}}), exponent);
  }
  return factors;
}

std::int64_t degree_in(const RationalFunction& value, FactorId variable) {
  std::int64_t degree = 0;
  value.for_each_factor([&](const Polynomial& factor, std::int64_t exponent) {
    degree += exponent * factor.degrees()[variable];
  });
  return degree;
}

Laurent::Laurent(const RationalFunction& value, FactorId variable, const FieldPointer& target)
    : budget_(target->ring()->budget()) {
  Powers others;
  for (const Power& power : value.powers()) {
    const Polynomial& factor = value.field()->factor(power.factor);
    if (factor.degrees()[variable] == 0) {
      others.push_back(power);
    } else {
      factors_.emplace_back(coefficients_of(factor, variable, target), power.exponent);
    }
  }
  if (value.cofactor()) factors_.emplace_back(coefficients_of(value.cofactor(), variable, target), 1);
  constant_ = value.coefficient();
  if (!others.empty())
    constant_ = constant_ * moved(RationalFunction::product_of(value.field(), others), target);
}

Laurent::Terms Laurent::about(const RationalFunction& point, std::size_t count) const {
  Terms whole{0, {constant_}};
  for (const auto& [factor, exponent] : factors_) {
    // Each pass of Horner's rule gives one more coefficient.
    Univariate shifted = factor;
    Univariate own;
    for (std::size_t k = 0; k < shifted.size() && own.size() < count; ++k) {
      for (std::size_t i = shifted.size() - 1; i > k && !point.is_zero(); --i)
        shifted[i - 1] = shifted[i - 1] + point * shifted[i];
      pay_for_row(budget_, shifted[k], point.is_zero() ? 1 : shifted.size() - k,
                  k == 0 && point.coefficient().bits() < 64);
      if (own.empty() && shifted[k].is_zero()) {
        whole.order += exponent;
      } else {
        own.push_back(std::move(shifted[k]));
      }
    }
    whole.coefficients = convolved(whole.coefficients, raised(own, exponent, count, budget_), count, budget_);
  }
  whole.coefficients.resize(count);
  return whole;
}

RootField::RootField(const RationalFunction& irreducible, const FieldPointer& wide)
    : irreducible_(irreducible), wide_(wide), monic_(coefficients_of(irreducible, wide)) {
  divide_all(monic_, RationalFunction(monic_.back()));
}

Univariate RootField::side_of(const RationalFunction& value, int side) const {
  Budget& budget = wide_->ring()->budget();
  Univariate product{side > 0 ? value.coefficient() : 1};
  value.for_each_factor([&](const Polynomial& factor, std::int64_t exponent) {
    if (exponent * side < 0) return;
    Univariate square = coefficients_of(factor, last_of(wide_), wide_->narrower());
    for (std::int64_t left = exponent * side; left > 0; left /= 2) {
      if (left % 2 == 1) product = product_modulo(product, square, monic_, budget);
      if (left > 1) square = product_modulo(square, square, monic_, budget);
    }
  });
  drop_zeros(product);
  return product;
}

Univariate RootField::reduced(const RationalFunction& value) const {
  Budget& budget = wide_->ring()->budget();
  return product_modulo(side_of(value, 1), inverse_modulo(side_of(value, -1), monic_, budget), monic_,
                        budget);
}

bool RootField::vanishes(const RationalFunction& value) const {
  const FactorId own = factors_in(irreducible_, last_of(wide_))[0].first.powers()[0].factor;
  const auto found = std::ranges::find(value.powers(), own, &Power::factor);
  if (found != value.powers().end() && found->exponent < 0) throw DivisionByZero();
  return value.is_zero() || found != value.powers().end() ||
         (value.cofactor() && value.cofactor().divided_by(wide_->factor(own)));
}

RationalFunction RootField::shortened(const RationalFunction& value) const {
  // An inverse has the resultant below it, which is long unless the polynomial is short.
  constexpr std::size_t kHighestDegreeToInvert = 6;
  if (vanishes(value)) return 0;
  std::int64_t above = 0;
  std::int64_t below = 0;
  value.for_each_factor([&](const Polynomial& factor, std::int64_t exponent) {
    (exponent > 0 ? above : below) += std::abs(exponent) * factor.degrees()[last_of(wide_)];
  });
  const auto bound = static_cast<std::int64_t>(degree());
  const bool is_numeric = std::ranges::all_of(monic_, &RationalFunction::is_number);
  std::vector<RationalFunction> spellings{value};
  if (above >= 2 * bound || below >= 3 * bound || (is_numeric && above >= bound))
    spellings.push_back(polynomial_of(side_of(value, 1), wide_) / polynomial_of(side_of(value, -1), wide_));
  const auto is_monomial = [&](const RationalFunction& own) {
    return !own.cofactor() && std::ranges::all_of(own.powers(), [&](const Power& power) {
      return own.field()->is_variable(power.factor);
    });
  };
  if (degree() <= (std::ranges::all_of(monic_, is_monomial) ? kHighestDegreeToInvert : 2)) {
    spellings.push_back(polynomial_of(reduced(value), wide_));
    spellings.push_back(polynomial_of(reduced(value.inverse()), wide_).inverse());
  }
  return std::ranges::min(spellings, {}, length_of);
}

// The sum of f over the roots of P is that of the residues of f P'/P, and so the residue at infinity.
RationalFunction RootField::trace(const RationalFunction& value) const {
  const Univariate rest = reduced(value * derivative(polynomial_of(monic_, wide_), last_of(wide_)));
  return rest.size() == degree() ? rest.back() : 0;
}

}  // namespace mkc
