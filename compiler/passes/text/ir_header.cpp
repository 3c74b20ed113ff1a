#include "compiler/passes/text/ir_header.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc {
namespace {

constexpr std::string_view kVersion = "1";

bool are_single_characters(const std::vector<std::string>& names) {
  return std::all_of(names.begin(), names.end(),
                     [](const std::string& name) { return code_points(name) == 1; });
}

std::string usual_variable(const std::string& letter) {
  return letter == kZeroName ? "x_0" : "x_" + letter;
}

/// Reads a formula over `+ - * / ^ ( )`, and keeps its shape. The passes only repeat it.
class FormulaReader {
 public:
  FormulaReader(IrLine& line, FormulaGraph& graph, const Budget& budget)
      : line_(line), graph_(graph), budget_(budget) {}

  PartId sum() {
    std::vector<PartId> terms;
    for (bool is_negative = false; (is_negative = line_.take("-")) || terms.empty() || line_.take("+");)
      terms.push_back(is_negative ? graph_.negative(product()) : product());
    return graph_.sum(std::move(terms));
  }

 private:
  void deepen() { budget_.check(Limit::Nesting, ++depth_, "this formula nests more deeply"); }

  PartId product() {
    const std::uint64_t outer = depth_;
    std::vector<PartId> factors{power()};
    while (true) {
      while (line_.take("*")) factors.push_back(power());
      const PartId whole = graph_.product(factors);
      if (!line_.take("/")) {
        depth_ = outer;
        return whole;
      }
      deepen();
      factors.assign(1, graph_.quotient(whole, power()));
    }
  }

  PartId power() {
    const PartId base = atom();
    return line_.take("^") ? graph_.power(base, integer(line_.name("an exponent"))) : base;
  }

  PartId atom() {
    if (line_.take("(")) {
      deepen();
      const PartId inner = sum();
      line_.expect(")");
      --depth_;
      return inner;
    }
    IrLine::Text word = line_.name("a number or a name");
    return is_digit(word.text[0]) ? graph_.number(integer(word)) : graph_.name(std::move(word.text));
  }

  static Rational integer(const IrLine::Text& word) {
    if (!std::all_of(word.text.begin(), word.text.end(), is_digit))
      fail("ir-syntax", word.range, fmt::format("`{}` is not a whole number", excerpt(word.text)));
    return Rational::from_digits(word.text);
  }

  IrLine& line_;
  FormulaGraph& graph_;
  const Budget& budget_;
  std::uint64_t depth_ = 0;
};

}  // namespace

void write_header(Output& out, Pass pass, std::span<const std::string> remarks, const Legend& legend) {
  const Alphabet& alphabet = legend.alphabet;
  out.print("mkir {} {}  // {}\n", kVersion, name_of(pass), remarks[0]);
  for (const std::string& remark : remarks.subspan(1)) out << "// " << remark << "\n";
  std::vector<std::vector<std::string>> rows;
  bool is_usual = true;
  for (Letter letter = 0; letter < alphabet.size(); ++letter) {
    const std::optional<FormulaTree>& probability = legend.probabilities[letter];
    rows.push_back({alphabet.names[letter],
                    alphabet.variables[letter] + (probability ? " = " + probability->text() : ""),
                    legend.maps[letter]});
    is_usual &= rows.back()[1] == usual_variable(alphabet.names[letter]) && legend.maps[letter].empty();
  }
  out << (alphabet.runs_together == are_single_characters(alphabet.names) ? "\nletters:"
                                                                          : "\nletters apart:");
  if (is_usual) {
    out << " " << joined(alphabet.names, ", ") << "\n";
    return;
  }
  out << (legend.maps[0].empty() ? "\n" : "  // The letters derived from the diagram.\n");
  write_table(out, rows);
}

std::string arrow_text(EdgeKind kind, std::string_view letter) {
  const char shaft = kind == EdgeKind::Transition ? '=' : kind == EdgeKind::Back ? '~' : '-';
  return (shaft + std::string(letter)).append({shaft, '>'});
}

std::optional<Word> split_word(std::string_view text, const Alphabet& alphabet) {
  Word word;
  while (!(text = trimmed(text)).empty()) {
    const auto length =
        std::find_if(text.begin() + 1, text.end(),
                     [&](char c) { return alphabet.runs_together ? starts_code_point(c) : c == ' '; }) -
        text.begin();
    const auto found = std::find(alphabet.names.begin(), alphabet.names.end(), text.substr(0, length));
    if (found == alphabet.names.end()) return {};
    word.push_back(static_cast<Letter>(found - alphabet.names.begin()));
    text.remove_prefix(length);
  }
  return word;
}

bool starts_like_ir(const Source& source) {
  IrLine line = IrLines(source).peek();
  return line.is_at_name() && line.name("").text == "mkir" && line.is_at_name();
}

IrReader::IrReader(const Source& source, Budget& limits) : lines(source), budget(limits) {
  read_version();
  read_letters();
  for (PartId id = 0; id < formulas_->size(); ++id) {
    if ((*formulas_)[id].kind == FormulaPart::Kind::Name) parameters.push_back((*formulas_)[id].name);
  }
  legend.label_of_element = [labels = labels_](Vertex element) { return (*labels)[element]; };
}

void IrReader::read_version() {
  IrLine line = lines.take();
  if (!line.take("mkir")) line.fail_expected("a first line such as `mkir 1 kr`");
  const IrLine::Text version = line.name("a version");
  if (version.text != kVersion) {
    fail("ir-version", version.range,
         fmt::format("this mkc reads version {} of .mkir, not `{}`", kVersion, excerpt(version.text)),
         "the first line is such as `mkir 1 kr`; a later version needs a later mkc");
  }
  const IrLine::Text name = line.name("the name of a pass");
  origin = name.range;
  is_unmarked = name.text == "graph";
  if (!is_unmarked)
    pass = static_cast<Pass>(std::find(kPasses.begin(), kPasses.end(), name.text) - kPasses.begin());
  if (pass < Pass::Cayley || pass > Pass::Kleene) {
    fail("ir-syntax", origin, fmt::format("`{}` is no IR that can be read", excerpt(name.text)),
         "it is one of: graph, cayley, kr, mc, pict, kleene");
  }
  line.expect_end();
}

void IrReader::read_letters() {
  IrLine line = lines.take();
  const std::uint32_t begin = line.offset();
  const bool is_apart = line.take_heading("letters apart");
  if (!is_apart && !line.take_heading("letters")) line.fail_expected("`letters:`");
  if (!line.is_over()) {
    do {
      add_letter(line.name("a letter"), nullptr);
    } while (line.take(","));
    line.expect_end();
  }
  for (const bool is_table = letters_.empty(); is_table && !lines.is_over(); lines.take()) {
    IrLine row = lines.peek();
    const IrLine::Text name = row.name("a letter");
    if (row.starts_with(':')) break;
    add_letter(name, &row);
  }
  if (letters_.size() == (zero ? 1U : 0U))
    fail("ill-formed", line.since(begin), "there must be a letter other than □");
  legend.alphabet.runs_together = !is_apart && are_single_characters(legend.alphabet.names);
}

void IrReader::add_letter(const IrLine::Text& name, IrLine* details) {
  Alphabet& alphabet = legend.alphabet;
  if (zero) fail("ill-formed", name.range, "□ must be the last letter");
  if (name.text == kRootName) fail("ill-formed", name.range, "𝟙 is the root, and cannot be a letter");
  if (name.text == kZeroName) zero = alphabet.size();
  if (!zero) budget.check(Limit::Letters, alphabet.size() + 1, "letters were still being declared");
  const IrLine::Text variable = details != nullptr && details->is_at_name()
                                    ? details->name("")
                                    : IrLine::Text{usual_variable(name.text), name.range};
  if (!letters_.emplace(name.text, alphabet.size()).second)
    fail("duplicate-name", name.range, fmt::format("`{}` is already a letter", excerpt(name.text)));
  if (is_digit(variable.text[0]) || variable.text.find('\'') != std::string::npos ||
      !variables_.insert(variable.text).second) {
    fail("ill-formed", variable.range,
         fmt::format("`{}` cannot be the variable of this letter", excerpt(variable.text)),
         "each letter needs a name of its own for its probability, as in the line `a x_a` under `letters:`");
  }
  alphabet.names.push_back(name.text);
  alphabet.variables.push_back(variable.text);
  legend.probabilities.emplace_back();
  legend.maps.emplace_back();
  if (details == nullptr) return;
  if (details->take("="))
    legend.probabilities.back() = {formulas_, FormulaReader(*details, *formulas_, budget).sum()};
  if (details->starts_with('{')) legend.maps.back() = details->remainder();
  details->expect_end();
}

void IrReader::fail_letter(const IrLine::Text& name) const {
  fail("unknown-letter", name.range, fmt::format("`{}` is not a letter", excerpt(name.text)),
       "the letters are " + excerpt(joined(legend.alphabet.names, ", ")));
}

std::optional<Letter> IrReader::find_letter(const std::string& name) const {
  const auto found = letters_.find(name);
  return found != letters_.end() ? std::optional(found->second) : std::nullopt;
}

IrReader::Arrow IrReader::arrow(IrLine& line) const {
  const std::uint32_t begin = line.offset();
  for (const auto& [kind, shaft, head] :
       {std::tuple(EdgeKind::Transition, "=", "=>"), std::tuple(EdgeKind::Inner, "-", "->"),
        std::tuple(EdgeKind::Back, "~", "~>")}) {
    if (!line.take(shaft)) continue;
    const IrLine::Text name = line.name("a letter");
    const std::optional<Letter> letter = find_letter(name.text);
    if (!letter) fail_letter(name);
    line.expect(head);
    return {kind, *letter, line.since(begin)};
  }
  line.fail_expected("an edge such as `-a->`, `=a=>` or `~a~>`");
}

Word IrReader::word(const IrLine::Text& text) const {
  std::optional<Word> word = split_word(text.text, legend.alphabet);
  if (!word) fail_letter(text);
  return std::move(*word);
}

Vertex IrReader::element(const std::string& label) {
  const auto next = static_cast<Vertex>(labels_->size());
  const Vertex element = label_index_.intern(std::hash<std::string>()(label), next,
                                             [&](Vertex known) { return (*labels_)[known] == label; });
  if (element == next) labels_->push_back(label);
  return element;
}

}  // namespace mkc
