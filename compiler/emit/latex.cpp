#include "compiler/emit/latex.h"

#include <algorithm>

#include "compiler/emit/expressions.h"
#include "compiler/emit/typesetter.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr std::string_view kNeeds = "% Written by mkc. Needs \\usepackage{amsmath,amssymb}.\n";

/// Aligned equations. TeX holds a display whole and keeps it on one page, so a long one is cut into several.
class Display {
 public:
  explicit Display(Output& out) : out_(out) {}

  void add(const std::string& left, const Typesetter::Lines& lines) {
    constexpr std::size_t kMostLines = 16;
    for (const std::string& line : lines) {
      if (count_ == kMostLines) close();
      out_ << (count_++ == 0 ? "\\begin{align*}\n  " : " \\\\\n  ")
           << (&line == lines.data() ? left + " &" : "&\\quad ") << line;
    }
  }

  void close() {
    if (std::exchange(count_, 0) > 0) out_ << "\n\\end{align*}\n";
  }

 private:
  Output& out_;
  std::size_t count_ = 0;
};

std::string mathematics(std::string_view formula) {
  return '$' + to_latex(phrase_of(formula, Script::Formula)) + '$';
}

/// Prose, with the assumed sum and the variables that have subscripts as mathematics. Advice on flags is not
/// for the reader of a paper, so it becomes a comment.
std::string sentence(const Model& model, const Results& results, std::string_view text) {
  if (text.find(" --") != std::string_view::npos || text.find("(--") != std::string_view::npos)
    return "% " + std::string(text);
  const std::size_t sum = model.assumed ? text.find(model.assumed->equation) : std::string_view::npos;
  std::string result;
  for (std::size_t at = 0; at < text.size();) {
    const auto* end = std::find_if_not(text.begin() + at + 1, text.end(), is_word_byte);
    const std::size_t length = at == sum                ? model.assumed->equation.size()
                               : is_word_byte(text[at]) ? end - text.begin() - at
                                                        : 1;
    const std::string_view part = text.substr(at, length);
    const bool is_variable = part.find('_') != std::string_view::npos &&
                             std::count(results.variables.begin(), results.variables.end(), part) > 0;
    result += at == sum || is_variable ? mathematics(part) : latex_escaped(part);
    at += length;
  }
  return result;
}

Typesetter::Lines broken(const Phrase& phrase) {
  constexpr double kWidest = 24;
  Typesetter::Lines lines;
  Phrase line;
  for (const Atom& atom : phrase) {
    if (width_of(line) > kWidest && atom.kind != Atom::Kind::Sign)
      lines.push_back(to_latex(std::exchange(line, {})));
    line.push_back(atom);
  }
  lines.push_back(to_latex(line));
  return lines;
}

}  // namespace

void write_latex(Output& out, Analysis& analysis, const Results& results) {
  const Model& model = analysis.model();
  out << kNeeds << latex_escaped(results.summary) << "\n";
  for (const std::string& note : results.notes) out << sentence(model, results, note) << "\n";
  Typesetter typesetter(Markup::Latex, results.variables);
  Display display(out);
  for (const Quantity& quantity : results.quantities) {
    if (!quantity.title.empty()) {
      display.close();
      out << latex_escaped(quantity.title) << ":\n";
    }
    const Script script = quantity.key == Quantity::Key::State  ? script_of_states(model)
                          : quantity.key == Quantity::Key::Path ? script_of_words(analysis.alphabet())
                                                                : Script::Formula;
    for (const auto& [key, value] : quantity.entries)
      display.add(replaced(quantity.symbol, "@", to_latex(phrase_of(key, script))), typesetter(value));
  }
  display.close();
  const auto definitions = typesetter.definitions();
  if (!definitions.empty()) out << "where\n";
  for (const auto& [name, lines] : definitions) display.add(name, lines);
  display.close();
}

void write_latex(Output& out, const Alphabet& alphabet, const KleeneExpressions& expressions) {
  const KleeneTexts texts = texts_of(alphabet, expressions);
  Display display(out);
  const auto add = [&](const Phrase& left, const char* relation, const std::string& expression) {
    Typesetter::Lines lines = broken(phrase_of(expression, Script::Kleene));
    lines[0].insert(0, relation);
    display.add(to_latex(left), lines);
  };
  out << kNeeds;
  for (const auto& [word, expression] : texts.paths)
    add(phrase_of(word, script_of_words(alphabet)), ": ", expression);
  display.close();
  if (!texts.loops.empty()) out << "where\n";
  for (const auto& [name, expression] : texts.loops) add(phrase_of(name, Script::Kleene), "= ", expression);
  display.close();
}

}  // namespace mkc
