#include "compiler/emit/expressions.h"

#include <unordered_map>

#include "compiler/emit/chain_facts.h"
#include "compiler/emit/graphs.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Kind = KleeneTerm::Kind;

constexpr std::uint64_t kLongestUnnamed = 12;

class KleenePrinter {
 public:
  KleenePrinter(const Alphabet& alphabet, const KleeneExpressions& expressions, bool names_loops)
      : alphabet_(alphabet), expressions_(expressions), names_loops_(names_loops) {}

  /// The loops that have been given a name, in order. Printing one may name more.
  const std::vector<TermId>& named() const { return named_; }

  std::string operator()(TermId whole, bool is_straight_line) {
    std::string text;
    // Stars may nest as deeply as Mc is tall, so what remains to be written waits on a stack.
    std::vector<Piece> pending{{whole}};
    while (!pending.empty()) {
      const auto [id, literal, is_loop] = pending.back();
      pending.pop_back();
      if (!literal.empty()) {
        text += literal;
      } else if (is_loop && has_name(id, is_straight_line)) {
        const auto [entry, is_new] = numbers_.try_emplace(id, named_.size() + 1);
        if (is_new) named_.push_back(id);
        text += fmt::format("ℓ{}", entry->second);
      } else if (expressions_.terms[id].kind == Kind::Letter) {
        text += alphabet_.names[expressions_.terms[id].letter];
      } else {
        push_operands(id, is_straight_line, pending);
      }
    }
    return text;
  }

 private:
  struct Piece {
    TermId term = 0;
    std::string_view literal;
    bool is_loop = false;
  };

  /// As in the paper: the loops on a straight line are named unless they are trivial, and others if long.
  bool has_name(TermId loop, bool is_straight_line) const {
    const KleeneTerm& term = expressions_.terms[loop];
    return names_loops_ && (term.length > kLongestUnnamed || (is_straight_line && term.star_height > 0));
  }

  void push_operands(TermId id, bool is_straight_line, std::vector<Piece>& pending) const {
    const std::span<const TermId> operands = expressions_.operands_of(id);
    if (expressions_.terms[id].kind == Kind::Product) {
      pending.insert(pending.end(), {{operands[1]}, {.literal = " "}, {operands[0]}});
      return;
    }
    const bool is_union = operands.size() > 1;
    const bool is_bare = !is_union && (expressions_.terms[operands[0]].kind == Kind::Letter ||
                                       has_name(operands[0], is_straight_line));
    pending.push_back({.literal = is_bare ? "*" : is_union ? "}*" : ")*"});
    for (std::size_t i = operands.size(); i-- > 0;) {
      pending.push_back({.term = operands[i], .is_loop = true});
      if (!is_bare) pending.push_back({.literal = i > 0 ? ", " : is_union ? "{" : "("});
    }
  }

  const Alphabet& alphabet_;
  const KleeneExpressions& expressions_;
  bool names_loops_;
  std::vector<TermId> named_;
  std::unordered_map<TermId, std::size_t> numbers_;
};

std::vector<std::string> words_of(const Alphabet& alphabet, const KleeneExpressions& expressions) {
  std::vector<std::string> words;
  words.reserve(expressions.paths.size());
  for (const IdealPath& path : expressions.paths)
    words.push_back(alphabet.spell_vertex(expressions.tree, path.end));
  return words;
}

}  // namespace

void check_printable(const KleeneExpressions& expressions, const Budget& budget) {
  std::vector<std::uint64_t> symbols(expressions.terms.size());
  std::vector<bool> is_named(symbols.size());
  std::uint64_t total = 0;
  const auto count = [&](TermId term) {
    // The text is held whole, so the steps stand for its memory.
    constexpr std::uint64_t kStepsOfASymbol = 10;
    budget.check(Limit::Steps, total += kStepsOfASymbol * symbols[term], [&] {
      return "writing " + counted(expressions.paths.size(), "Kleene expression") +
             " takes more; try one --path";
    });
  };
  for (TermId id = 0; id < symbols.size(); ++id) {
    symbols[id] = expressions.terms[id].kind == Kind::Letter ? 1 : 0;
    for (const TermId operand : expressions.operands_of(id)) {
      const bool has_name =
          expressions.terms[id].kind == Kind::Star && expressions.terms[operand].length > kLongestUnnamed;
      symbols[id] += has_name ? 1 : symbols[operand];
      if (has_name && !is_named[operand]) count(operand);
      if (has_name) is_named[operand] = true;
    }
  }
  for (const KleeneExpressions::Path& path : expressions.paths) count(path.expression);
}

KleeneTexts texts_of(const Alphabet& alphabet, const KleeneExpressions& expressions) {
  KleenePrinter printer(alphabet, expressions, true);
  KleeneTexts texts;
  for (const KleeneExpressions::Path& path : expressions.paths)
    texts.paths.emplace_back(alphabet.spell_vertex(expressions.tree, path.end),
                             printer(path.expression, true));
  for (std::size_t i = 0; i < printer.named().size(); ++i)
    texts.loops.emplace_back(fmt::format("ℓ{}", i + 1), printer(printer.named()[i], false));
  return texts;
}

void write_text(Output& out, const Alphabet& alphabet, const KleeneExpressions& expressions) {
  const KleeneTexts texts = texts_of(alphabet, expressions);
  const std::size_t width = column_width(words_of(alphabet, expressions));
  out << "Kleene expressions: " << counted(texts.paths.size(), "path") << " into the ideal.\n\n";
  for (const auto& [word, expression] : texts.paths)
    out << "  " << padded(word, width) << " : " << expression << "\n";
  if (!texts.loops.empty()) out << "\nwhere\n";
  for (const auto& [name, expression] : texts.loops) out.print("  {} = {}\n", name, expression);
}

void write_members(JsonWriter& json, const Alphabet& alphabet, const KleeneExpressions& expressions) {
  KleenePrinter printer(alphabet, expressions, false);
  json.key("paths").array(expressions.paths, [&](const KleeneExpressions::Path& path) {
    const auto members = [&] {
      write_word(json, alphabet, expressions.tree.word(path.end));
      json.key("expression").value(printer(path.expression, true));
    };
    json.object(members, JsonWriter::Layout::Inline);
  });
}

void write_text(Output& out, Pipeline& pipeline, const PathFunctions& functions) {
  const KleeneExpressions& expressions = pipeline.kleene();
  const std::vector<std::string>& variables = functions.letters.field->variables();
  const std::vector<std::string> words = words_of(pipeline.alphabet(), expressions);
  std::vector<const RationalFunction*> values;
  for (const PathsForm& psi : functions.psi) values.push_back(&psi.function);
  FormulaPrinter printer;
  const std::vector<FormulaPrinter::Abbreviation> abbreviations = printer.abbreviate(values);
  out << "Rational functions: " << counted(words.size(), "path")
      << " into the ideal, each with its element in brackets.\n";
  write_letter_legend(out, pipeline.analysis(), variables);
  if (expressions.zero)
    out << "After each arrow stands the limit as " << variables.back() << " -> 0, with the sum kept at 1.\n";
  out << "\n";
  for (std::size_t i = 0; i < words.size(); ++i) {
    out << "  Psi(" << words[i] << ") [" << pipeline.analysis().label_of_element(expressions.paths[i].element)
        << "] = " << printer(functions.psi[i].function) << "\n";
    if (expressions.zero) out << "    -> " << printer(functions.limits[i]) << "\n";
  }
  if (!abbreviations.empty()) out << "\nwhere\n";
  for (const auto& [name, definition] : abbreviations) out << "  " << name << " = " << definition << "\n";
}

void write_members(JsonWriter& json, Pipeline& pipeline, const PathFunctions& functions) {
  const KleeneExpressions& expressions = pipeline.kleene();
  FormulaPrinter printer;
  json.key("parameters").value(functions.letters.field->variables());
  json.key("paths").array(expressions.paths, [&](const KleeneExpressions::Path& path) {
    const std::size_t i = &path - expressions.paths.data();
    json.object([&] {
      write_word(json, pipeline.alphabet(), expressions.tree.word(path.end));
      json.key("element").value(pipeline.analysis().label_of_element(path.element));
      json.key("psi").value(printer(functions.psi[i].function));
      json.key("limit").value(expressions.zero ? std::optional(printer(functions.limits[i])) : std::nullopt);
    });
  });
}

}  // namespace mkc
