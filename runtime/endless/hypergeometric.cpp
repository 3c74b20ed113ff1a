#include "runtime/endless/hypergeometric.h"

#include <optional>

#include "runtime/expression/functions.h"
#include "runtime/expression/substitution.h"
#include "runtime/support/ensure.h"

namespace mkc::tails {
namespace {

std::optional<std::int64_t> whole_number(const RationalFunction& value) {
  return value.is_number() ? value.coefficient().to_int64() : std::nullopt;
}

void pay_for_terms(double count, const FieldPointer& wide) {
  wide->ring()->budget().spend(Limit::Work, work_units(count * (2'000 + 20 * count)),
                               "a sum over the levels was being found");
}

/// The whole h for which `a` is a multiple of `b` at n + h.
std::optional<std::int64_t> shift_between(const RationalFunction& a, const RationalFunction& b,
                                          const FieldPointer& wide) {
  const Univariate first = RootField(a, wide).monic();
  const Univariate second = RootField(b, wide).monic();
  const std::int64_t degree = std::ssize(first) - 1;
  if (first.size() != second.size()) return {};
  const std::optional<std::int64_t> shift = whole_number((first[degree - 1] - second[degree - 1]) / degree);
  return shift && !mentions(a / shifted(b, *shift, wide), last_of(wide)) ? shift : std::nullopt;
}

/// The terms are `factor` times terms whose ratio is `ratio`.
struct SplitTerms {
  RationalFunction factor;
  RationalFunction ratio;
};

/// Takes out all that telescopes (Gosper, 1978), or only so much as is a polynomial.
SplitTerms split_terms(const RationalFunction& ratio, bool only_polynomial, const FieldPointer& wide) {
  const auto factors = factors_in(ratio, last_of(wide));
  for (const auto& [above, power_above] : factors) {
    for (const auto& [below, power_below] : factors) {
      if (power_above < 0 || power_below > 0) continue;
      const std::optional<std::int64_t> shift = shift_between(above, below, wide);
      if (!shift || (only_polynomial && *shift < 0)) continue;
      pay_for_terms(std::abs(static_cast<double>(*shift)), wide);
      RationalFunction own = 1;
      for (std::int64_t i = 0; i < std::abs(*shift); ++i)
        own = *shift > 0 ? own * shifted(below, i, wide) : own / shifted(above, i, wide);
      SplitTerms rest = split_terms(ratio * own / shifted(own, 1, wide), only_polynomial, wide);
      rest.factor = rest.factor * own / moved(on_level(own, 1, wide), wide);
      return rest;
    }
  }
  return {1, ratio};
}

/// The sum of the terms whose ratio is x (n + a)/(n + b), for whole a < b.
ClosedForm logarithmic_sum(const RationalFunction& x, std::int64_t a, std::int64_t b,
                           const FieldPointer& wide) {
  pay_for_terms(static_cast<double>(b - a) * static_cast<double>(b), wide);
  ClosedForm rest = -closed::log(ClosedForm(1 - x).in(wide->narrower()));
  ClosedForm total;
  for (std::int64_t j = 0; j < b; ++j) {
    if (j > 0) rest = rest - x.pow(j) / j;
    Rational residue = j < a ? 0 : 1;
    for (std::int64_t i = a; i < b; ++i) residue = residue * (1 + i) / (i == j ? 1 : i - j);
    total = total + rest * (residue * x.pow(-j - 1));
  }
  return total;
}

/// The sum of the terms whose ratio is `above`/`below`. It is the end of the series of exp, log or a power.
ClosedForm elementary_sum(const Univariate& above, const Univariate& below, const FieldPointer& wide) {
  const std::optional<std::int64_t> b = below.size() == 2 ? whole_number(below[0] / below[1]) : std::nullopt;
  if (!b || *b < 0 || above.size() > 2) {
    throw NoValue("the weights depend on the counter, and their sum is not made of powers, `exp` and `log`",
                  "give the parameters values, and use `--float`");
  }
  const RationalFunction x = above.back() / below[1];
  const bool is_exponential = above.size() == 1;
  const RationalFunction a = is_exponential ? 0 : above[0] / above[1];
  if (const auto whole = whole_number(a); !is_exponential && whole && *whole < *b)
    return logarithmic_sum(x, *whole, *b, wide);
  pay_for_terms(static_cast<double>(*b), wide);
  const RationalFunction exponent = a - *b + 1;
  std::vector<RationalFunction> first_terms;
  RationalFunction term = 1;
  for (std::int64_t k = 0; k < *b; ++k) {
    first_terms.push_back(term);
    term = term * x * (is_exponential ? 1 : exponent + k) / (k + 1);
  }
  const FieldPointer field = wide->narrower();
  const ClosedForm series = is_exponential ? closed::exp(ClosedForm(x).in(field))
                                           : closed::power(ClosedForm((1 - x).inverse()).in(field), exponent);
  return (series - sum(first_terms)) / term;
}

}  // namespace

RationalFunction shifted(const RationalFunction& value, std::int64_t shift, const FieldPointer& wide) {
  std::vector<RationalFunction> images = variables_of(wide);
  images.back() = images.back() + shift;
  return composed(value, images);
}

RationalFunction on_level(const RationalFunction& value, std::int64_t level, const FieldPointer& wide) {
  std::vector<RationalFunction> images = variables_of(wide->narrower());
  images.emplace_back(level);
  return composed(value, images);
}

// With the ratio A/B, the difference of y(n) B(n - 1) t(n) is (A(n) y(n + 1) - B(n - 1) y(n)) t(n). Such
// differences take away the high powers of the polynomial, and leave at most a multiple of one sum.
ClosedForm sum_of_terms(const RationalFunction& ratio, const Univariate& polynomial,
                        const FieldPointer& wide) {
  const auto [factor, rest] = split_terms(ratio, true, wide);
  RationalFunction below = 1;
  for (const auto& [own, exponent] : factors_in(rest, last_of(wide), true))
    below = below * own.pow(-exponent);
  const RationalFunction above = rest * below;
  const RationalFunction before = shifted(below, -1, wide);
  const RationalFunction n = last_variable(wide);
  const auto degree = [&](const RationalFunction& own) { return degree_in(own, last_of(wide)); };
  const std::int64_t highest = std::max(degree(above), degree(below));
  const bool is_balanced = above == below || degree(above - below) < highest;
  const std::int64_t gain = is_balanced ? highest - 1 : highest;
  RationalFunction left = polynomial_of(polynomial, wide) * factor;
  RationalFunction at_first;
  while (!left.is_zero() && degree(left) >= gain) {
    const std::int64_t power = degree(left) - gain;
    const RationalFunction difference = above * (n + 1).pow(power) - before * n.pow(power);
    ensure(!difference.is_zero() && degree(difference) == degree(left), "a sum over the levels converges");
    const RationalFunction multiple =
        coefficients_of(left, wide).back() / coefficients_of(difference, wide).back();
    left = left - difference * moved(multiple, wide);
    at_first = at_first + multiple;
  }
  const RationalFunction telescoped = -at_first * on_level(below, 0, wide);
  if (left.is_zero()) return telescoped;
  const ClosedForm plain = elementary_sum(coefficients_of(above, wide), coefficients_of(below, wide), wide);
  return plain * moved(left, wide->narrower()) + telescoped;
}

ClosedForm term_at(const RationalFunction& ratio, const ClosedForm& level, const FieldPointer& wide) {
  const auto [factor, rest] = split_terms(ratio, false, wide);
  const FieldPointer field = level.field() ? level.field() : wide->narrower();
  std::vector<ClosedForm> images = closed_variables(field);
  images.resize(last_of(wide));
  images.push_back(level);
  ClosedForm product = substituted(factor, images, field);
  RationalFunction base = rest;
  for (const auto& [own, exponent] : factors_in(rest, last_of(wide))) {
    const Univariate monic = RootField(own, wide).monic();
    const std::optional<std::int64_t> offset = monic.size() == 2 ? whole_number(monic[0]) : std::nullopt;
    if (!offset)
      throw NoValue("the law is a product over the levels that powers and factorials cannot write");
    base = base / (last_variable(wide) + *offset).pow(exponent);
    product = product * (closed::factorial(level + (*offset - 1)) / closed::factorial(*offset)).pow(exponent);
  }
  return product * closed::power(ClosedForm(moved(base, field)).in(field), level - 1);
}

}  // namespace mkc::tails
