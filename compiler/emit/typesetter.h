#pragma once

#include <string>
#include <vector>

#include "compiler/emit/formula_graph.h"
#include "compiler/emit/phrase.h"
#include "compiler/emit/results.h"

namespace mkc {

enum class Markup : bool { Latex, MathMl };

/// Sets formulas for display, no wider than a page. A long sum or product is broken into lines, and one that
/// stands inside a fraction gets a name, since no line can break there.
class Typesetter {
 public:
  /// The first starts with `=` or `≈`.
  using Lines = std::vector<std::string>;

  Typesetter(Markup markup, const std::vector<std::string>& variables);

  Lines operator()(const Probability& value);
  /// The names that were given, each with what it stands for.
  std::vector<std::pair<std::string, Lines>> definitions();

 private:
  std::string set(const Phrase& phrase) const { return is_latex_ ? to_latex(phrase) : to_mathml(phrase); }
  std::string sign(const char* latex, const char* character) const;
  std::string decimal_line(const std::string& digits) const;
  bool is_wide(PartId id) const;
  void measure();
  Lines lines_of(PartId id);
  std::string spell(PartId id);
  std::string operand(PartId whole, std::size_t position);
  std::string name_of(std::size_t number) const;

  bool is_latex_;
  std::string stem_ = "Z";
  std::unordered_map<std::string, Phrase> variables_;
  FormulaPrinter printer_;
  FormulaGraph graph_;
  std::vector<double> widths_;
  std::vector<PartId> named_;
  std::unordered_map<PartId, std::size_t> numbers_;
};

/// How the labels of the states are typeset.
Script script_of_states(const Model& model);
inline Script script_of_words(const Alphabet& alphabet) {
  return alphabet.runs_together ? Script::Letters : Script::Word;
}

}  // namespace mkc
