#pragma once

#include <string>
#include <vector>

#include "compiler/emit/typeset/atoms.h"
#include "compiler/results/results.h"
#include "runtime/algebra/formula_printer.h"

namespace mkc {

enum class Markup : bool { Latex, MathMl };

/// Sets formulas for display, no wider than a page. A long sum or product is broken into lines, and one that
/// stands inside a fraction gets a name, since no line can break there.
class Typesetter {
 public:
  /// The first starts with `=` or `≈`.
  using Lines = std::vector<std::string>;

  Typesetter(Markup markup, const Results& results);

  Lines operator()(const Scalar& value);
  /// The names that were given, each with what it stands for.
  std::vector<std::pair<std::string, Lines>> definitions();

 private:
  std::string set(const Atoms& atoms) const { return is_latex_ ? to_latex(atoms) : to_mathml(atoms); }
  std::string sign(const char* latex, const char* character) const;
  std::string set_decimal(std::string_view word) const;
  std::string decimal_line(std::string_view text) const;
  bool is_wide(PartId id) const;
  void measure();
  Lines lines_of(PartId id);
  std::string bracketed(const std::string& text) const;
  std::string raised(const std::string& base, const std::string& exponent) const;
  std::string spell_call(const FormulaPart& call);
  std::string spell(PartId id);
  std::string operand(PartId whole, std::size_t position);
  std::string name_of(std::size_t number) const;

  bool is_latex_;
  int digits_;
  std::string stem_ = "Z";
  std::unordered_map<std::string, Atoms> variables_;
  FormulaGraph graph_;
  FormulaPrinter printer_{FormulaPrinter::Audience::Reader};
  std::vector<double> widths_;
  std::vector<PartId> named_;
  std::unordered_map<PartId, std::size_t> numbers_;
};

}  // namespace mkc
