#include "compiler/lsp/document.h"

#include <algorithm>
#include <functional>

#include "compiler/syntax/layout.h"
#include "compiler/syntax/parse.h"
#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc::lsp {
namespace {

/// Source drops a byte-order mark and takes an early zero for UTF-16, either of which would shift every
/// position. These stand-ins have the same width, and the same meaning to the lexer.
std::string with_stable_start(std::string text) {
  if (text.starts_with("\uFEFF")) text.replace(0, 3, "\u200B");
  std::replace(text.begin(), text.end(), '\0', '\1');
  return text;
}

/// The tokens of `after`, which is `before` with `replaced` replaced. The lexer looks past a semicolon only
/// for the end of a label or a comment, so only the text between the nearest two is read again.
std::vector<Token> retokenize(const Source& before, const std::vector<Token>& old, Range replaced,
                              const Source& after) {
  const auto size = static_cast<std::uint32_t>(after.text().size());
  // Wraps around if the text has shrunk, and back again when it is added.
  const auto growth = static_cast<std::uint32_t>(size - before.text().size());
  std::size_t first = 0;
  std::size_t last = old.size();
  Range window{0, size};
  for (std::size_t i = 0; i < last; ++i) {
    const Range range = old[i].range;
    if (before.text(range) != ";") continue;
    if (range.end <= replaced.begin) {
      first = i;
      window.begin = range.begin;
    } else if (range.begin >= replaced.end) {
      last = i + 1;
      window.end = range.end + growth;
    }
  }
  const Source part("", after.text(window));
  const std::vector<Token> fresh = tokenize(part);
  const auto is_open_label = [](const Source& source, const Token& token) {
    return source.text(token.range) == "\"";
  };
  if (std::ranges::any_of(old, std::bind_front(is_open_label, std::cref(before))) ||
      std::ranges::any_of(fresh, std::bind_front(is_open_label, std::cref(part))) ||
      std::ranges::count(fresh, TokenKind::Label, &Token::kind) > 0)
    return tokenize(after);
  // A new comment has swallowed the semicolon.
  if (window.end < size && part.text(fresh.back().range) != ";") return tokenize(after);
  std::vector<Token> tokens;
  tokens.reserve(old.size() + fresh.size());
  const auto append = [&](std::span<const Token> more, std::uint32_t shift) {
    for (const auto& [kind, type, range] : more)
      tokens.push_back({kind, type, {range.begin + shift, range.end + shift}});
  };
  append(std::span(old).first(first), 0);
  append(fresh, window.begin);
  append(std::span(old).subspan(last), growth);
  return tokens;
}

}  // namespace

Language language_of(std::string_view identifier, std::string_view uri, std::string_view text) {
  const std::string name = lowered(identifier);
  const bool holds_properties = is_among(lowered(uri.substr(uri.rfind('.') + 1)), " props pctl csl ");
  const bool holds_modules = text.find("endmodule") != std::string_view::npos;
  if (name.starts_with("prism"))
    return name.find("prop") != std::string::npos || (holds_properties && !holds_modules)
               ? Language::Properties
               : Language::Prism;
  // A client that knows only one language calls a model by that too.
  if (format_of(uri) == InputFormat::Prism && (name != "mkc" || holds_modules)) return Language::Prism;
  return holds_properties ? Language::Properties : Language::Mkc;
}

Document::Document(std::string uri, std::string text, Encoding encoding, Language language)
    : source_(std::move(uri), with_stable_start(std::move(text))),
      encoding_(encoding),
      language_(language),
      tokens_(tokenize(source_)) {
  measure();
}

Document::Document(const Document& before, const Fix& edit)
    : source_(before.uri(), with_stable_start(edited(before.source_, {&edit, 1}))),
      encoding_(before.encoding_),
      language_(before.language_),
      tokens_(retokenize(before.source_, before.tokens_, edit.range, source_)) {
  measure();
}

void Document::measure() {
  const std::string& bytes = source_.text();
  std::uint32_t total = 0;
  for (std::uint32_t begin = 0, end = 1; encoding_ != Encoding::Utf8 && begin < bytes.size(); begin = end++) {
    while (end < bytes.size() && !starts_code_point(bytes[end])) ++end;
    const std::uint32_t units = end - begin == 4 && encoding_ == Encoding::Utf16 ? 2 : 1;
    if (end - begin > units) surpluses_.push_back({end, total += end - begin - units});
  }
}

const Index& Document::index() const {
  if (!index_) index_.emplace(source_, tokens_);
  return *index_;
}

Document Document::changed(const Json& change) const {
  if (change["range"].is_null()) return {uri(), change["text"].text(), encoding_, language_};
  return {*this, Fix{range_of(change["range"]), change["text"].text()}};
}

std::uint32_t Document::units_before(std::uint32_t offset) const {
  const auto next = std::partition_point(surpluses_.begin(), surpluses_.end(),
                                         [&](const Surplus& surplus) { return surplus.end <= offset; });
  return offset - (next == surpluses_.begin() ? 0 : next[-1].total);
}

std::uint32_t Document::offset_of(const Json& position) const {
  const std::uint32_t number = position["line"].count();
  const std::uint32_t character = position["character"].count();
  const std::string& bytes = source_.text();
  if (number >= source_.line_count()) return static_cast<std::uint32_t>(bytes.size());
  const Range line = source_.line(number);
  // A position inside a character stands for its start.
  std::uint32_t offset = line.begin;
  for (std::uint32_t next = offset + 1; next <= line.end; ++next) {
    if (next < line.end && !starts_code_point(bytes[next])) continue;
    if (width({line.begin, next}) > character) break;
    offset = next;
  }
  return offset;
}

Range Document::range_of(const Json& range) const {
  const Range result{offset_of(range["start"]), offset_of(range["end"])};
  if (result.end < result.begin) throw Refusal(Fault::InvalidParams, "a range ends before it starts");
  return result;
}

Json Document::position(std::uint32_t offset) const {
  const std::uint32_t line = source_.line_of(offset);
  return object({{"line", line}, {"character", width({source_.line(line).begin, offset})}});
}

Json Document::range(Range range) const {
  return object({{"start", position(range.begin)}, {"end", position(range.end)}});
}

Json Document::location(Range place) const {
  return object({{"uri", uri()}, {"range", range(place)}});
}

Json Document::edits(std::span<const Fix> fixes) const {
  Json::Array result;
  for (const Fix& fix : fixes) result.push_back(object({{"range", range(fix.range)}, {"newText", fix.text}}));
  return result;
}

Json Document::workspace_edit(std::span<const Fix> fixes) const {
  return object({{"changes", object({{uri().c_str(), edits(fixes)}})}});
}

}  // namespace mkc::lsp
