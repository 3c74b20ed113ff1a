#include "runtime/sequence/law.h"

#include <algorithm>
#include <cmath>

#include "runtime/support/ensure.h"

namespace mkc {
namespace {

using Kind = FormulaPart::Kind;

constexpr const char* kProgress = "a law was being evaluated";

void check_bits(const Budget& budget, double bits) {
  budget.check(Limit::Digits, work_units(bits * 0.3), kProgress);
}

/// Joins the terms from `first` to `last` in halves, which keeps the operands alike in length.
Rational joined_range(std::int64_t first, std::int64_t last, const Rational& none, const auto& term,
                      const auto& join) {
  if (first >= last) return first > last ? none : term(first);
  const std::int64_t middle = first + (last - first) / 2;
  return join(joined_range(first, middle, none, term, join),
              joined_range(middle + 1, last, none, term, join));
}

Rational factorial(std::int64_t k, const Budget& budget) {
  if (k < 0) throw DivisionByZero();
  check_bits(budget, static_cast<double>(k) * std::log2(static_cast<double>(k) / 2 + 1));
  return joined_range(2, k, 1, std::identity(), std::multiplies());
}

}  // namespace

std::optional<RationalFunction> LawValues::operator()(std::int64_t n) {
  try {
    return evaluate(law_.formula, n);
  } catch (const DivisionByZero&) {
    return {};
  }
}

std::int64_t LawValues::integer(PartId id, std::int64_t n) {
  const std::optional<std::int64_t> value = evaluate(id, n).coefficient().to_int64();
  if (!value) throw DivisionByZero();
  return *value;
}

RationalFunction LawValues::power(const RationalFunction& base, std::int64_t exponent) const {
  const auto times = static_cast<double>(std::abs(exponent));
  if (!base.coefficient().abs().is_one())
    check_bits(notation_.budget(), times * static_cast<double>(base.coefficient().bits()));
  if (!base.is_number()) notation_.budget().check(Limit::Degree, work_units(times), kProgress);
  return base.pow(exponent);
}

RationalFunction LawValues::call(const FormulaPart& part, std::int64_t n) {
  const Budget& budget = notation_.budget();
  const std::int64_t k = integer(part.operands[0], n);
  if (part.name == "factorial") return factorial(k, budget);
  if (part.name == "binomial") {
    const std::int64_t chosen = integer(part.operands[1], n);
    return factorial(k, budget) / factorial(chosen, budget) / factorial(k - chosen, budget);
  }
  if (part.name == "harmonic") {
    if (k < 0) throw DivisionByZero();
    check_bits(budget, 1.5 * static_cast<double>(k));
    return joined_range(
        1, k, 0, [](std::int64_t i) { return Rational(1, i); }, std::plus());
  }
  Recurrence& recurrence = *std::ranges::find(law_.recurrences, part.name, &Recurrence::name);
  Sequence& known = recurrence.initial;
  if (k < known.first || (k - known.first) % known.step != 0) throw DivisionByZero();
  while (known.size_at(known.values.size()) <= k) {
    RationalFunction value = evaluate(recurrence.next, known.size_at(known.values.size()));
    const auto bits = static_cast<double>(value.coefficient().bits());
    check_bits(budget, bits);
    notation_.budget().spend(Limit::Work, work_units(20'000 + 20 * bits), kProgress);
    known.values.push_back(std::move(value));
  }
  return known.values[(k - known.first) / known.step];
}

RationalFunction LawValues::evaluate(PartId id, std::int64_t n) {
  const FormulaPart& part = notation_.graph()[id];
  const auto operand = [&](std::size_t i) { return evaluate(part.operands[i], n); };
  switch (part.kind) {
    case Kind::Number: return part.integer;
    case Kind::Name: {
      const std::vector<std::string>& names = notation_.field()->variables();
      const auto variable = static_cast<FactorId>(std::ranges::find(names, part.name) - names.begin());
      return variable == notation_.size_variable() ? n
                                                   : RationalFunction::variable(notation_.field(), variable);
    }
    case Kind::Power: return power(operand(0), *part.integer.to_int64());
    case Kind::Raise: return power(operand(0), integer(part.operands[1], n));
    case Kind::Negative: return -operand(0);
    case Kind::Quotient: return operand(0) / operand(1);
    case Kind::Call: return call(part, n);
    case Kind::Product: {
      // A first factor of 0 switches off the case for the other parity, which may have no value.
      RationalFunction product = operand(0);
      if (product.is_zero() && law_.cases && std::ranges::count(*law_.cases, part.operands.back()) > 0)
        return 0;
      for (std::size_t i = 1; i < part.operands.size(); ++i) product = product * operand(i);
      return product;
    }
    case Kind::Sum: break;
    default: throw InternalError("a law has no conditions");
  }
  std::vector<RationalFunction> terms;
  for (const PartId term : part.operands) terms.push_back(evaluate(term, n));
  return sum(terms);
}

}  // namespace mkc
