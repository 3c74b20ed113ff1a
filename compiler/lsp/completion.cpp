// Completion puts an empty name at the cursor, and offers what could stand there.

#include <algorithm>
#include <array>
#include <set>

#include "compiler/lsp/features.h"
#include "compiler/lsp/glossary.h"
#include "compiler/lsp/scopes.h"

namespace mkc::lsp {
namespace {

// The protocol's kinds of item.
constexpr int kFunction = 3;
constexpr int kVariable = 6;
constexpr int kClass = 7;
constexpr int kValue = 12;
constexpr int kKeyword = 14;
constexpr int kEnumMember = 20;
constexpr int kConstant = 21;

class Offers {
 public:
  explicit Offers(const Json& client) : client_(client) {}

  void add(std::string_view label, int kind, std::string_view detail) {
    if (labels_.insert(label).second)
      items_.push_back(
          object({{"label", label},
                  {"kind", supported_kind(client_["completion"]["completionItemKind"],
                                          {kind, kind > kKeyword ? kValue : kVariable, kVariable})},
                  {"detail", detail}}));
  }

  void add(std::span<const Term> terms, int kind) {
    for (const Term& term : terms) add(term.name, kind, term.meaning);
  }

  /// The generators, or else all other names, that are declared before `offset`.
  void add_declared(const Index& index, std::uint32_t offset, bool wants_generators) {
    // In the order of the enum Role.
    constexpr std::array kKinds{kConstant,   kFunction, kVariable, kClass,
                                kEnumMember, kVariable, kVariable, kVariable};
    for (const Entity& entity : index.entities) {
      if (!entity.role || entity.range.end > offset || (entity.role == Role::Generator) != wants_generators)
        continue;
      const std::string noun(noun_for(*entity.role));
      add(entity.name, kKinds[static_cast<std::size_t>(*entity.role)],
          entity.is_family ? "family of " + noun + "s" : noun);
    }
  }

  Json finish() && { return std::move(items_); }

 private:
  const Json& client_;
  std::set<std::string_view> labels_;
  Json::Array items_;
};

bool is_word(const Token& token) {
  return token.kind == TokenKind::Name || token.kind == TokenKind::Keyword ||
         token.kind == TokenKind::Reserved;
}

/// Whether the cursor is in a comment, a number or a label.
bool is_in_literal(const Source& source, const Token& before, std::uint32_t cursor) {
  const std::string_view text = source.text(before.range);
  const bool is_block = text.starts_with("/*");
  if (before.kind == TokenKind::Comment) return !is_block || cursor < before.range.end;
  return is_block || before.kind == TokenKind::Number || before.kind == TokenKind::Label;
}

}  // namespace

Json completion(const Query& query) {
  const Source& source = query.document.source();
  const Index& index = query.document.index();
  const std::uint32_t cursor = query.offset();
  const Token* typed = cursor > 0 ? index.token_at(cursor - 1) : nullptr;
  if (typed != nullptr && is_in_literal(source, *typed, cursor)) return Json::Array();
  const std::uint32_t start = typed != nullptr && is_word(*typed) ? typed->range.begin : cursor;

  const Token blank{TokenKind::Name, 0, {start, start}};
  std::vector<Token> tokens = index.tokens;
  std::erase_if(tokens, [&](const Token& token) { return token.range.begin == start && is_word(token); });
  tokens.insert(
      std::find_if(tokens.begin(), tokens.end(), [&](const Token& t) { return t.range.begin >= start; }),
      blank);
  std::vector<std::vector<Token>> statements = cut_into_statements(source, tokens);
  while (statements.back()[0].range.begin > start) statements.pop_back();
  const StatementScopes statement(source, std::move(statements.back()));
  std::size_t at = 0;
  while (statement.tokens()[at].range != blank.range) ++at;

  Offers offers(query.client);
  const Site site = statement.site(at);
  const bool follows_operand = at > 0 && statement.ends_operand(at - 1);
  if (site == Site::Target || site == Site::Letters) offers.add_declared(index, start, true);
  if (follows_operand) {
    const bool is_after_item = site == Site::Letters || statement.site(at - 1) == Site::Declared;
    if (statement.site(at - 1) == Site::Bound) {
      if (statement.text(at - 2) == "for") offers.add({find_term(kJoiningTerms, "in"), 1}, kKeyword);
    } else if (is_after_item) {
      offers.add({find_term(kJoiningTerms, "for"), 1}, kKeyword);
    } else {
      offers.add(kJoiningTerms, kKeyword);
      offers.add({find_term(kOpeningTerms, "if"), 1}, kKeyword);
    }
  } else if (site == Site::Value || site == Site::Listed) {
    for (const std::size_t local : statement.locals_at(at))
      offers.add(statement.text(local), kVariable, "variable");
    offers.add_declared(index, start, false);
    offers.add(kBuiltinTerms, kFunction);
    offers.add(kOpeningTerms, kKeyword);
    if (statement.keyword() == Keyword::Query || statement.keyword() == Keyword::Def)
      offers.add(kQuestionTerms, kFunction);
    if (statement.keyword() == Keyword::Transitions) offers.add(kImplicitTerms, kVariable);
    if (statement.keyword() == Keyword::Rates || statement.keyword() == Keyword::Query)
      offers.add({find_term(kImplicitTerms, "state"), 1}, kVariable);
  }
  // On a new line, the statement before may only lack its semicolon.
  if (at == 0 ||
      (follows_operand && source.line_of(statement.tokens()[at - 1].range.begin) < source.line_of(start)))
    offers.add(kKeywordTerms, kKeyword);
  return std::move(offers).finish();
}

}  // namespace mkc::lsp
