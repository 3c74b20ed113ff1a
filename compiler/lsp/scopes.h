#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>
#include <string_view>
#include <vector>

#include "compiler/syntax/ast.h"

namespace mkc::lsp {

/// What a name does, judging by where it stands.
enum class Site : std::uint8_t {
  None,      ///< It is not a name.
  Opening,   ///< It stands where a keyword should.
  Declared,  ///< It starts an item of `const`, `def`, `param` or `generators`, or is in a `state`.
  Listed,    ///< It is an item of `states`, which declares it if it is new.
  Target,    ///< It starts an item of `action`, `probability`, `weight` or `rate`.
  Letters,   ///< It is part of a word.
  Bound,     ///< It introduces a `for` variable or an argument.
  Value,
};

/// One statement, read from its tokens alone, so that half a statement reads as well as a whole one.
class StatementScopes {
 public:
  /// `tokens` are not empty, and hold no comment and no semicolon.
  StatementScopes(const Source& source, std::vector<Token> tokens);

  std::optional<Keyword> keyword() const { return keyword_; }
  const std::vector<Token>& tokens() const { return tokens_; }
  /// Empty past either end.
  std::string_view text(std::size_t token) const {
    return token < tokens_.size() ? source_.text(tokens_[token].range) : std::string_view();
  }
  Site site(std::size_t token) const { return sites_[token]; }
  /// Whether an operator may follow the token.
  bool ends_operand(std::size_t token) const;

  /// The token after a name and its subscripts.
  std::size_t after_reference(std::size_t name) const;

  /// The tokens that introduce the locals in scope at `token`.
  std::vector<std::size_t> locals_at(std::size_t token) const;
  /// The token that introduces the local which `token` names, if it names one.
  std::optional<std::size_t> binder_of(std::size_t token) const;

 private:
  /// A `for` variable is in scope in the items before its clauses, and in the clauses after its own.
  struct Local {
    std::size_t token;
    std::size_t depth;
    std::size_t items_begin = 0;
    std::size_t items_end = 0;
    std::size_t begin = SIZE_MAX;
    std::size_t end = SIZE_MAX;

    bool is_visible_at(std::size_t at) const {
      return (items_begin <= at && at < items_end) || (begin <= at && at < end);
    }
  };
  /// The statement itself, or a bracket that is open.
  struct Level {
    std::size_t opener;
    bool is_word;
    std::optional<std::size_t> first_clause;
    std::vector<std::size_t> loops;  ///< Places in `locals_`.
  };

  void read(std::size_t token);
  Site read_name(std::size_t token);
  bool is_whole_item(std::size_t name) const;
  bool is_exponent(std::size_t token) const;
  void end_item(std::size_t token);

  const Source& source_;
  std::vector<Token> tokens_;
  std::optional<Keyword> keyword_;
  std::vector<Site> sites_;
  std::vector<Local> locals_;
  std::vector<Level> levels_;
  std::vector<std::size_t> arguments_;  ///< The places in `locals_` of those of the current item.
  bool is_in_pattern_ = false;          ///< Between a `for` and its `in`.
  bool is_in_head_ = true;              ///< Before the `=` of the current item.
};

/// The tokens of each statement, as StatementScopes takes them.
std::vector<std::vector<Token>> cut_into_statements(const Source& source, std::span<const Token> tokens);

}  // namespace mkc::lsp
