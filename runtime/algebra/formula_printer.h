#pragma once

#include <map>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "runtime/algebra/formula_graph.h"
#include "runtime/algebra/rational_function.h"
#include "runtime/algebra/spelling.h"

namespace mkc {

/// Decides how a rational function is written, and gives that as text or as an expression. Terms come by
/// increasing degree, and nothing depends on the order in which the field met its factors.
class FormulaPrinter {
 public:
  /// For a reader, it looks for a shorter spelling of the same function, as long as that stays cheap.
  enum class Audience : bool { Program, Reader };
  explicit FormulaPrinter(Audience audience = Audience::Program)
      : is_for_reader_(audience == Audience::Reader) {}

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
  struct Piece {
    Spelling* spelling;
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
  Spelling& spelling_of(const FieldPointer& field, FactorId factor);
  void merge_into_binomials(std::vector<Piece>& pieces);
  void absorb_sign(Fraction& fraction, Spelling& cofactor);
  Side side_of(const RationalFunction& value, int sign, Spelling* cofactor);
  /// The result points into `cofactor`, which this fills.
  Fraction arrange(const RationalFunction& whole, Spelling& cofactor);
  static void write(std::string& out, const Side& side, const FieldPointer& field, bool is_bare);
  static PartId add_to(FormulaGraph& graph, const Side& side, const FieldPointer& field);

  // These are for a reader.
  bool can_afford(const Polynomial& polynomial);
  /// Returns `value` factored, if that is shorter. Else it may shorten `cofactor`, which is that of `value`.
  std::optional<RationalFunction> shorten_numerator(const RationalFunction& value, Spelling& cofactor);
  /// One spelling for the product of `group`. Null if that is no shorter.
  Spelling* shorter_product(const std::vector<Spelling*>& group);
  void shorten(std::vector<Piece>& pieces);
  std::optional<Spelling> shorter_spelling(const std::vector<Spelling*>& group);

  bool is_for_reader_;
  double effort_ = 0;  ///< Spent on looking so far.
  int misses_ = 0;     ///< The long numerators since the last that became shorter.
  std::map<std::vector<Spelling*>, std::optional<Spelling>> products_;
  /// The probabilities of a chain mostly share their denominator, and it may be long.
  Rational last_denominator_;
  std::string last_denominator_text_;
  std::map<FieldPointer, std::unordered_map<FactorId, Spelling>> factors_;
  std::map<const Spelling*, Spelling> turned_;
  std::map<RingPointer, std::unordered_map<Polynomial, Spelling, PolynomialHash>> binomials_;
};

std::string to_string(const RationalFunction& value);
FormulaTree tree_of(const RationalFunction& value);

}  // namespace mkc
