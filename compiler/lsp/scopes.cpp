#include "compiler/lsp/scopes.h"

#include <algorithm>

namespace mkc::lsp {

StatementScopes::StatementScopes(const Source& source, std::vector<Token> tokens)
    : source_(source), tokens_(std::move(tokens)), sites_(tokens_.size(), Site::None) {
  if (tokens_[0].kind == TokenKind::Keyword)
    keyword_ =
        static_cast<Keyword>(std::find(kKeywords.begin(), kKeywords.end(), text(0)) - kKeywords.begin());
  levels_.push_back({0, keyword_ == Keyword::Relations});
  for (std::size_t token = 0; token < tokens_.size(); ++token) read(token);
}

bool StatementScopes::ends_operand(std::size_t token) const {
  const std::string_view last = text(token);
  return tokens_[token].kind == TokenKind::Name || tokens_[token].kind == TokenKind::Number ||
         tokens_[token].kind == TokenKind::Label || last == ")" || last == "]" || last == "}" ||
         last == "true" || last == "false";
}

bool StatementScopes::is_exponent(std::size_t token) const {
  return text(token - 1) == "^" || (text(token - 1) == "-" && text(token - 2) == "^");
}

std::size_t StatementScopes::after_reference(std::size_t name) const {
  std::size_t next = name + 1;
  for (int depth = 0; next < tokens_.size() && (depth > 0 || (next == name + 1 && text(next) == "[")); ++next)
    depth += text(next) == "[" ? 1 : text(next) == "]" ? -1 : 0;
  return next;
}

bool StatementScopes::is_whole_item(std::size_t name) const {
  const std::size_t next = after_reference(name);
  return next == tokens_.size() || text(next) == "," || text(next) == "for" || text(next) == "if";
}

void StatementScopes::end_item(std::size_t token) {
  for (const std::size_t argument : arguments_) locals_[argument].end = token;
  arguments_.clear();
  is_in_head_ = true;
}

void StatementScopes::read(std::size_t token) {
  if (tokens_[token].kind == TokenKind::Name) {
    sites_[token] = read_name(token);
    return;
  }
  const std::string_view current = text(token);
  is_in_pattern_ =
      current == "for" || (is_in_pattern_ && (current == "[" || current == "," || current == "]"));
  if (is_in_pattern_ && current != "for") return;
  Level& level = levels_.back();
  const bool is_outermost = levels_.size() == 1;
  if (current == "(" || current == "[" || current == "{") {
    levels_.push_back({token, level.is_word && current == "(" && !is_exponent(token)});
  } else if ((current == ")" || current == "]" || current == "}") && !is_outermost) {
    for (const std::size_t loop : level.loops) locals_[loop].end = token;
    levels_.pop_back();
  } else if (current == "for" || (current == "if" && token > 0 && ends_operand(token - 1))) {
    for (const std::size_t loop : level.loops) locals_[loop].begin = std::min(locals_[loop].begin, token);
    if (!level.first_clause) level.first_clause = token;
    level.is_word = false;
    if (is_outermost) end_item(token);
  } else if (is_outermost && current == ",") {
    end_item(token);
  } else if (is_outermost && current == "=") {
    is_in_head_ = false;
  }
}

Site StatementScopes::read_name(std::size_t token) {
  if (token == 0) return Site::Opening;
  Level& level = levels_.back();
  const std::string_view previous = text(token - 1);
  const bool is_outermost = levels_.size() == 1;
  if (is_in_pattern_) {
    is_in_pattern_ = previous != "for";
    level.loops.push_back(locals_.size());
    locals_.push_back({token, is_outermost ? 0 : levels_.size(), level.opener, *level.first_clause});
    return Site::Bound;
  }
  const bool is_in_item = !levels_[0].first_clause;
  const bool is_argument = keyword_ == Keyword::Def
                               ? is_in_head_ && levels_.size() == 2 && text(level.opener) == "("
                               : keyword_ == Keyword::Action && is_outermost && previous == ":";
  if (is_in_item && is_argument) {
    arguments_.push_back(locals_.size());
    locals_.push_back({.token = token, .depth = 1, .begin = token});
    return Site::Bound;
  }
  if (is_in_item && keyword_ == Keyword::State) return Site::Declared;
  if (level.is_word) return is_exponent(token) ? Site::Value : Site::Letters;
  if (!keyword_ || !is_outermost || !is_in_item || (token > 1 && previous != ",")) return Site::Value;
  switch (*keyword_) {
    case Keyword::Const:
    case Keyword::Def:
    case Keyword::Query:
    case Keyword::Param:
    case Keyword::Generators: return Site::Declared;
    case Keyword::Action:
    case Keyword::Probability:
    case Keyword::Rate:
    case Keyword::Weight: return Site::Target;
    case Keyword::States: return is_whole_item(token) ? Site::Listed : Site::Value;
    default: return Site::Value;
  }
}

std::vector<std::size_t> StatementScopes::locals_at(std::size_t token) const {
  std::vector<std::size_t> binders;
  for (const Local& local : locals_) {
    if (local.is_visible_at(token)) binders.push_back(local.token);
  }
  return binders;
}

std::optional<std::size_t> StatementScopes::binder_of(std::size_t token) const {
  if (site(token) == Site::Bound) return token;
  const bool is_bare_word = site(token) == Site::Letters && text(token + 1) != "[";
  if (site(token) != Site::Value && site(token) != Site::Listed && !is_bare_word) return {};
  const Local* innermost = nullptr;
  for (const Local& local : locals_) {
    if (!local.is_visible_at(token) || text(local.token) != text(token)) continue;
    if (innermost == nullptr || local.depth >= innermost->depth) innermost = &local;
  }
  return innermost != nullptr ? std::optional(innermost->token) : std::nullopt;
}

std::vector<std::vector<Token>> cut_into_statements(const Source& source, std::span<const Token> tokens) {
  std::vector<std::vector<Token>> statements;
  bool is_open = false;
  for (const Token& token : tokens) {
    if (token.kind == TokenKind::Comment) continue;
    const bool is_end = source.text(token.range) == ";";
    if (!is_end && (!is_open || token.kind == TokenKind::Keyword)) statements.emplace_back();
    if (!is_end) statements.back().push_back(token);
    is_open = !is_end;
  }
  return statements;
}

}  // namespace mkc::lsp
