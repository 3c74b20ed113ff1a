// The requests that show what the study has found: hover, inlay hints and code lenses.

#include <fmt/format.h>

#include <algorithm>

#include "compiler/lsp/commands.h"
#include "compiler/lsp/features.h"
#include "compiler/lsp/glossary.h"
#include "runtime/support/text.h"

namespace mkc::lsp {
namespace {

std::string code_block(std::string_view code) {
  return fmt::format("```mkc\n{}\n```", code);
}

const Term* term_for(std::string_view word) {
  for (const std::span<const Term> terms : std::initializer_list<std::span<const Term>>{
           kKeywordTerms, kOpeningTerms, kJoiningTerms, kImplicitTerms, kBuiltinTerms, kQuestionTerms}) {
    if (const Term* term = find_term(terms, word)) return term;
  }
  return nullptr;
}

std::string describe(const Query& query, const Occurrence& occurrence) {
  const Entity& entity = query.document.index().entities[occurrence.entity];
  if (!entity.role) return fmt::format("variable `{}`", entity.name);
  if (const Json& found = query.findings.names[occurrence.subject]; found.is_text()) return found.text();
  return fmt::format("{} `{}`\n{}", noun_for(*entity.role), occurrence.subject,
                     code_block(excerpt(query.document.source().text(entity.statement))));
}

}  // namespace

Json hover(const Query& query) {
  const Index& index = query.document.index();
  const std::uint32_t offset = query.offset();
  const Token* token = index.token_at(offset);
  if (token != nullptr && token->kind == TokenKind::Comment) return {};
  std::vector<std::string> parts;
  std::optional<Range> range;
  const Occurrence* occurrence =
      token != nullptr && (token->kind == TokenKind::Name || token->kind == TokenKind::Label)
          ? index.occurrence_at(offset)
          : nullptr;
  if (occurrence != nullptr) {
    parts.push_back(describe(query, *occurrence));
    range = occurrence->range;
  } else if (const Term* term =
                 token != nullptr ? term_for(query.document.source().text(token->range)) : nullptr) {
    parts.push_back(fmt::format("{}\n{}", code_block(term->example), term->meaning));
    range = token->range;
  }
  // A word comes after the words inside it.
  for (const Json& place : query.findings.places.items()) {
    const Range around{place["begin"].count(), place["end"].count()};
    if (offset < around.begin || offset >= around.end) continue;
    if (std::find(parts.begin(), parts.end(), place["text"].text()) == parts.end())
      parts.push_back(place["text"].text());
    if (!range) range = around;
  }
  if (!range) return {};
  if (occurrence != nullptr && !query.findings.is_complete) parts.emplace_back("Still computing.");
  const Json::Array& formats = query.client["hover"]["contentFormat"].items();
  // The client lists them with its favourite first.
  const auto format = std::find_if(formats.begin(), formats.end(),
                                   [](const Json& f) { return f.is("markdown") || f.is("plaintext"); });
  const bool is_rich = format != formats.end() && format->is("markdown");
  std::string text = joined(parts, "\n\n");
  if (!is_rich) text = replaced(replaced(text, "```mkc\n", ""), "\n```", "");
  return object({{"contents", object({{"kind", is_rich ? "markdown" : "plaintext"}, {"value", text}})},
                 {"range", query.document.range(*range)}});
}

Json inlay_hints(const Query& query) {
  const Range wanted = query.document.range_of(query.params["range"]);
  Json::Array hints;
  for (const Json& hint : query.findings.hints.items()) {
    const std::uint32_t offset = query.document.offset_of(hint["position"]);
    if (wanted.begin <= offset && offset <= wanted.end) hints.push_back(hint);
  }
  return hints;
}

Json code_lenses(const Query& query) {
  const Document& document = query.document;
  Json::Array lenses;
  for (const auto& [place, command] : commands_for(document))
    lenses.push_back(object({{"range", document.range(place)}, {"command", command}}));
  return lenses;
}

}  // namespace mkc::lsp
