#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "runtime/algebra/formula_printer.h"

namespace mkc {

/// The field in which laws are sought, and the formulas in which they are written. Its variables are the
/// parameters, the size n, and some slots. A slot stands for a sequence that is not rational in n, such as
/// r^n.
class Notation {
 public:
  static constexpr std::size_t kSlots = 8;

  Notation(std::vector<std::string> parameters, const std::string& size, Budget& budget);

  const FieldPointer& field() const { return field_; }
  Budget& budget() const { return field_->ring()->budget(); }
  FactorId size_variable() const { return static_cast<FactorId>(field_->variables().size() - kSlots - 1); }
  RationalFunction size() const { return RationalFunction::variable(field_, size_variable()); }
  RationalFunction slot(std::size_t i) const {
    return RationalFunction::variable(field_, static_cast<FactorId>(size_variable() + 1 + i));
  }
  /// `value` with `image` in place of n.
  RationalFunction at(const RationalFunction& value, const RationalFunction& image) const;
  /// The coefficients of a function in one variable, which is not in its denominator, from the constant one
  /// up.
  std::vector<RationalFunction> coefficients_of(const RationalFunction& value, FactorId variable) const;

  FormulaGraph& graph() { return *graph_; }
  FormulaTree tree(PartId id) const { return {graph_, id}; }
  /// With `slots[i]` in place of slot i, as one fraction, and with the higher powers of n first.
  PartId write(const RationalFunction& value, std::span<const PartId> slots = {});
  /// `base` to the power `exponent`. A base such as 1/2 goes below the line.
  PartId raised(const RationalFunction& base, const RationalFunction& exponent);

 private:
  struct Fraction {
    bool is_negative = false;
    std::vector<PartId> above;
    std::vector<PartId> below;
  };

  /// Multiplies `whole` by a formula, to the power `exponent`.
  void multiply(Fraction& whole, PartId id, std::int64_t exponent, std::span<const PartId> slots);
  /// The terms of a sum, with those that share a slot made one.
  std::vector<PartId> collected(const std::vector<PartId>& terms, std::span<const PartId> slots);
  PartId negated(PartId sum);
  PartId rewritten(PartId id, std::span<const PartId> slots);
  std::int64_t degree_in_size(PartId id) const;

  FieldPointer field_;
  std::shared_ptr<FormulaGraph> graph_ = std::make_shared<FormulaGraph>();
  FormulaPrinter printer_{FormulaPrinter::Audience::Reader};
};

}  // namespace mkc
