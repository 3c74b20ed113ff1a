#pragma once

#include <map>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "runtime/algebra/formula_graph.h"
#include "runtime/algebra/rational_function.h"

namespace mkc {

/// Decides how a rational function is written, and gives that as text or as an expression. Terms come by
/// increasing degree, and nothing depends on the order in which the field met its factors.
class FormulaPrinter {
 public:
  /// Over `+ - * / ^ ( )`.
  std::string operator()(const RationalFunction& value);
  /// Adds the expression of the same shape to `graph`, which must outlive the printer.
  PartId add_to(FormulaGraph& graph, const RationalFunction& value);

  struct Abbreviation {
    std::string name;
    std::string definition;
  };
  /// From now on, text has a name for each long factor that several of `values` have in their denominators.
  std::vector<Abbreviation> abbreviate(std::span<const RationalFunction* const> values);

 private:
  /// A polynomial as text. Its first term is made positive, which `is_negated` records.
  struct Spelling {
    Polynomial polynomial;
    std::string text;
    std::int64_t degree = 0;
    bool is_negated = false;
    bool is_named = false;
    /// Where it was last added to a graph. A long denominator is mostly shared.
    mutable const FormulaGraph* graph = nullptr;
    mutable PartId part = 0;
  };
  struct Piece {
    const Spelling* spelling;
    std::int64_t exponent;
  };
  /// A numerator or a denominator, in the order in which it is written.
  struct Side {
    std::size_t count() const { return (integer.is_one() ? 0 : 1) + variables.size() + pieces.size(); }

    Rational integer;
    Powers variables;
    std::vector<Piece> pieces;
  };
  struct Fraction {
    bool is_negative = false;
    Side above;
    Side below;
  };

  std::string spell_number(const Rational& number);
  static Spelling spell(const Polynomial& polynomial);
  Spelling& spelling_of(const FieldPointer& field, FactorId factor);
  void merge_into_binomials(std::vector<Piece>& pieces);
  /// The result points into `cofactor`, which this fills.
  Fraction arrange(const RationalFunction& value, Spelling& cofactor);
  static void write(std::string& out, const Side& side, const FieldPointer& field, bool is_bare);
  static PartId add_to(FormulaGraph& graph, const Side& side, const FieldPointer& field);
  static PartId add_to(FormulaGraph& graph, const Spelling& spelling);

  /// The probabilities of a chain mostly share their denominator, and it may be long.
  Rational last_denominator_;
  std::string last_denominator_text_;
  std::map<FieldPointer, std::unordered_map<FactorId, Spelling>> factors_;
  std::map<RingPointer, std::unordered_map<Polynomial, Spelling, PolynomialHash>> binomials_;
};

std::string to_string(const RationalFunction& value);
FormulaTree tree_of(const RationalFunction& value);

}  // namespace mkc
