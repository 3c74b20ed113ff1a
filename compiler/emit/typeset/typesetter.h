#pragma once

#include <set>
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
  /// The first starts with `=` or `≈`, or for a condition `⟺`.
  using Lines = std::vector<std::string>;

  Typesetter(Markup markup, const Results& results);

  Lines operator()(const Scalar& value);
  /// The names that were given, each with what it stands for.
  std::vector<std::pair<std::string, Lines>> definitions();
  /// The notation that was used and is not common, each with the rest of a sentence on it.
  std::vector<std::pair<std::string, std::string>> notation() const;

 private:
  std::string set(const Atoms& atoms) const { return is_latex_ ? to_latex(atoms) : to_mathml(atoms); }
  std::string sign(const char* latex, const char* character) const;
  std::string set_decimal(std::string_view word) const;
  std::string decimal_line(std::string_view text) const;
  bool is_wide(PartId id) const;
  bool is_named(const FormulaPart& whole, std::size_t position) const;
  double width_in(const FormulaPart& whole, std::size_t position) const;
  double measured(const FormulaPart& part) const;
  void measure();
  Lines lines_of(PartId id);
  std::string bracketed(const std::string& text, char open = '(', char close = ')') const;
  std::string word(std::string_view text) const;
  std::string function_name(const std::string& name) const;
  std::string lowered(const std::string& base, const std::string& index) const;
  std::string raised(const std::string& base, const std::string& exponent) const;
  std::string spell_call(const FormulaPart& call);
  std::string spell_cases(const FormulaPart& cases);
  std::string spell(PartId id);
  bool is_power_of_e(const FormulaPart& part) const;
  std::string inner(const FormulaPart& whole, std::size_t position);
  std::string in_script(const FormulaPart& whole, std::size_t position);
  std::string operand(const FormulaPart& whole, std::size_t position);
  Atoms variable(const std::string& name) const;
  std::string name_of(std::size_t number) const;

  bool is_latex_;
  int digits_;
  std::string stem_ = "Z";
  std::unordered_map<std::string, Atoms> variables_;
  FormulaGraph graph_;
  FormulaPrinter printer_{FormulaPrinter::Audience::Reader};
  std::vector<double> widths_;
  std::vector<std::set<std::string>> bound_names_;  ///< For each part, those in it that are no variables.
  bool is_in_script_ = false;
  bool has_indicator_ = false;
  bool has_root_ = false;
  std::vector<PartId> named_;
  std::unordered_map<PartId, std::size_t> numbers_;
};

}  // namespace mkc
