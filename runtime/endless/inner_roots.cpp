#include "runtime/endless/inner_roots.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "runtime/algebra/real_functions.h"
#include "runtime/algebra/root_isolation.h"
#include "runtime/expression/functions.h"
#include "runtime/support/ensure.h"

namespace mkc::tails {
namespace {

constexpr double kHighestDegree = 40;

void check_degree(double degree) {
  if (degree > kHighestDegree) {
    throw NoValue(fmt::format("the exact answer needs algebraic numbers of a degree up to {:.0f}, and the "
                              "limit is {}",
                              degree, kHighestDegree),
                  "use `--float`");
  }
}

NoValue unplaced_roots() {
  return NoValue(
      "the answer rests on which roots of a polynomial are less than 1 in size, and that is not "
      "proved for all values of the parameters",
      "narrow them with `--assume`, or give them with `--at`");
}

/// Empty unless all are numbers.
std::vector<Rational> numbers_of(const Univariate& polynomial) {
  std::vector<Rational> numbers;
  for (const RationalFunction& coefficient : polynomial) {
    if (!coefficient.is_number()) return {};
    numbers.push_back(coefficient.coefficient());
  }
  return numbers;
}

/// All the roots, with those inside the circle first, and how many those are.
std::pair<std::vector<ComplexBall>, std::int64_t> sorted_roots(const std::vector<Rational>& polynomial,
                                                               std::int64_t bits, Budget& budget) {
  const auto side = [](const ComplexBall& root) {
    return (hypot(root.real, root.imaginary) - Ball(1)).sign();
  };
  for (;; bits *= 2) {
    budget.spend(Limit::Work, work_units(100 * ball_cost(bits)), "finding the roots of a polynomial");
    std::vector<ComplexBall> roots = complex_roots(polynomial, bits, budget);
    if (std::ranges::count(roots, 0, side) > 0) continue;
    std::ranges::stable_sort(roots, {}, side);
    const std::int64_t inside = std::ranges::count(roots, -1, side);
    return {std::move(roots), inside};
  }
}

using ComplexPolynomial = std::vector<ComplexBall>;

/// Adds `factor` times `other`, which is no longer.
void add_multiple(ComplexPolynomial& total, const ComplexBall& factor, const ComplexPolynomial& other) {
  for (std::size_t i = 0; i < other.size(); ++i) {
    total[i].real += factor.real * other[i].real - factor.imaginary * other[i].imaginary;
    total[i].imaginary += factor.real * other[i].imaginary + factor.imaginary * other[i].real;
  }
}

ComplexPolynomial with_root(const ComplexPolynomial& polynomial, const ComplexBall& root) {
  ComplexPolynomial product = polynomial;
  product.insert(product.begin(), ComplexBall{});
  add_multiple(product, {-root.real, -root.imaginary}, polynomial);
  return product;
}

/// For coefficients that are known to be integers. Empty if the balls are too wide.
std::vector<Rational> integers_in(const ComplexPolynomial& polynomial) {
  std::vector<Rational> integers;
  for (const ComplexBall& coefficient : polynomial) {
    if ((coefficient.real.radius() - Ball(Rational(1, 4))).sign() >= 0) return {};
    integers.push_back((coefficient.real.to_rational() + Rational(1, 2)).floor());
  }
  return integers;
}

/// Each choice of some roots has a polynomial, and a mix t of its coefficients. The coefficient j is then
/// `numerators[j]` over the derivative of `polynomial`, at t (Rouillier, 1999).
struct Resolvent {
  Ball first;  ///< The mix for the first roots.
  std::vector<Rational> polynomial;
  std::vector<std::vector<Rational>> numerators;
};

/// `roots` are those of a monic polynomial with integer coefficients. Absent if they are too rough.
std::optional<Resolvent> resolvent_of(const std::vector<ComplexBall>& roots, std::int64_t chosen,
                                      std::int64_t mixer) {
  Resolvent found;
  const ComplexPolynomial one{{Ball(1), Ball()}};
  ComplexPolynomial whole = one;
  std::vector<ComplexPolynomial> numerators(chosen);
  std::vector<int> is_chosen(roots.size());
  std::fill_n(is_chosen.begin(), chosen, 1);
  do {
    ComplexPolynomial own = one;
    for (std::size_t i = 0; i < roots.size(); ++i) {
      if (is_chosen[i] != 0) own = with_root(own, roots[i]);
    }
    ComplexBall mix;
    for (std::int64_t j = 0; j < chosen; ++j)
      mix = {mix.real * Ball(mixer) + own[j].real, mix.imaginary * Ball(mixer) + own[j].imaginary};
    if (whole.size() == 1) found.first = mix.real;
    for (std::int64_t j = 0; j < chosen; ++j) {
      numerators[j] = with_root(numerators[j], mix);
      add_multiple(numerators[j], own[j], whole);
    }
    whole = with_root(whole, mix);
  } while (std::prev_permutation(is_chosen.begin(), is_chosen.end()));
  found.polynomial = integers_in(whole);
  for (const ComplexPolynomial& own : numerators) found.numerators.push_back(integers_in(own));
  if (found.polynomial.empty() || std::ranges::any_of(found.numerators, &std::vector<Rational>::empty))
    return {};
  return found;
}

/// The root of `polynomial` that lies in `ball`. Absent if several may.
std::optional<Algebraic> root_in(const std::vector<Rational>& polynomial, const Ball& ball, std::int64_t bits,
                                 Budget& budget) {
  std::vector<Algebraic> roots = Algebraic::real_roots(polynomial, budget);
  std::erase_if(roots, [&](const Algebraic& root) { return (root.enclosure(bits) - ball).sign() != 0; });
  ensure(!roots.empty(), "a real root is among the real roots");
  return roots.size() == 1 ? std::optional(roots[0]) : std::nullopt;
}

Exacts exacts_of(const std::vector<Rational>& numbers) {
  Exacts values;
  for (const Rational& number : numbers) values.emplace_back(RationalFunction(number));
  return values;
}

Exact value_of(const std::vector<Rational>& polynomial, const Exact& place) {
  Exact total;
  for (std::size_t i = polynomial.size(); i-- > 0;) total = total * place + RationalFunction(polynomial[i]);
  return total;
}

/// The other factor of `whole`.
Exacts cofactor_of(const Exacts& part, Exacts whole) {
  const Exacts quotient = divide(whole, part);
  ensure(whole.empty(), "some roots of a polynomial give a factor of it");
  return made_monic(quotient);
}

/// The greatest square in `value`, by its root. A number is taken out only if it is a square.
RationalFunction root_of_square_part(const RationalFunction& value) {
  const RationalFunction whole = value.factored();
  const Rounded number = real_power(whole.coefficient().abs(), Rational(1, 2));
  RationalFunction root = number.is_exact ? number.value : Rational(1);
  for (const auto& [factor, exponent] : whole.powers())
    root = root * RationalFunction::product_of(whole.field(), {{factor, 1}}).pow(exponent / 2);
  return root;
}

}  // namespace

void InnerRoots::count(std::vector<std::pair<RationalFunction, std::int64_t>> factors, std::int64_t total) {
  const FieldPointer& wide = wider(field_);
  std::ranges::stable_sort(factors, {}, [&](const auto& own) { return degree_in(own.first, last_of(wide)); });
  // One factor has what the others leave, and that is best the longest.
  std::optional<std::size_t> last;
  for (std::size_t i = 0; i < factors.size(); ++i) {
    const FactorId id = factors[i].first.powers()[0].factor;
    if (!known_.contains(id)) {
      Univariate coefficients = coefficients_of(factors[i].first, wide);
      const bool is_left = !last && i + 1 == factors.size();
      const std::vector<Rational> numbers = numbers_of(coefficients);
      std::optional<std::int64_t> inside;
      if (!is_left)
        inside = numbers.size() > 2 ? sorted_roots(numbers, 64, budget_).second : proved_count(coefficients);
      if (!inside && last) throw unplaced_roots();
      known_[id] = {std::move(coefficients), inside.value_or(0), {}};
      if (!inside) last = i;
    }
    total -= known_[id].inside * factors[i].second;
  }
  if (last) {
    Known& known = known_[factors[*last].first.powers()[0].factor];
    known.inside = total / factors[*last].second;
    total %= factors[*last].second;
    ensure(known.inside >= 0 && known.inside < std::ssize(known.coefficients), "a factor has its roots");
  }
  ensure(total == 0, "a tail has a root inside the circle for each phase");
}

// Schur and Cohn's test, which is Rouché's theorem on a polynomial and its reverse.
std::optional<std::int64_t> InnerRoots::proved_count(Univariate polynomial) const {
  const std::int64_t degree = std::ssize(polynomial) - 1;
  if (degree == 0) return 0;
  if (degree == 2) {
    const RationalFunction even = polynomial[0] + polynomial[2];
    if (domain_.sign((even + polynomial[1]) * (even - polynomial[1])) < 0) return 1;
  }
  const RationalFunction& low = polynomial.front();
  const RationalFunction& high = polynomial.back();
  const int excess = domain_.sign((low - high) * (low + high));
  if (excess == 0) return {};
  Univariate shorter;
  for (std::int64_t i = 0; i < degree; ++i)
    shorter.push_back(low * polynomial[i] - high * polynomial[degree - i]);
  divide_all(shorter, common_factor(shorter));
  const std::optional<std::int64_t> rest = proved_count(std::move(shorter));
  return rest && excess < 0 ? degree - *rest : rest;
}

const Exacts& InnerRoots::part_of(const RationalFunction& factor) {
  Known& known = known_.at(factor.powers()[0].factor);
  if (known.part.empty()) known.part = split(known);
  return known.part;
}

Exacts InnerRoots::split(const Known& known) {
  const Univariate& polynomial = known.coefficients;
  const std::int64_t degree = std::ssize(polynomial) - 1;
  if (known.inside == 0) return {1};
  if (known.inside == degree) return made_monic({polynomial.begin(), polynomial.end()});
  if (degree == 2) return split_quadratic(polynomial);
  // The two tails of a walk on the integers have roots that are each other's inverses.
  for (const auto& [id, other] : known_) {
    const Univariate reverse(other.coefficients.rbegin(), other.coefficients.rend());
    const auto is_opposite = [](const RationalFunction& a, const RationalFunction& b) { return a == -b; };
    if (other.part.empty() ||
        (reverse != polynomial && !std::ranges::equal(reverse, polynomial, is_opposite)))
      continue;
    const Exacts outer = cofactor_of(other.part, {other.coefficients.begin(), other.coefficients.end()});
    return made_monic({outer.rbegin(), outer.rend()});
  }
  const std::vector<Rational> numbers = numbers_of(polynomial);
  if (numbers.empty()) {
    throw NoValue(fmt::format("the answer needs a root of a polynomial of degree {} with parameters", degree),
                  "give them values with `--at`");
  }
  return split_numbers(numbers, known.inside);
}

// The root that is less in size lies on the side of the middle that is towards 0.
Exacts InnerRoots::split_quadratic(const Univariate& polynomial) {
  int side = domain_.sign(polynomial[1]);
  // The values at 1 and -1 differ in sign, so these have the same.
  if (side == 0) side = domain_.sign(sum(polynomial));
  if (side == 0) side = domain_.sign(polynomial[1] - polynomial[0] - polynomial[2]);
  if (side == 0) throw unplaced_roots();
  const Exact gap = square_root(polynomial[1] * polynomial[1] - 4 * polynomial[0] * polynomial[2]);
  return {(polynomial[1] - gap * side) / (2 * polynomial[2]), 1};
}

Exact InnerRoots::square_root(const RationalFunction& value) {
  const auto positive = [&](const RationalFunction& root) {
    const int sign = domain_.sign(root);
    if (sign == 0) throw unplaced_roots();
    return root * sign;
  };
  // It may be a multiple of a product of those before.
  for (std::size_t subset = 0; subset < std::size_t{1} << square_roots_.size(); ++subset) {
    RationalFunction product = value;
    Exact divisor = 1;
    for (std::size_t i = 0; i < square_roots_.size(); ++i) {
      if ((subset >> i) % 2 == 0) continue;
      product = product * square_roots_[i].first;
      divisor = divisor * square_roots_[i].second;
    }
    if (const RationalFunction root = root_of_square_part(product); root * root == product)
      return positive(root) / divisor;
  }
  const RationalFunction outside = positive(root_of_square_part(value));
  const RationalFunction inside = value / outside.pow(2);
  square_roots_.emplace_back(inside, adjoin({-inside, 0, 1}, closed::sqrt(ClosedForm(inside).in(field_))));
  return square_roots_.back().second * outside;
}

Exacts InnerRoots::split_numbers(const std::vector<Rational>& polynomial, std::int64_t inside) {
  const std::int64_t degree = std::ssize(polynomial) - 1;
  const std::int64_t chosen = std::min(inside, degree - inside);
  double choices = 1;
  for (std::int64_t i = 0; i < chosen; ++i)
    choices = choices * static_cast<double>(degree - i) / static_cast<double>(i + 1);
  check_degree(choices * static_cast<double>(degree_));
  std::int64_t mixer = 0;
  for (std::int64_t bits = 128;; bits *= 2) {
    auto [roots, counted] = sorted_roots(polynomial, bits, budget_);
    ensure(counted == inside, "the roots inside the circle are as many as the drift says");
    if (chosen != inside) std::ranges::reverse(roots);
    Exacts part;
    if (chosen == 1) {
      const std::optional<Algebraic> root = root_in(polynomial, roots[0].real, bits, budget_);
      if (!root) continue;
      part = {-adjoin(*root), 1};
    } else {
      const Ball scale(polynomial.back(), bits);
      for (ComplexBall& root : roots) root = {root.real * scale, root.imaginary * scale};
      budget_.spend(Limit::Work, work_units(40 * choices * choices * ball_cost(bits)),
                    "finding the roots of a polynomial");
      const std::optional<Resolvent> found = resolvent_of(roots, chosen, mixer);
      const auto mix = found ? root_in(found->polynomial, found->first, bits, budget_) : std::nullopt;
      if (!mix) continue;
      std::vector<Rational> slope;
      for (std::int64_t i = 1; i < std::ssize(found->polynomial); ++i)
        slope.push_back(found->polynomial[i] * i);
      // Two choices with the same mix make it a multiple root.
      Exacts rest = exacts_of(slope);
      divide(rest, made_monic(exacts_of(mix->polynomial())));
      if (rest.empty()) {
        ++mixer;
        continue;
      }
      const Exact place = adjoin(*mix);
      const Exact per_slope = value_of(slope, place).inverse();
      for (std::int64_t j = 0; j < chosen; ++j) {
        part.push_back(value_of(found->numerators[j], place) * per_slope *
                       RationalFunction(polynomial.back().pow(j - chosen)));
      }
      part.emplace_back(1);
    }
    const Exacts other = cofactor_of(part, exacts_of(polynomial));
    return chosen == inside ? part : other;
  }
}

Exact InnerRoots::adjoin(Univariate monic, ClosedForm value) {
  degree_ *= monic.size() - 1;
  check_degree(static_cast<double>(degree_));
  return Exact::of(std::make_shared<AdjoinedRoot>(
      AdjoinedRoot{adjoined_++, std::move(monic), std::move(value), &budget_}));
}

Exact InnerRoots::adjoin(const Algebraic& number) {
  const std::vector<Rational>& c = number.polynomial();
  if (number.degree() == 2) {
    const Exact gap = square_root(c[1] * c[1] - 4 * c[0] * c[2]) * (number.index() == 1 ? -1 : 1);
    return (gap - RationalFunction(c[1])) / RationalFunction(2 * c[2]);
  }
  Univariate monic;
  for (const Rational& coefficient : c) monic.emplace_back(coefficient / c.back());
  return adjoin(std::move(monic), closed::number(number, field_));
}

}  // namespace mkc::tails
