#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compiler/syntax/ast.h"
#include "compiler/syntax/diagnostic.h"
#include "runtime/support/budget.h"

namespace mkc {

/// Every token, comments included. What is no token of the language is one of the kind Unknown.
std::vector<Token> tokenize(const Source& source);

/// The kind of the token that `text` is, or Unknown if it is not just one.
TokenKind kind_of_word(const std::string& text);

/// Parses as much as it can. A statement with an error is kept, marked as broken.
Ast parse(const Source& source, const Budget& budget, Diagnostics& diagnostics);
/// The same, for a caller that has the tokens already.
Ast parse(const Source& source, std::vector<Token> all_tokens, const Budget& budget,
          Diagnostics& diagnostics);

/// Parses `NAME=VALUE,...` into Definition nodes. Throws InputError.
std::vector<Node> parse_bindings(const Source& source, const Budget& budget);

/// Parses one expression. Absent if `text` is not one.
std::optional<Node> parse_value(const std::string& text, const Budget& budget);

/// Parses one expression. Throws InputError.
Node parse_question(const Source& source, const Budget& budget);

/// Parses one word into a Word node. Throws InputError.
Node parse_word(const Source& source, const Budget& budget);

/// Source text that parses to the statement. It may hold definitions, transitions, patterns and expressions.
std::string unparse(const Statement& statement);

}  // namespace mkc
