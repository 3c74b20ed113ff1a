#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "compiler/program/value.h"
#include "compiler/syntax/source.h"
#include "runtime/algebra/rational_function.h"
#include "runtime/support/hash.h"

namespace mkc {

/// Expressions in the parameters, kept unevaluated. A parameter may be declared after a formula is made, and
/// may get a value from --at, so the field that they lie in is only known at the end.
///
/// An expression that a loop meets again with the same operands is one formula, and is evaluated once.
class Formulas {
 public:
  explicit Formulas(Budget& budget) : budget_(budget) {}

  Formula add_parameter(std::string name);
  const std::vector<std::string>& parameters() const { return parameters_; }

  // Operands are numbers or formulas.
  Formula sum(std::vector<Value> terms, Range range);
  Formula product(std::vector<Value> factors, Range range);
  Formula power(const Value& base, std::int64_t exponent, Range range);

  /// The number of the parameter that `value` is, if it is no more than that.
  std::optional<std::uint32_t> as_parameter(const Value& value) const;
  /// The name of one parameter that `formula` mentions.
  const std::string& mentioned_parameter(Formula formula) const {
    return parameters_[entries_[formula.id].parameter];
  }

  /// What `values` come to where parameter i is `point[i]`.
  std::vector<RationalFunction> evaluate(std::span<const Value> values,
                                         std::span<const RationalFunction> point) const;

 private:
  friend class FormulaValues;

  enum class Operation : std::uint8_t { Parameter, Sum, Product, Power };
  struct Entry {
    std::uint64_t hash() const;
    bool is_like(const Entry& other) const;

    Operation operation;
    std::vector<Value> operands;
    Range range;
    std::int64_t exponent = 0;
    std::uint32_t parameter = 0;
  };

  Formula add(Entry entry);
  RationalFunction apply(const Entry& entry, std::span<const RationalFunction> operands) const;

  Budget& budget_;
  std::vector<std::string> parameters_;
  std::vector<Entry> entries_;  ///< Operands come before their uses.
  IndexTable index_;
};

/// What formulas come to where parameter i is `point[i]`. Each is evaluated once, when it is first needed.
class FormulaValues {
 public:
  /// Both must outlive this.
  FormulaValues(const Formulas& formulas, std::span<const RationalFunction> point)
      : formulas_(formulas), point_(point) {}

  /// `value` is a number or a formula.
  RationalFunction operator()(const Value& value);

 private:
  RationalFunction known(const Value& value) const;

  const Formulas& formulas_;
  std::span<const RationalFunction> point_;
  std::vector<std::optional<RationalFunction>> results_;
};

/// Throws if a number of `bits` bits, raised to `exponent`, has too many digits.
void check_digits(const Budget& budget, std::uint64_t bits, std::uint64_t exponent = 1);

}  // namespace mkc
