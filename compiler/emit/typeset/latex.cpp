// What goes between \begin{document} and \end{document}, for amsmath and amssymb.

#include <algorithm>
#include <cctype>

#include "compiler/emit/formats.h"
#include "compiler/emit/typeset/typesetter.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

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

/// Advice on flags is not for the reader of a paper, so it becomes a comment.
std::string sentence_of(const Phrase& phrase) {
  const std::span<const Phrase::Piece> pieces = phrase.pieces();
  const auto is_prose = [](const Phrase::Piece& piece) { return piece.kind == Phrase::Kind::Prose; };
  std::string text;
  for (auto piece = pieces.begin(); piece != pieces.end();) {
    const auto prose = std::find_if(piece, pieces.end(), is_prose);
    if (prose != piece) text += '$' + to_latex(atoms_of({piece, prose})) + '$';
    if (prose == pieces.end()) break;
    if (prose->text.find(" --") != std::string::npos || prose->text.find("(--") != std::string::npos)
      return "% " + on_one_line(phrase.plain());
    text += latex_escaped(prose->text);
    piece = prose + 1;
  }
  return text;
}

/// The symbol of value i.
std::string symbol_of(const Quantity& quantity, std::size_t i) {
  if (!quantity.written.empty()) return to_latex(atoms_of(quantity.written_at(i)));
  std::string text = quantity.symbol;
  if (const std::size_t open = text.find("_{");
      open != std::string::npos && std::isalpha(text[open + 2]) != 0 && text[open + 3] != '}')
    text.insert(text.find('}', open), "}").insert(open + 2, "\\mathrm{");
  for (const auto& [plain, latex] : {std::pair("Ψ", "\\Psi"),
                                     {"τ", "\\tau"},
                                     {"γ", "\\gamma"},
                                     {"Pr", "\\Pr"},
                                     {"lim", "\\lim"},
                                     {"|", "\\mid"},
                                     {"≥", "\\geq"}})
    text = replaced(text, plain, latex);
  return replaced(text, "@", to_latex(atoms_of(quantity.at(i))));
}

Typesetter::Lines broken(const Atoms& atoms) {
  constexpr double kWidest = 24;
  Typesetter::Lines lines;
  Atoms line;
  for (const Atom& atom : atoms) {
    if (width_of(line) > kWidest && atom.kind != Atom::Kind::Sign)
      lines.push_back(to_latex(std::exchange(line, {})));
    line.push_back(atom);
  }
  lines.push_back(to_latex(line));
  return lines;
}

class LatexWriter {
 public:
  LatexWriter(Output& out, const Results& results)
      : out_(out), display_(out), typesetter_(Markup::Latex, results) {}

  void write(const Results& results) {
    out_ << "% Written by mkc. Needs \\usepackage{amsmath,amssymb}.\n";
    if (!results.title.empty()) out_ << latex_escaped(results.title) << "\n";
    (*this)(static_cast<const Section&>(results));
    const auto definitions = typesetter_.definitions();
    display_.close();
    if (!definitions.empty()) out_ << "where\n";
    for (const auto& [name, lines] : definitions) display_.add(name, lines);
    display_.close();
    for (const auto& [symbol, meaning] : typesetter_.notation())
      out_ << "$" << symbol << "$ " << meaning << "\n";
  }

  void operator()(const Section& section) {
    write_sentences(section.hypotheses);
    for (const Item& item : section.items) std::visit(*this, item.kind);
  }

  void operator()(const Notes& notes) { write_sentences(notes.sentences); }

  void operator()(const Quantity& quantity) {
    if (quantity.name.empty() || quantity.values.empty()) return;
    if (!quantity.title.empty()) {
      display_.close();
      out_ << latex_escaped(quantity.title) << ":\n";
    }
    for (std::size_t i = 0; i < quantity.values.size(); ++i)
      display_.add(symbol_of(quantity, i), typesetter_(quantity.values[i]));
  }

  void operator()(const Equations& equations) {
    if (!equations.title.empty()) write_sentences({equations.title});
    for (const auto& [left, relation, right] : equations.lines) {
      Typesetter::Lines lines = broken(atoms_of(right));
      lines[0].insert(0, {relation, ' '});
      display_.add(to_latex(atoms_of(left)), lines);
    }
  }

  /// The other kinds are for other views.
  void operator()(const auto& /*item*/) {}

 private:
  void write_sentences(const std::vector<Phrase>& sentences) {
    if (!sentences.empty()) display_.close();
    for (const Phrase& sentence : sentences) out_ << sentence_of(sentence) << "\n";
  }

  Output& out_;
  Display display_;
  Typesetter typesetter_;
};

}  // namespace

void write_latex(Output& out, const Results& results, const Surroundings& /*surroundings*/) {
  LatexWriter(out, results).write(results);
}

}  // namespace mkc
