// The text of the Kleene expressions: a line for each path, and then one for each loop that has a name.

#include <fmt/format.h>

#include "compiler/passes/text/ir_text.h"

#include <map>

#include "compiler/passes/text/kleene_printer.h"
#include "compiler/passes/text/written_tree.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// The element of a path unless brackets give another: its word, without a final □.
std::string usual_element(const Alphabet& alphabet, Word word, bool has_zero) {
  if (has_zero) word.pop_back();
  return word.empty() ? std::string(kRootName) : alphabet.spell(word);
}

class KleeneReader {
 public:
  KleeneReader(IrReader& reader, Unions unions)
      : reader_(reader), result_{.zero = reader.zero}, make_(result_, unions, reader.budget) {}

  KleeneExpressions run() && {
    IrLines& lines = reader_.lines;
    lines.expect_heading("paths");
    std::vector<IrLine> path_lines;
    do {
      path_lines.push_back(lines.take());
    } while (!lines.is_over() && !lines.is_at_heading("where"));
    for (lines.take_heading("where"); !lines.is_over();) declare(lines.take());
    for (std::size_t i = 0; i < definitions_.size(); ++i) define(i);
    tree_.add_vertex();
    for (const IrLine& line : path_lines) read_path(line);
    std::vector<Vertex> number;
    result_.tree = tree_.in_shortlex_order(number);
    for (KleeneExpressions::Path& path : result_.paths) path.end = number[path.end];
    reader_.verify([&] { verify_terms(result_); },
                   [&](const IllFormed& finding) { return term_places_[finding.node]; });
    reader_.verify([&] { verify_paths(result_); },
                   [&](const IllFormed& finding) { return path_places_[finding.node]; });
    std::stable_sort(result_.paths.begin(), result_.paths.end(),
                     [](const IdealPath& a, const IdealPath& b) { return a.end < b.end; });
    return std::move(result_);
  }

 private:
  struct Definition {
    IrLine body;
    IrLine unsearched;  ///< The part of the body whose names are not yet known to be defined.
    bool is_begun = false;
    std::optional<TermId> term;
  };

  void declare(IrLine line) {
    const IrLine::Text name = line.name("the name of a loop");
    if (reader_.find_letter(name.text) || !loops_.emplace(name.text, definitions_.size()).second)
      fail("duplicate-name", name.range,
           fmt::format("`{}` is already a letter or a loop", excerpt(name.text)));
    line.expect("=");
    definitions_.push_back({line, line});
  }

  /// The next loop that `line` names and that has no term yet.
  std::optional<std::size_t> next_undefined(IrLine& line) const {
    for (;;) {
      while (line.take("(") || line.take(")") || line.take("{") || line.take("}") || line.take(",") ||
             line.take("*")) {
      }
      if (!line.is_at_name()) return {};
      const IrLine::Text name = line.name("");
      const auto found = loops_.find(name.text);
      if (found == loops_.end() || definitions_[found->second].term) continue;
      if (definitions_[found->second].is_begun)
        fail("ill-formed", name.range, fmt::format("the loop `{}` is defined by itself", excerpt(name.text)));
      return found->second;
    }
  }

  /// Reads a definition after those that it needs. They may nest as deeply as Mc is tall, hence the stack.
  void define(std::size_t first) {
    if (definitions_[first].term) return;
    for (std::vector<std::size_t> stack{first}; !stack.empty();) {
      Definition& definition = definitions_[stack.back()];
      definition.is_begun = true;
      if (const std::optional<std::size_t> needed = next_undefined(definition.unsearched)) {
        stack.push_back(*needed);
        continue;
      }
      definition.term = product(definition.body, 0);
      definition.body.expect_end();
      stack.pop_back();
    }
  }

  void read_path(IrLine line) {
    const IrLine::Text written = line.names("the word of a path");
    const Word word = reader_.word(written);
    Vertex end = kRoot;
    for (const Letter letter : word) {
      const auto [entry, is_new] = children_.try_emplace({end, letter});
      if (is_new) tree_.add_edge(end, letter, entry->second = tree_.add_vertex());
      end = entry->second;
    }
    reader_.budget.check(Limit::Mc, children_.size(), "the words of the paths pass through more");
    const std::optional<IrLine::Text> element = line.element();
    line.expect(":");
    const TermId expression = product(line, 0);
    line.expect_end();
    const std::string label =
        element ? element->text : usual_element(reader_.legend.alphabet, word, reader_.zero.has_value());
    result_.paths.push_back({{end, reader_.element(label)}, expression});
    path_places_.push_back(line.since(written.range.begin));
  }

  /// Records where the terms were written that `term` is the last of.
  TermId placed(TermId term, Range range) {
    term_places_.resize(result_.terms.size(), range);
    return term;
  }

  TermId product(IrLine& line, std::uint64_t depth) {
    reader_.budget.check(Limit::Nesting, depth, "this expression nests more deeply");
    const std::uint32_t begin = line.offset();
    TermId whole = kEmptyWord;
    do {
      const TermId next = factor(line, depth);
      whole = placed(make_.product(whole, next), line.since(begin));
    } while (line.is_at_name() || line.starts_with('(') || line.starts_with('{'));
    return whole;
  }

  TermId factor(IrLine& line, std::uint64_t depth) {
    const std::uint32_t begin = line.offset();
    TermId front = kEmptyWord;  // In `ab*`, the star belongs to the last letter.
    std::vector<TermId> operands;
    if (line.take("{")) {
      do {
        operands.push_back(product(line, depth + 1));
      } while (line.take(","));
      line.expect("}");
      if (!line.starts_with('*')) line.fail_expected("`*` after a union");
    } else if (line.take("(")) {
      operands.push_back(product(line, depth + 1));
      line.expect(")");
    } else if (const IrLine::Text name = line.name("a letter or a loop"); loops_.contains(name.text)) {
      operands.push_back(*definitions_[loops_.at(name.text)].term);
    } else {
      const Word word = reader_.word(name);
      for (const Letter letter : std::span(word).first(word.size() - 1))
        front = make_.product(front, make_.letter(letter));
      operands.push_back(make_.letter(word.back()));
    }
    const TermId last = line.take("*") ? make_.star(operands) : operands[0];
    return placed(make_.product(front, last), line.since(begin));
  }

  IrReader& reader_;
  KleeneExpressions result_;
  TermMaker make_;
  std::vector<Definition> definitions_;
  std::unordered_map<std::string, std::size_t> loops_;
  WrittenTree tree_;
  std::map<std::pair<Vertex, Letter>, Vertex> children_;
  std::vector<Range> term_places_;
  std::vector<Range> path_places_;
};

}  // namespace

void write_kleene(Output& out, const Legend& legend, const KleeneExpressions& expressions) {
  const std::string title =
      "Kleene expressions: " + counted(expressions.paths.size(), "path") + " into the ideal.";
  write_header(out, Pass::Kleene, {&title, 1}, legend);
  std::vector<std::string> headings;
  for (const IdealPath& path : expressions.paths) {
    const Word word = expressions.tree.word(path.end);
    const std::string element = legend.label_of_element(path.element);
    const bool is_usual = element == usual_element(legend.alphabet, word, expressions.zero.has_value());
    headings.push_back(legend.alphabet.spell(word) + (is_usual ? "" : " [" + element + "]"));
  }
  const std::size_t width = column_width(headings);
  KleenePrinter printer(legend.alphabet, expressions, true);
  out << "paths:\n";
  for (std::size_t i = 0; i < headings.size(); ++i)
    out << "  " << padded(headings[i], width) << " : " << printer.text(expressions.paths[i].expression, true)
        << "\n";
  if (!printer.named().empty()) out << "where:\n";
  for (std::size_t i = 0; i < printer.named().size(); ++i)
    out << "  " << printer.name(i) << " = " << printer.text(printer.named()[i], false) << "\n";
}

KleeneExpressions read_kleene(IrReader& reader, Unions unions) {
  return KleeneReader(reader, unions).run();
}

}  // namespace mkc
