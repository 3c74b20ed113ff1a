#pragma once

#include <compare>
#include <string_view>
#include <vector>

#include "compiler/program/code.h"
#include "compiler/program/formulas.h"
#include "compiler/program/oracle.h"

namespace mkc {

inline constexpr std::string_view kBusy = "evaluation had not ended";

/// The operators of the language, with their checks.
class Arithmetic {
 public:
  Arithmetic(Formulas& formulas, Budget& budget) : formulas_(formulas), budget_(budget) {}

  Value literal(std::string_view digits) const;
  /// For `+ - * / % ++`.
  Value apply(Operator op, Operand a, Operand b) const;
  Value power(Operand base, Operand exponent) const;
  /// For the comparisons, and for `in` a list.
  bool holds(Operator op, Operand a, Operand b) const;
  /// The same in a query, where the result may be an open condition.
  Value compared(Operator op, Operand a, Operand b) const;
  /// Joins conditions by And or Or. In a query they may be open.
  Value junction(Instruction instruction, std::span<const Value> conditions, Range range) const;
  /// A function that makes a closed form. It fails outside a query.
  Value function(Kernel::Head function, std::vector<Value> arguments, Range range) const;
  Value make_list(std::vector<Value> items) const;
  /// A number that was just computed, once it is paid for.
  Value made(const Rational& number) const;
  Formulas& formulas() const { return formulas_; }
  Budget& budget() const { return budget_; }
  /// Null outside a query. Inside one, formulas can be compared, and a condition counts as 1 or 0.
  Oracle* oracle() const { return oracle_; }

  void note_rounding(Range place) const { first_rounding_ = first_rounding_.value_or(place); }
  /// Where an irrational value was first rounded.
  std::optional<Range> first_rounding() const { return first_rounding_; }
  /// The same, and forgets it.
  std::optional<Range> take_rounding() const { return std::exchange(first_rounding_, std::nullopt); }

  /// The greater or the lesser, for `min`, `max` and `abs`.
  Value extreme(Operand a, Operand b, bool is_greatest, std::string_view role) const;
  Value floor(Operand operand, std::string_view role) const;

  // Each of these fails unless the operand is what it names. `role` is what the operand is there for.
  bool truth(Operand operand) const;
  const List& list(Operand operand, std::string_view role) const;
  const Value& integer(Operand operand, std::string_view role) const;
  const Value& number(Operand operand, std::string_view role) const;
  const Value& number_or_formula(Operand operand, std::string_view role) const;
  const Value& state(Operand operand, std::string_view role) const;
  const Value& parameter_free(Operand operand, std::string_view role) const;

 private:
  friend class Interpreter;

  Value apply_to_formulas(Operator op, Operand a, Operand b) const;
  /// Absent unless one is an infinite constant, and the other is that too or is surely finite.
  std::optional<std::strong_ordering> order_at_infinity(const Value& a, const Value& b) const;
  /// Absent unless one is an infinite constant, and the other is a number that leaves the result clear.
  std::optional<Value> applied_at_infinity(Operator op, const Value& a, const Value& b) const;
  bool is_open(const Value& value) const { return oracle_ != nullptr && value.find_formula() != nullptr; }
  Value equality(Operand a, Operand b) const;

  Formulas& formulas_;
  Budget& budget_;
  Oracle* oracle_ = nullptr;
  mutable std::optional<Range> first_rounding_;
};

/// Whether two values that stand in `order` satisfy the comparison `op`.
inline bool is_ordered(Operator op, std::strong_ordering order) {
  switch (op) {
    case Operator::Equal: return std::is_eq(order);
    case Operator::NotEqual: return std::is_neq(order);
    case Operator::Less: return std::is_lt(order);
    case Operator::AtMost: return std::is_lteq(order);
    case Operator::Greater: return std::is_gt(order);
    default: return std::is_gteq(order);
  }
}

}  // namespace mkc
