// The requests that only read the index.

#include <algorithm>
#include <array>

#include "compiler/lsp/features.h"
#include "compiler/lsp/glossary.h"

namespace mkc::lsp {
namespace {

Json locations(const Query& query, bool with_declarations, bool with_uses) {
  const Index& index = query.document.index();
  const Occurrence* chosen = index.occurrence_at(query.offset());
  if (chosen == nullptr) return {};
  Json::Array result;
  for (const Occurrence& each : index.occurrences) {
    if (each.entity == chosen->entity && (each.declares ? with_declarations : with_uses))
      result.push_back(query.document.location(each.range));
  }
  return result;
}

/// In the order of the legend.
enum class Colour : std::uint8_t {
  Keyword,
  Comment,
  Number,
  Variable,
  Function,
  Parameter,
  Type,
  EnumMember
};
constexpr unsigned kDeclaration = 1;
constexpr unsigned kReadonly = 2;
constexpr unsigned kDefaultLibrary = 4;

/// Writes semantic tokens, each relative to the one before.
class Painter {
 public:
  explicit Painter(const Document& document) : document_(document) {}

  /// A token may not span lines.
  void paint(Range range, Colour colour, unsigned modifiers = 0) {
    const Source& source = document_.source();
    for (std::uint32_t number = source.line_of(range.begin); number <= source.line_of(range.end); ++number) {
      const Range line = source.line(number);
      const Range part{std::max(range.begin, line.begin), std::min(range.end, line.end)};
      if (part.begin >= part.end) continue;
      for (const std::uint32_t value :
           {number - line_, document_.width({std::max(start_, line.begin), part.begin}),
            document_.width(part), static_cast<std::uint32_t>(colour), modifiers}) {
        data_.emplace_back(value);
      }
      line_ = number;
      start_ = part.begin;
    }
  }

  void paint(const Occurrence& occurrence) {
    // In the order of the enum Role.
    constexpr std::array kColours{Colour::Variable,   Colour::Function, Colour::Parameter, Colour::Type,
                                  Colour::EnumMember, Colour::Variable, Colour::Variable,  Colour::Variable};
    const std::optional<Role> role = document_.index().entities[occurrence.entity].role;
    paint(occurrence.range, role ? kColours[static_cast<std::size_t>(*role)] : Colour::Variable,
          (occurrence.declares ? kDeclaration : 0) | (role == Role::Constant ? kReadonly : 0));
  }

  Json finish() && { return object({{"data", std::move(data_)}}); }

 private:
  const Document& document_;
  Json::Array data_;
  std::uint32_t line_ = 0;
  std::uint32_t start_ = 0;
};

}  // namespace

Json definition(const Query& query) {
  return locations(query, true, false);
}

Json references(const Query& query) {
  return locations(query, query.params["context"]["includeDeclaration"].is_true(), true);
}

Json document_symbols(const Query& query) {
  // In the order of the enum Role: the protocol's Constant, Function, Variable, Class, EnumMember and
  // Variable.
  constexpr std::array<int, 8> kKinds{14, 12, 13, 5, 22, 13, 13, 13};
  const Document& document = query.document;
  const bool is_detailed = query.client["documentSymbol"]["hierarchicalDocumentSymbolSupport"].is_true();
  Json::Array symbols;
  for (const Entity& entity : document.index().entities) {
    if (!entity.role) continue;
    const std::string name = entity.is_family ? entity.name + "[]" : entity.name;
    const int kind = supported_kind(
        query.client["documentSymbol"]["symbolKind"],
        {kKinds[static_cast<std::size_t>(*entity.role)], entity.role == Role::State ? 14 : 13, 13});
    const Json range = document.range(entity.range);
    symbols.push_back(
        is_detailed
            ? object({{"name", name},
                      {"detail", noun_for(*entity.role)},
                      {"kind", kind},
                      {"range", range},
                      {"selectionRange", range}})
            : object({{"name", name}, {"kind", kind}, {"location", document.location(entity.range)}}));
  }
  return symbols;
}

Json semantic_legend() {
  return object({{"tokenTypes", Json::Array{"keyword", "comment", "number", "variable", "function",
                                            "parameter", "type", "enumMember"}},
                 {"tokenModifiers", Json::Array{"declaration", "readonly", "defaultLibrary"}}});
}

Json semantic_tokens(const Query& query) {
  const Index& index = query.document.index();
  Painter painter(query.document);
  auto next = index.occurrences.begin();
  for (const Token& token : index.tokens) {
    if (token.kind == TokenKind::Keyword || token.kind == TokenKind::Reserved)
      painter.paint(token.range, Colour::Keyword);
    if (token.kind == TokenKind::Comment) painter.paint(token.range, Colour::Comment);
    if (token.kind == TokenKind::Number) painter.paint(token.range, Colour::Number);
    const auto first = next;
    for (; next != index.occurrences.end() && next->range.begin < token.range.end; ++next)
      painter.paint(*next);
    if (token.kind == TokenKind::Label && next == first) painter.paint(token.range, Colour::EnumMember);
    if (token.kind == TokenKind::Name && next == first &&
        is_built_in(query.document.source().text(token.range))) {
      painter.paint(token.range, Colour::Function, kDefaultLibrary);
    }
  }
  return std::move(painter).finish();
}

}  // namespace mkc::lsp
