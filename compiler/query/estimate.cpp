#include "compiler/query/estimate.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/syntax/diagnostic.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Operation = Formulas::Operation;

/// Some operand is infinite.
Estimate combine_infinite(const Formulas::Entry& entry, std::span<const Estimate> operands,
                          const std::function<int(const RationalFunction&)>& sign_of) {
  if (entry.operation == Operation::Power) {
    if (entry.exponent <= 0) return {entry.exponent == 0 ? 1 : 0};
    return Estimate::infinity(entry.exponent % 2 == 0 ? 1 : operands[0].infinite);
  }
  int sign = entry.operation == Operation::Product ? 1 : 0;
  for (const Estimate& operand : operands) {
    if (entry.operation == Operation::Product) {
      sign *= operand.value.is_number() ? operand.sure_sign() : sign_of(operand.value);
    } else if (operand.infinite != 0 && std::exchange(sign, operand.infinite) == -operand.infinite) {
      fail("undefined", entry.range, "this is `inf - inf`, which has no value",
           "a time or a total is `inf` unless its end is certain");
    }
  }
  if (sign != 0) return Estimate::infinity(sign);
  fail("undefined", entry.range, "this multiplies `inf` by 0, or by something of unknown sign",
       "a time or a total is `inf` unless its end is certain");
}

Rational error_of(const Formulas::Entry& entry, std::span<const Estimate> operands) {
  const auto size = [](const Estimate& operand) { return number_for_floats(operand.value).abs(); };
  if (entry.operation == Operation::Power) {
    const Rational centre = size(operands[0]);
    const Rational farthest = entry.exponent < 0 ? centre - operands[0].error : centre + operands[0].error;
    if (farthest.sign() <= 0) {
      fail("division-by-zero", entry.range, "this divisor is 0 within the precision of floats",
           "without --float it is known exactly");
    }
    return farthest.pow(entry.exponent) - centre.pow(entry.exponent);
  }
  Rational error;
  Rational product = 1;
  for (const Estimate& operand : operands) {
    const Rational own = size(operand);
    if (entry.operation == Operation::Sum) {
      error += operand.error;
    } else {
      error = error * (own + operand.error) + product * operand.error;
      product = product * own;
    }
  }
  return error;
}

/// Rounds `estimate` to about twice the digits of a float, so that a long calculation does not grow.
void shorten(Estimate& estimate) {
  constexpr std::int64_t kBits = 120;
  const Rational& centre = estimate.value.coefficient();
  if (centre.bits() + estimate.error.bits() < 16 * kBits) return;
  const Rational size = centre.abs() + estimate.error;
  const Rational unit = Rational(2).pow(static_cast<std::int64_t>(size.numerator().bits()) -
                                        static_cast<std::int64_t>(size.denominator().bits()) - kBits);
  estimate = {(centre / unit).floor() * unit, ((estimate.error / unit).floor() + 2) * unit};
}

}  // namespace

int Estimate::sure_sign() const {
  if (infinite != 0) return infinite;
  return value.is_number() && value.coefficient().abs() > error ? value.coefficient().sign() : 0;
}

const Rational& number_for_floats(const RationalFunction& value) {
  if (value.is_number()) return value.coefficient();
  throw UsageError(
      "--float needs a number for each parameter",
      fmt::format("give values to {} with --at", excerpt(joined(value.field()->variables(), ", "))));
}

Estimate combine(const Formulas& formulas, const Formulas::Entry& entry, std::span<const Estimate> operands,
                 const std::function<int(const RationalFunction&)>& sign_of) {
  if (std::ranges::any_of(operands, &Estimate::infinite)) return combine_infinite(entry, operands, sign_of);
  std::vector<RationalFunction> values;
  for (const Estimate& operand : operands) values.push_back(operand.value);
  Estimate result{formulas.apply(entry, values)};
  if (std::ranges::all_of(operands, &Estimate::is_exact)) return result;
  result.error = error_of(entry, operands);
  shorten(result);
  return result;
}

}  // namespace mkc
