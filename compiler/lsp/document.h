#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "compiler/lsp/index.h"
#include "compiler/lsp/json.h"
#include "compiler/syntax/input_format.h"

namespace mkc::lsp {

/// What the `character` of a position counts.
enum class Encoding : std::uint8_t { Utf8, Utf16, Utf32 };

/// A PRISM model gets diagnostics and commands, and its properties those of their syntax. Neither gets more.
enum class Language : std::uint8_t { Mkc, Prism, Properties };

/// From the `languageId` of a client, or where that does not tell, from the extension.
Language language_of(std::string_view identifier, std::string_view uri, std::string_view text);

/// One version of a text that is open in the editor, and the protocol's view of its places.
class Document {
 public:
  Document(std::string uri, std::string text, Encoding encoding, Language language = Language::Mkc);

  const std::string& uri() const { return source_.name(); }
  const Source& source() const { return source_; }
  const Index& index() const;
  Language language() const { return language_; }
  InputFormat format() const { return language_ == Language::Mkc ? InputFormat::Mkc : InputFormat::Prism; }

  /// The version after one of the `contentChanges` of the protocol.
  Document changed(const Json& change) const;

  /// A position past the end of its line, or of the text, stands for that end.
  std::uint32_t offset_of(const Json& position) const;
  Range range_of(const Json& range) const;

  /// The length of `range` in the units of the encoding.
  std::uint32_t width(Range range) const { return units_before(range.end) - units_before(range.begin); }
  Json position(std::uint32_t offset) const;
  Json range(Range range) const;
  Json location(Range place) const;
  Json edits(std::span<const Fix> fixes) const;
  Json workspace_edit(std::span<const Fix> fixes) const;

 private:
  /// The end of a character that has more bytes than units, and how many more the text has up to there.
  struct Surplus {
    std::uint32_t end;
    std::uint32_t total;
  };

  Document(const Document& before, const Fix& edit);

  void measure();
  std::uint32_t units_before(std::uint32_t offset) const;

  Source source_;
  Encoding encoding_;
  Language language_;
  std::vector<Surplus> surpluses_;
  std::vector<Token> tokens_;
  mutable std::optional<Index> index_;
};

}  // namespace mkc::lsp
