#include "compiler/passes/text/kleene_printer.h"

#include <algorithm>

#include "runtime/support/text.h"

namespace mkc {
namespace {

using Kind = KleeneTerm::Kind;

constexpr std::uint64_t kLongestUnnamed = 12;

}  // namespace

KleenePrinter::KleenePrinter(const Alphabet& alphabet, const KleeneExpressions& expressions, bool names_loops)
    : alphabet_(alphabet), expressions_(expressions), names_loops_(names_loops) {
  const auto has_stem = [&](const std::string& letter) {
    return letter.starts_with(stem_) && letter != stem_;
  };
  while (std::any_of(alphabet.names.begin(), alphabet.names.end(), has_stem)) stem_ += "ℓ";
}

// As in the paper: the loops on a straight line are named unless they are trivial, and others if long.
bool KleenePrinter::has_name(TermId loop, bool is_straight_line) const {
  const KleeneTerm& term = expressions_.terms[loop];
  return names_loops_ && (term.length > kLongestUnnamed || (is_straight_line && term.star_height > 0));
}

void KleenePrinter::push_operands(TermId id, bool is_straight_line, std::vector<Pending>& pending) const {
  const std::span<const TermId> operands = expressions_.operands_of(id);
  if (expressions_.terms[id].kind == Kind::Product) {
    pending.insert(pending.end(),
                   {{operands[1]}, {.kind = Phrase::Kind::Joiner, .sign = " "}, {operands[0]}});
    return;
  }
  const bool is_union = operands.size() > 1;
  const bool is_bare = !is_union && (expressions_.terms[operands[0]].kind == Kind::Letter ||
                                     has_name(operands[0], is_straight_line));
  pending.push_back({.kind = Phrase::Kind::Exponent, .sign = "*"});
  if (!is_bare) pending.push_back({.sign = is_union ? "}" : ")"});
  for (std::size_t i = operands.size(); i-- > 0;) {
    pending.push_back({.term = operands[i], .is_loop = true});
    if (!is_bare) pending.push_back({.sign = i > 0 ? ", " : is_union ? "{" : "("});
  }
}

template <class Put, class PutName>
void KleenePrinter::spell(TermId whole, bool is_straight_line, const Put& put, const PutName& put_name) {
  // Stars may nest as deeply as Mc is tall, so what remains to be written waits on a stack.
  std::vector<Pending> pending{{whole}};
  while (!pending.empty()) {
    const auto [id, is_loop, kind, sign] = pending.back();
    pending.pop_back();
    if (!sign.empty()) {
      put(kind, sign);
    } else if (is_loop && has_name(id, is_straight_line)) {
      const auto [entry, is_new] = numbers_.try_emplace(id, named_.size());
      if (is_new) named_.push_back(id);
      put_name(entry->second);
    } else if (expressions_.terms[id].kind == Kind::Letter) {
      put(Phrase::Kind::Name, alphabet_.names[expressions_.terms[id].letter]);
    } else {
      push_operands(id, is_straight_line, pending);
    }
  }
}

std::string KleenePrinter::text(TermId whole, bool is_straight_line) {
  std::string text;
  spell(
      whole, is_straight_line, [&](Phrase::Kind /*kind*/, std::string_view piece) { text += piece; },
      [&](std::size_t loop) { text += name(loop); });
  return text;
}

Phrase KleenePrinter::phrase(TermId whole, bool is_straight_line) {
  Phrase phrase;
  spell(
      whole, is_straight_line,
      [&](Phrase::Kind kind, std::string_view piece) { phrase.add(kind, std::string(piece)); },
      [&](std::size_t loop) { phrase += typeset_name(loop); });
  return phrase;
}

void check_printable(const KleeneExpressions& expressions, const Budget& budget) {
  std::vector<std::uint64_t> symbols(expressions.terms.size());
  // Named loops can double the length at each line of a file, so the counts must not overflow.
  constexpr std::uint64_t kMostSymbols = std::uint64_t{1} << 56U;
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
      symbols[id] = std::min(kMostSymbols, symbols[id] + (has_name ? 1 : symbols[operand]));
      if (has_name && !is_named[operand]) count(operand);
      if (has_name) is_named[operand] = true;
    }
  }
  for (const KleeneExpressions::Path& path : expressions.paths) count(path.expression);
}

}  // namespace mkc
