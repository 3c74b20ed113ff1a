#include "runtime/endless/level_series.h"

#include <algorithm>
#include <bit>

#include "runtime/endless/level_blocks.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

std::vector<Rational> product_of_lists(const std::vector<Rational>& a, const std::vector<Rational>& b) {
  std::vector<Rational> product(a.size() + b.size() - 1);
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < b.size(); ++j) product[i + j] += a[i] * b[j];
  }
  return product;
}

Ball polynomial_at(const std::vector<Ball>& coefficients, const Ball& point) {
  Ball value = coefficients.back();
  for (std::size_t i = coefficients.size() - 1; i-- > 0;) value = value * point + coefficients[i];
  return value;
}

}  // namespace

LevelFunction::LevelFunction(const RationalFunction& value, const TailInFloats& part)
    : above_{value.coefficient()}, below_{1}, bits_(part.bits) {
  value.for_each_factor([&](const Polynomial& factor, std::int64_t exponent) {
    const FieldPointer& field = part.problem.chain.field;
    if (value.field() == field) number_in(value);
    std::vector<Rational> own;
    for (const RationalFunction& coefficient : coefficients_of(factor, last_of(value.field()), field))
      own.push_back(number_in(coefficient));
    std::vector<Rational>& side = exponent > 0 ? above_ : below_;
    for (std::int64_t i = 0; i < std::abs(exponent); ++i) side = product_of_lists(side, own);
  });
  const auto size = static_cast<double>(above_.size() + below_.size());
  part.problem.budget.spend(Limit::Work, work_units(size * size * ball_cost(bits_)),
                            "the rates far out were being bounded");
  const Rational scale = below_.back();
  for (Rational& number : above_) {
    rounded_above_.emplace_back(number, bits_);
    number = number / scale;
  }
  for (Rational& number : below_) {
    rounded_below_.emplace_back(number, bits_);
    number = number / scale;
  }
}

Ball LevelFunction::at(std::int64_t level) const {
  const Ball point(level, bits_);
  if (below_.size() == 1) return polynomial_at(rounded_above_, point);
  const Ball below = polynomial_at(rounded_below_, point);
  if (below.sign() == 0) throw TooFewBits();
  return polynomial_at(rounded_above_, point) / below;
}

double LevelFunction::cost() const {
  return static_cast<double>(above_.size() + below_.size()) * ball_cost(bits_);
}

bool LevelFunction::is_positive_from(std::int64_t level) const {
  const auto is_positive = [&](const std::vector<Rational>& side) {
    const std::vector<Rational> numbers = coefficients_about(side, level);
    return numbers[0].sign() > 0 &&
           std::ranges::all_of(numbers, [](const Rational& number) { return number.sign() >= 0; });
  };
  return is_positive(above_) && is_positive(below_);
}

std::optional<Rational> LevelFunction::bound_from(std::int64_t level) const {
  const std::vector<Rational> above = coefficients_about(above_, level);
  const std::vector<Rational> below = coefficients_about(below_, level);
  Rational bound;
  for (std::size_t i = 0; i < below.size(); ++i) {
    if (below[i].sign() <= 0) return std::nullopt;
    if (i < above.size()) bound = std::max(bound, above[i].abs() / below[i]);
  }
  return bound;
}

std::vector<Rational> coefficients_about(std::vector<Rational> coefficients, const Rational& origin) {
  for (std::size_t done = 0; done < coefficients.size(); ++done) {
    for (std::size_t i = coefficients.size() - 1; i > done; --i)
      coefficients[i - 1] += origin * coefficients[i];
  }
  return coefficients;
}

std::optional<Ball> factor_from(const RationalFunction& small, const RationalFunction& large,
                                std::int64_t level, const TailInFloats& part) {
  if (small.is_zero()) return Ball();
  if (!LevelFunction(large, part).is_positive_from(level)) return std::nullopt;
  const std::optional<Rational> bound = LevelFunction(small / large, part).bound_from(level);
  if (!bound) return std::nullopt;
  return Ball(*bound, part.bits);
}

// The sum from the level n on is y(n) = term(n) + ratio(n) y(n + 1). So it is at most c n^p wherever the term
// is at most c (n^p - ratio(n) (n + 1)^p). If the ratio tends to 1, the terms shrink only as a power does.
// Then the first terms of y in powers of n are taken out (Kummer), which leaves a sum that shrinks fast.
std::optional<Ball> sum_over_levels(const RationalFunction& term, const RationalFunction& ratio,
                                    const TailInFloats& part) {
  const LevelFunction terms(term, part);
  if (term.is_zero() || ratio.is_zero()) return terms.at(1);
  const LevelFunction ratios(ratio, part);
  if (ratios.degree() > 0 || (ratios.degree() == 0 && ratios.lead() > 1)) return std::nullopt;
  const bool is_slow = ratios.degree() == 0 && ratios.lead().is_one();
  const RationalFunction n = part.level();
  const auto term_of = [&](std::int64_t power) { return n.pow(power) - ratio * (n + 1).pow(power); };
  std::int64_t power = terms.degree() + (is_slow ? 1 : 0);
  RationalFunction known;
  RationalFunction rest = term;
  if (is_slow) {
    // Gauss's test: the ratio is 1 + a/n + ..., and a + power must be negative.
    const LevelFunction excess(ratio - 1, part);
    if ((excess.degree() == -1 ? excess.lead() : 0) + power >= 0) return std::nullopt;
    for (int count = 0; count < part.limit_bits() / 6 && !rest.is_zero(); ++count) {
      const RationalFunction own = term_of(power);
      const Rational factor = LevelFunction(rest, part).lead() / LevelFunction(own, part).lead();
      known = known + n.pow(power) * factor;
      rest = rest - own * factor;
      power = LevelFunction(rest, part).degree() + 1;
    }
  }
  const LevelFunction knowns(known, part);
  const RationalFunction larger = term_of(power);
  Ball total;
  Ball size;
  Ball weight(1, part.bits);
  std::int64_t level = 1;
  const auto add = [&](const Ball& next, const Ball& product, std::int64_t length) {
    const Ball own = weight * next;
    total += own;
    size += own.abs();
    weight = weight * product;
    level += length;
  };
  for (std::int64_t last = 32;; last += last / 2) {
    constexpr std::int64_t kFarthest = std::int64_t{1} << 60U;
    if (last > kFarthest) throw NoValue("the levels that count are too far out for floats");
    auto length = static_cast<std::int64_t>(std::bit_floor(static_cast<std::uint64_t>(level / 8)));
    while (level < last && length >= shortest_block(part.bits)) {
      const std::optional<LevelBlock> block = block_of_levels(terms, ratios, level, length, part);
      if (block) {
        add(block->total, block->product, length);
      } else {
        length /= 2;
      }
    }
    last = std::max(last, level);
    const double cost = terms.cost() + ratios.cost() + 4 * ball_cost(part.bits);
    part.problem.budget.spend(Limit::Work, work_units(static_cast<double>(last - level) * cost),
                              [&] { return "the sum had reached the level " + grouped(level); });
    while (level < last) add(terms.at(level), ratios.at(level), 1);
    const std::optional<Ball> factor = factor_from(rest, larger, level, part);
    if (!factor) continue;
    const Ball error = weight * *factor * Ball(level, part.bits).pow(power);
    if (error.is_zero() || error.log2_size() <= size.log2_size() - part.limit_bits())
      return (total + weight * knowns.at(level)).widened(error);
  }
}

}  // namespace mkc
