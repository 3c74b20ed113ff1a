#pragma once

#include <cstddef>
#include <exception>
#include <span>
#include <string>
#include <string_view>

#include "compiler/syntax/ast.h"
#include "compiler/syntax/diagnostic.h"

namespace mkc {

/// Where the parser gave up on a run of tokens.
struct ParseFailure : std::exception {
  ParseFailure(std::size_t at, std::string wanted) : token(at), expected(std::move(wanted)) {}

  std::size_t token;     ///< One past the last if the run ended too soon.
  std::string expected;  ///< In the user's words.
};

inline constexpr std::string_view kStatement = "a statement";
inline constexpr std::string_view kValue = "a value";

/// Explains a failure. `next` is the token after the run, if there is one.
Diagnostic syntax_error(const Source& source, std::span<const Token> tokens, const Token* next,
                        const ParseFailure& failure);

/// How .mkc writes a typeset character, such as `^2` for `²`. Empty if it has no way.
std::string plain_spelling(std::string_view character);

Diagnostic unknown_character(std::string_view text, Range range);
Diagnostic missing_semicolon(const Token& last);

}  // namespace mkc
