#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "compiler/program/names.h"
#include "compiler/syntax/ast.h"

namespace mkc::lsp {

/// What can be renamed: one name, or a whole family such as `x[i]`.
struct Entity {
  std::string name;          ///< The stem of a family.
  std::optional<Role> role;  ///< None for a `for` variable or an argument.
  bool is_family = false;
  Range range;      ///< Of the name, where it is first declared.
  Range statement;  ///< That declares it, without the semicolon.
};

struct Occurrence {
  Range range;  ///< May be part of a token: a letter of `aba`, or the stem of `x_1`.
  std::uint32_t entity;
  bool declares = false;
  /// The plain spelling of what is meant, or `x[]` where the subscripts would have to be evaluated.
  std::string subject;
  bool is_letter = false;  ///< One of several in its token.
};

/// Which declaration each name in a text refers to. It evaluates nothing and needs no parse, so it is quick
/// whatever the text says, and is as good on a text with errors.
struct Index {
  Index(const Source& source, std::vector<Token> all_tokens);

  /// The occurrence that holds `offset`, or else ends there. Null if there is none.
  const Occurrence* occurrence_at(std::uint32_t offset) const;
  /// The token that holds `offset`, or null.
  const Token* token_at(std::uint32_t offset) const;
  /// The first keyword, where what concerns the whole text is shown. Empty if there is none.
  Range first_keyword() const;

  std::vector<Token> tokens;
  std::vector<Entity> entities;
  std::vector<Occurrence> occurrences;  ///< In the order of the text.
};

}  // namespace mkc::lsp
