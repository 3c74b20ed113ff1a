// The requests that change the text: rename, formatting and quick fixes.

#include <fmt/format.h>

#include <algorithm>

#include "compiler/lsp/features.h"
#include "compiler/syntax/layout.h"
#include "compiler/syntax/parse.h"
#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc::lsp {
namespace {

/// With `is_spaced`, a word that holds the letter is written with spaces between all of its letters.
std::vector<Fix> renaming(const Document& document, std::uint32_t entity, const std::string& name,
                          bool is_spaced) {
  const Index& index = document.index();
  std::vector<Fix> edits;
  auto next = index.occurrences.begin();
  for (const Token& token : index.tokens) {
    const auto first = next;
    while (next != index.occurrences.end() && next->range.begin < token.range.end) ++next;
    if (std::none_of(first, next, [&](const Occurrence& each) { return each.entity == entity; })) continue;
    for (const Occurrence& each : std::span(first, next)) {
      // In `a^2b`, a new name such as `e1` would become part of the number.
      const Token* before = each.range.begin > 0 ? index.token_at(each.range.begin - 1) : nullptr;
      const bool touches =
          before == &token ? each.is_letter : before != nullptr && before->kind == TokenKind::Number;
      const std::string space = is_spaced && touches ? " " : "";
      if (each.entity == entity) {
        edits.push_back({each.range, space + name});
      } else if (!space.empty()) {
        edits.push_back({{each.range.begin, each.range.begin}, space});
      }
    }
  }
  return edits;
}

/// Whether every name still refers to what it did, and no other name has come to refer to anything.
bool keeps_meaning(const Document& document, std::span<const Fix> edits) {
  const std::vector<Occurrence>& before = document.index().occurrences;
  const Source renamed("", edited(document.source(), edits));
  const Index after(renamed, tokenize(renamed));
  return std::equal(before.begin(), before.end(), after.occurrences.begin(), after.occurrences.end(),
                    [](const Occurrence& a, const Occurrence& b) { return a.entity == b.entity; });
}

void check_name(const std::string& name) {
  const TokenKind kind = kind_of_word(name);
  if (kind == TokenKind::Name) return;
  const bool is_reserved = kind == TokenKind::Keyword || kind == TokenKind::Reserved;
  throw Refusal(Fault::RequestFailed,
                fmt::format("`{}` is {}", excerpt(name), is_reserved ? "a reserved word" : "not a name"));
}

}  // namespace

Json prepare_rename(const Query& query) {
  const Occurrence* occurrence = query.document.index().occurrence_at(query.offset());
  return occurrence != nullptr ? query.document.range(occurrence->range) : Json();
}

Json rename(const Query& query) {
  const Document& document = query.document;
  const std::string& name = query.params["newName"].text();
  const Occurrence* occurrence = document.index().occurrence_at(query.offset());
  if (occurrence == nullptr) throw Refusal(Fault::RequestFailed, "there is no declared name here");
  check_name(name);
  for (const bool is_spaced : {false, true}) {
    // Only letters of one character read well when they run together.
    if (!is_spaced && code_points(name) > 1) continue;
    const std::vector<Fix> edits = renaming(document, occurrence->entity, name, is_spaced);
    if (keeps_meaning(document, edits)) return document.workspace_edit(edits);
  }
  throw Refusal(Fault::RequestFailed,
                fmt::format("`{}` would clash with a name that is in use", excerpt(name)));
}

Json formatting(const Query& query) {
  Diagnostics diagnostics;
  const Ast ast = parse(query.document.source(), query.document.index().tokens, query.budget, diagnostics);
  return diagnostics.has_failed() ? Json() : query.document.edits(lay_out(query.document.source(), ast));
}

Json code_actions(const Query& query) {
  const Source& source = query.document.source();
  const Range wanted = query.document.range_of(query.params["range"]);
  const Json& only = query.params["context"]["only"];
  Json::Array actions;
  const auto is_ours = [](const Json& kind) { return kind.is("quickfix") || kind.is(""); };
  if (!only.is_null() && std::none_of(only.items().begin(), only.items().end(), is_ours)) return actions;
  for (const Json& diagnostic : query.findings.diagnostics.items()) {
    const Json& fix = diagnostic["data"];
    // By lines, since a cursor can hardly be put on a semicolon that is missing.
    const Json& range = diagnostic["range"];
    if (fix.is_null() || range["end"]["line"].count() < source.line_of(wanted.begin) ||
        range["start"]["line"].count() > source.line_of(wanted.end)) {
      continue;
    }
    actions.push_back(object({{"title", fix["title"]},
                              {"kind", "quickfix"},
                              {"diagnostics", Json::Array{diagnostic}},
                              {"isPreferred", true},
                              {"edit", fix["edit"]}}));
  }
  return actions;
}

}  // namespace mkc::lsp
