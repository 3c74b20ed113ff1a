#include "compiler/lsp/notes.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/emit/text/readable.h"
#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc::lsp {
namespace {

using Kind = WordLetter::Kind;

template <class Item>
std::optional<std::uint32_t> place_in(const std::vector<Item>& items, const Item& item) {
  const auto found = std::find(items.begin(), items.end(), item);
  return found != items.end() ? std::optional<std::uint32_t>(found - items.begin()) : std::nullopt;
}

/// The end of the last statement with the first of `keywords` that the text has, or else of the last of all.
std::uint32_t end_of_last(const Ast& ast, std::initializer_list<Keyword> keywords) {
  for (const Keyword keyword : keywords) {
    for (std::size_t i = ast.statements.size(); i-- > 0;) {
      if (ast.statements[i].keyword == keyword) return ast.statements[i].range.end;
    }
  }
  return ast.statements.back().range.end;
}

}  // namespace

std::string as_code(const std::string& formula) {
  constexpr std::size_t kLongest = 400;
  return formula.size() <= kLongest ? "`" + formula + "`"
                                    : "(" + counted(code_points(formula), "character") + " long)";
}

void ChainNotes::learn_semigroup() {
  analysis_.green();
  knows_semigroup_ = true;
}

void ChainNotes::learn_chain() {
  analysis_.chain();
  analysis_.check_labels();
  for (Vertex state = 0; state < analysis_.chain().size(); ++state)
    states_.emplace(analysis_.label(state), state);
  knows_chain_ = true;
}

void ChainNotes::learn_distribution() {
  solution_ = solve(analysis_, {});
}

std::optional<Letter> ChainNotes::letter_of(const std::string& name) const {
  return place_in(analysis_.program().alphabet.names, name);
}

std::string ChainNotes::hypotheses(std::span<const Scalar> formulas) const {
  const Program& program = analysis_.program();
  const bool is_symbolic = std::any_of(formulas.begin(), formulas.end(), [](const Scalar& formula) {
    return !std::get<RationalFunction>(formula).is_number();
  });
  return program.parameters.where_fixed() + (program.parameters.assumed && is_symbolic
                                                 ? ", assuming " + as_code(*program.parameters.assumption())
                                                 : "");
}

std::string ChainNotes::shown(const Scalar& value) const {
  FormulaPrinter printer(FormulaPrinter::Audience::Reader);
  return as_code(readable(value, printer)) + hypotheses({&value, 1});
}

std::string ChainNotes::probability(const std::string& name) const {
  const Program& program = analysis_.program();
  const std::optional<Letter> letter = letter_of(name);
  if (!letter) return "probability `0`";
  return "probability " + shown(program.parameters.simplified(program.alphabet.probabilities[*letter]));
}

std::string ChainNotes::images(const std::string& name) const {
  const std::optional<Letter> letter = letter_of(name);
  if (!letter || !knows_chain_) return {};
  const std::size_t size = analysis_.chain().size();
  std::vector<std::string> arrows;
  for (Vertex state = 0; state < std::min(size, kMostShown); ++state)
    arrows.push_back(analysis_.label(state) + " -> " +
                     analysis_.label(analysis_.action().target(state, *letter)));
  if (size > kMostShown) arrows.emplace_back("...");
  return as_code("{" + joined(arrows, ", ") + "}");
}

std::string ChainNotes::stationary(Vertex state) const {
  const Chain& chain = analysis_.chain();
  if (!chain.is_recurrent(state)) return ": transient, so its stationary probability is `0`";
  if (!solution_) return {};
  if (chain.has_one_closed_class()) return ": stationary probability " + shown((*solution_->overall)[state]);
  std::size_t own = 0;
  while (chain.classes[own].component != chain.components.of(state)) ++own;
  const Scalar& value = solution_->of_class[own][*place_in(chain.classes[own].states, state)];
  return fmt::format(": within one of {} closed classes, stationary probability {}",
                     grouped(chain.classes.size()), shown(value));
}

std::string ChainNotes::state(const std::string& label) const {
  const std::string head = "state " + as_code(label);
  if (!knows_chain_) return head;
  const auto found = states_.find(label);
  return head + (found == states_.end() ? ": not among the states of the chain" : stationary(found->second));
}

/// Returns kNoVertex for a 1 or a 0 that S lacks, and nullopt for a word with a generator of probability 0.
std::optional<Vertex> ChainNotes::element_of(const WrittenWord& written) const {
  const Semigroup& semigroup = analysis_.semigroup();
  if (written.empty()) return semigroup.identity;
  if (std::any_of(written.begin(), written.end(), [](const WordLetter& l) { return l.kind == Kind::Zero; }))
    return semigroup.zero;
  Vertex element = kRoot;
  for (const auto& [kind, generator] : written) {
    const std::optional<Letter> letter =
        place_in(analysis_.program().presented()->presentation.generators, generator);
    if (!letter) return {};
    if (kind == Kind::Generator) {
      element = semigroup.right.target(element, *letter);
      continue;
    }
    // A letter with an inverse has finite order, so the inverse is the step back on its cycle.
    if (semigroup.identity == kNoVertex) return {};
    const Vertex goal = element == kRoot ? semigroup.identity : element;
    for (element = goal; semigroup.right.target(element, *letter) != goal;)
      element = semigroup.right.target(element, *letter);
  }
  return element;
}

std::string ChainNotes::word(const WrittenWord& written) const {
  const Program& program = analysis_.program();
  std::vector<std::string> letters;
  for (const auto& [kind, generator] : written) {
    letters.push_back(kind == Kind::Zero
                          ? "0"
                          : program.presented()->letters[generator] + (kind == Kind::Inverse ? "^-1" : ""));
  }
  const bool is_plain = std::all_of(written.begin(), written.end(),
                                    [](const WordLetter& l) { return l.kind == Kind::Generator; });
  const std::string head =
      "word " +
      as_code(written.empty() ? "1" : joined(letters, is_plain && program.alphabet.runs_together ? "" : " "));
  const std::optional<Vertex> element = element_of(written);
  if (!element) return head + ": it has a generator of probability 0";
  if (*element == kNoVertex) return head + ": not in S";
  const std::string form = head + ": normal form " + as_code(analysis_.label_of_element(*element));
  const Green& green = analysis_.green();
  if (!green.in_ideal(*element)) return form + ", not in K(S)";
  return form + ", in K(S)" + (knows_chain_ ? stationary(analysis_.place_in_ideal(*element)) : "");
}

Json ChainNotes::places() const {
  Json::Array result;
  for (const Mention& mention : mentions_) {
    if (!mention.words.empty() && !knows_semigroup_) continue;
    std::vector<std::string> lines;
    const auto add = [&](std::string line) {
      if (!place_in(lines, line)) lines.push_back(std::move(line));
    };
    for (const WrittenWord& written : mention.words) add(word(written));
    for (const std::string& label : mention.states) add(state(label));
    if (mention.has_more) add("...");
    result.push_back(object(
        {{"begin", mention.range.begin}, {"end", mention.range.end}, {"text", joined(lines, "\n\n")}}));
  }
  return result;
}

std::optional<std::string> ChainNotes::brief(Vertex state) const {
  constexpr std::size_t kLongest = 40;
  if (!solution_ || !analysis_.chain().has_one_closed_class()) return {};
  std::string text = to_string(std::get<RationalFunction>((*solution_->overall)[state]));
  return code_points(text) <= kLongest ? std::optional(std::move(text)) : std::nullopt;
}

std::optional<std::string> ChainNotes::brief_distribution() const {
  constexpr std::size_t kLongest = 120;
  const std::optional<std::string> first = brief(0);
  bool is_uniform = true;
  std::string text;
  for (Vertex state = 0; state < analysis_.chain().size(); ++state) {
    const std::optional<std::string> value = brief(state);
    if (!value) return {};
    is_uniform = is_uniform && value == first;
    text += fmt::format("{}π({}) = {}", state == 0 ? "" : ", ", analysis_.label(state), *value);
    if (!is_uniform && code_points(text) > kLongest) return {};
  }
  return is_uniform && analysis_.chain().size() > 1 ? "π = " + *first + " on every state" : text;
}

Json ChainNotes::hints(const Document& document, const Ast& ast) const {
  Json::Array result;
  const auto add = [&](std::uint32_t offset, const std::string& label) {
    result.push_back(
        object({{"position", document.position(offset)}, {"label", label}, {"paddingLeft", true}}));
  };
  if (knows_semigroup_) {
    add(end_of_last(ast, {Keyword::Relations, Keyword::Generators}),
        fmt::format("|S| = {}, |K(S)| = {}", grouped(analysis_.semigroup().size()),
                    grouped(analysis_.green().ideal.size())));
  }
  if (!knows_chain_) return result;
  const std::uint32_t counted_at = analysis_.is_presented()
                                       ? end_of_last(ast, {Keyword::Generators})
                                       : end_of_last(ast, {Keyword::States, Keyword::Start});
  add(counted_at, describe(analysis_.chain()));
  if (!solution_ || !solution_->overall) return result;
  std::string assumed = hypotheses(*solution_->overall);
  std::erase(assumed, '`');
  if (const std::optional<std::string> all = brief_distribution()) {
    add(end_of_last(ast, {}), *all + assumed);
    return result;
  }
  const std::size_t before = result.size();
  for (const Mention& mention : mentions_) {
    if (!mention.is_listed || mention.states.size() != 1) continue;
    if (const auto value = brief(states_.at(mention.states[0]))) add(mention.range.end, "π = " + *value);
  }
  if (result.size() > before && !assumed.empty()) add(counted_at, "π" + assumed);
  return result;
}

}  // namespace mkc::lsp
