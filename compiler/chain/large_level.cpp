#include <algorithm>

#include "compiler/chain/symbolic_run.h"
#include "runtime/algebra/one_variable.h"

namespace mkc {
namespace {

/// Whether no coefficient of the polynomial in (x - `level`) has the opposite sign to the last one, so that
/// by Descartes' rule it has no greater root.
bool has_settled_at(std::vector<Rational> coefficients, std::int64_t level, bool may_vanish) {
  const int last = coefficients.back().sign();
  for (std::size_t k = 0; k + 1 < coefficients.size(); ++k) {
    for (std::size_t i = coefficients.size() - 1; i > k; --i) coefficients[i - 1] += coefficients[i] * level;
    if (coefficients[k].sign() == -last) return false;
  }
  return may_vanish || !coefficients[0].is_zero();
}

bool has_only_last_variable(const Polynomial& polynomial) {
  return std::ranges::count(polynomial.degrees(), 0) + 1 == std::ssize(polynomial.degrees()) &&
         polynomial.degrees().back() > 0;
}

}  // namespace

LargeLevel::LargeLevel(const Program& program, Query query)
    : SymbolicRun(program, wider(program.parameters.field), std::move(query)),
      above_first_(value_for(last_variable(field()) - 1)) {}

int LargeLevel::last_sign(const Polynomial& polynomial, bool may_vanish) {
  // No chain can be explored this far, and positions stay far from overflow.
  constexpr std::int64_t kFarthest = std::int64_t{1} << 40U;
  std::vector<Rational> coefficients(polynomial.degrees().back() + 1);
  for (const Term& term : polynomial.terms()) coefficients[term.exponents.back()] = term.coefficient;
  const auto has_settled = [&](std::int64_t level) {
    polynomial.charge(100.0 * static_cast<double>(coefficients.size() * coefficients.size()));
    return level >= kFarthest || has_settled_at(coefficients, level, may_vanish);
  };
  std::int64_t low = least_level_;
  while (!has_settled(least_level_)) low = std::exchange(least_level_, 2 * least_level_);
  while (least_level_ - low > 1) {
    const std::int64_t middle = low + (least_level_ - low) / 2;
    (has_settled(middle) ? least_level_ : low) = middle;
  }
  return coefficients.back().sign();
}

bool LargeLevel::decide(const RationalFunction& function, Operator op) {
  int sign = function.coefficient().sign();
  function.for_each_factor([&](const Polynomial& factor, std::int64_t exponent) {
    if (exponent % 2 != 0) sign *= factor.terms()[0].coefficient.sign();
  });
  const bool result = is_ordered(op, sign <=> 0);
  const bool is_same_at_zero = is_ordered(op, std::strong_ordering::equal) == result;
  function.for_each_factor([&](const Polynomial& factor, std::int64_t exponent) {
    last_sign(factor, is_same_at_zero && exponent > 0);
  });
  return result;
}

// An irreducible factor with a parameter in it is not 0 on any level, as a formula.
void LargeLevel::expect_nonzero(const RationalFunction& function) {
  if (!has_symbol(function)) return;
  function.factored().for_each_factor([&](const Polynomial& factor, std::int64_t /*exponent*/) {
    if (has_only_last_variable(factor)) last_sign(factor, false);
  });
}

Rational LargeLevel::fraction_of(const RationalFunction& function, Range range) {
  constexpr std::int64_t kLongestPeriod = 1'000;
  if (std::ranges::any_of(function.powers(), [](const Power& power) { return power.exponent < 0; }))
    throw Irregular(range, "this rounds a quotient by the counter");
  const Univariate coefficients = coefficients_of(function, field());
  Rational period = 1;
  for (const RationalFunction& coefficient : std::span(coefficients).subspan(1))
    period = period * (period * coefficient.coefficient()).denominator();
  if (period > kLongestPeriod)
    throw Irregular(range, "this repeats only after more than 1,000 values of the counter");
  if (!period.is_one()) throw LongerPeriod(*period.to_int64());
  return coefficients[0].coefficient() - coefficients[0].coefficient().floor();
}

RationalFunction LargeLevel::on_level(const RationalFunction& function, std::int64_t level) const {
  std::vector<RationalFunction> images = variables_of(field()->narrower());
  images.emplace_back(level);
  return composed(function, images);
}

Value LargeLevel::on_level(const Value& state, std::int64_t level, Range range) {
  if (state.find_formula() == nullptr) return state;
  if (state.list() != nullptr) {
    std::vector<Value> items;
    for (const Value& item : state.list()->items) items.push_back(on_level(item, level, range));
    return Value(std::move(items));
  }
  const RationalFunction function = function_of({state, range});
  if (has_parameter(function) || !derivative(function, last_of(field())).is_number())
    throw Irregular(range, "this move is neither a bounded step nor a jump to a fixed level");
  return Value(on_level(function, level).coefficient());
}

}  // namespace mkc
