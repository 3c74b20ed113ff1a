#pragma once

#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "runtime/algebra/rational_function.h"

namespace mkc {

/// Writes functions of one field over `+ - * / ^ ( )`. Terms come by increasing degree, and nothing about
/// the text depends on the order in which the field met its factors.
class FormulaPrinter {
 public:
  std::string operator()(const RationalFunction& value);

  struct Abbreviation {
    std::string name;
    std::string definition;
  };
  /// From now on, prints a name for each long factor that several of `values` have in their denominators.
  std::vector<Abbreviation> abbreviate(std::span<const RationalFunction* const> values);

 private:
  /// A polynomial as text. Its first term is made positive, which `is_negated` records.
  struct Spelling {
    Polynomial polynomial;
    std::string text;
    std::int64_t degree = 0;
    bool is_negated = false;
    bool is_named = false;
  };
  struct Piece {
    const Spelling* spelling;
    std::int64_t exponent;
  };

  std::string spell_number(const Rational& number);
  static Spelling spell(const Polynomial& polynomial);
  Spelling& spelling_of(FunctionField& field, FactorId factor);
  void merge_into_binomials(std::vector<Piece>& pieces);
  static void write_product(std::string& out, const Rational& integer, const std::string& monomial,
                            std::vector<Piece>& pieces, bool is_bare);

  /// The probabilities of a chain mostly share their denominator, and it may be long.
  Rational last_denominator_;
  std::string last_denominator_text_;
  std::unordered_map<FactorId, Spelling> factors_;
  std::unordered_map<Polynomial, Spelling, PolynomialHash> binomials_;
};

std::string to_string(const RationalFunction& value);

}  // namespace mkc
