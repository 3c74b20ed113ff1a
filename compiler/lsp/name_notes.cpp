#include "compiler/lsp/notes.h"

#include <fmt/format.h>

#include <algorithm>
#include <unordered_set>

#include "compiler/elaborate/bindings.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/support/text.h"

namespace mkc::lsp {
namespace {

class NameNotes {
 public:
  NameNotes(const Document& document, const Ast& ast, Declarations& declared, const ChainNotes* chain,
            Budget& budget)
      : document_(document), declared_(declared), chain_(chain), budget_(budget) {
    for (const Statement& statement : ast.statements) {
      for (const Node& item : statement.items) {
        if (item.kind == Syntax::Rule) rules_[item[2].range.begin] = {item[1].range.begin, item.range.end};
        if (item.kind == Syntax::Table) rules_[item.range.begin] = item.range;
      }
    }
  }

  /// Empty where the declaration says it all.
  std::string describe(const Symbol& symbol) {
    if (symbol.role == Role::Constant)
      return fmt::format("constant `{}` = {}", symbol.name, value(symbol.value));
    if (symbol.role == Role::State && chain_ != nullptr) return chain_->state(symbol.name);
    return symbol.role == Role::Generator ? generator(declared_.generators[symbol.index]) : "";
  }

 private:
  std::string value(const Value& held) {
    std::string text;
    if (held.formula() == nullptr) {
      held.write(text);
      return as_code(text);
    }
    // What is only shown must not hold up the rest.
    const Budget::Trial trial(budget_, {{Limit::Terms, 1'000}, {Limit::Degree, 1'000}});
    try {
      if (point_.empty()) point_ = bind_parameters(declared_.formulas.parameters(), {}, symbolic_, budget_);
      return as_code(to_string(declared_.formulas.evaluate({&held, 1}, point_)[0]));
    } catch (const std::runtime_error&) {
      return held.describe();
    }
  }

  /// The tokens of `range` on one line.
  std::string one_line(Range range) const {
    const Index& index = document_.index();
    std::string text;
    const Token* const end = index.tokens.data() + index.tokens.size();
    for (const Token* token = index.token_at(range.begin); token != end && token->range.begin < range.end;
         ++token) {
      if (token->kind == TokenKind::Comment) continue;
      if (!text.empty() && token[-1].range.end < token->range.begin) text += ' ';
      text += document_.source().text(token->range);
    }
    return text;
  }

  std::string generator(const WrittenGenerator& written) {
    std::string text = fmt::format("generator `{}`", written.name);
    if (chain_ != nullptr && declared_.chance_keyword() != Keyword::Rate) {
      text += ": " + chain_->probability(written.name);
    } else if (written.probability) {
      text += fmt::format(": {} {}", spelling(declared_.chance_keyword()), value(written.probability->value));
    }
    const std::string images = chain_ != nullptr ? chain_->images(written.name) : "";
    const bool is_shown = written.action && (written.action->rule || images.empty());
    if (is_shown) text += "; action " + as_code(one_line(rules_.at(written.action->range.begin)));
    if (!images.empty()) text += (is_shown ? ", which is " : "; action ") + images;
    return text;
  }

  const Document& document_;
  Declarations& declared_;
  const ChainNotes* chain_;
  Budget& budget_;
  std::unordered_map<std::uint32_t, Range> rules_;  ///< By where an Action starts.
  Parameters symbolic_;                             ///< Holds the field of `point_`.
  std::vector<RationalFunction> point_;
};

}  // namespace

Json describe_names(const Document& document, const Ast& ast, Declarations& declared, const ChainNotes* chain,
                    const AnswerNotes& answers, Budget budget) {
  const Index& index = document.index();
  std::unordered_map<std::uint32_t, std::vector<const Symbol*>> families;
  for (const Symbol& symbol : declared.names.all()) {
    const Occurrence* declaration = index.occurrence_at(symbol.range.begin);
    if (declaration != nullptr) families[declaration->entity].push_back(&symbol);
  }
  NameNotes notes(document, ast, declared, chain, budget);
  std::unordered_set<std::string_view> seen;
  Json::Object result;
  for (const Occurrence& occurrence : index.occurrences) {
    if (!index.entities[occurrence.entity].role || !seen.insert(occurrence.subject).second) continue;
    std::vector<const Symbol*> members;
    if (occurrence.subject.ends_with("[]")) members = families[occurrence.entity];
    if (const Symbol* symbol = declared.names.find(occurrence.subject)) members.push_back(symbol);
    std::vector<std::string> lines;
    for (const Symbol* member : std::span(members).first(std::min(members.size(), kMostShown)))
      lines.push_back(member->role == Role::Query ? answers.describe(member->name) : notes.describe(*member));
    if (lines.empty() || lines[0].empty()) continue;
    if (members.size() > kMostShown)
      lines.push_back(fmt::format("and {} more", grouped(members.size() - kMostShown)));
    result.emplace_back(occurrence.subject, joined(lines, "\n\n"));
  }
  return result;
}

}  // namespace mkc::lsp
