#include "compiler/syntax/syntax_error.h"

#include <fmt/format.h>

#include <utility>
#include <vector>

#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc {
namespace {

/// Characters from typeset mathematics and from other languages.
constexpr std::pair<std::string_view, std::string_view> kPlainSpellings[]{
    {"−", "-"},   {"–", "-"},   {"—", "-"},   {"‐", "-"},  {"·", "*"},   {"⋅", "*"},  {"×", "*"},
    {"∗", "*"},   {"÷", "/"},   {"⁄", "/"},   {"→", "->"}, {"↦", "->"},  {"⟶", "->"}, {"≤", "<="},
    {"⩽", "<="},  {"≥", ">="},  {"⩾", ">="},  {"≠", "!="}, {"∈", "in"},  {"…", ".."}, {"∧", "and"},
    {"∨", "or"},  {"¬", "not"}, {"&", "and"}, {"|", "or"}, {"!", "not"}, {"𝟙", "1"},  {"⁰", "^0"},
    {"¹", "^1"},  {"²", "^2"},  {"³", "^3"},  {"⁴", "^4"}, {"⁵", "^5"},  {"⁶", "^6"}, {"⁷", "^7"},
    {"⁸", "^8"},  {"⁹", "^9"},  {"⁻", "^-"},  {"₀", "_0"}, {"₁", "_1"},  {"₂", "_2"}, {"₃", "_3"},
    {"₄", "_4"},  {"₅", "_5"},  {"₆", "_6"},  {"₇", "_7"}, {"₈", "_8"},  {"₉", "_9"}, {"½", "1/2"},
    {"⅓", "1/3"}, {"⅔", "2/3"}, {"¼", "1/4"}, {"¾", "3/4"}};

/// The innermost bracket that `tokens` leave open.
const Token* open_bracket(const Source& source, std::span<const Token> tokens) {
  std::vector<const Token*> open;
  for (const Token& token : tokens) {
    const std::string_view text = source.text(token.range);
    if (text == "(" || text == "[" || text == "{") open.push_back(&token);
    if ((text == ")" || text == "]" || text == "}") && !open.empty()) open.pop_back();
  }
  return open.empty() ? nullptr : open.back();
}

bool ends_in_decimal_comma(const Source& source, std::span<const Token> tokens) {
  if (tokens.size() < 3) return false;
  const std::span<const Token> last = tokens.last(3);
  return last[0].kind == TokenKind::Number && last[2].kind == TokenKind::Number &&
         source.text({last[0].range.end, last[2].range.begin}) == ",";
}

Hint hint_for_start(const Token& found, std::string_view text) {
  if (text == "for") return "clauses go last, as in `param x[i] for i in 1..n;`";
  if (found.kind == TokenKind::Number && found.range.begin == 0)
    return "if this is a matrix, add --input csv";
  const std::vector<std::string> keywords(kKeywords.begin(), kKeywords.end());
  return did_you_mean(text, found.range, keywords,
                      "a statement starts with one of: " + joined(keywords, " "));
}

Hint hint_for(const Source& source, std::span<const Token> before, const Token* found,
              std::string_view expected) {
  const std::string_view text = found != nullptr ? source.text(found->range) : "";
  const std::string_view previous = before.empty() ? "" : source.text(before.back().range);
  const std::string_view keyword = before.empty() ? "" : source.text(before.front().range);
  const bool is_atom =
      found != nullptr && (found->kind == TokenKind::Name || found->kind == TokenKind::Number);
  if (text == "if" && expected == kValue) return "put `if ... then ... else ...` in parentheses";
  if (text == "else" && expected != kValue && expected != "a name")
    return "a choice reads `if CONDITION then A else B`";
  if (text == "*" && previous == "*") return "a power is written with `^`";
  if (text == "==" && expected == "`=`") return {"write `=`", Fix{found->range, "="}};
  if (text == "=" && (expected == "`then`" || expected == "`)`"))
    return {"compare with `==`", Fix{found->range, "=="}};
  if (previous == "," && (text == ";" || text == "]" || text == "}")) return "remove the last comma";
  if (previous == "%" && expected == kValue) return "`%` is the remainder; write a percentage as a fraction";
  if (text == "mod") return {"the remainder is written `%`", Fix{found->range, "%"}};
  if (text == "," && before.size() > 1 && source.text(before[before.size() - 2].range) == "for")
    return "each variable has its own clause, as in `for i in 1..n for j in 1..n`";
  if ((keyword == "transitions" || keyword == "rates") && ends_in_decimal_comma(source, before))
    return "a decimal has a point, as in `0.5`";
  if (expected == "`else`") return "an `if` always has an `else`";
  if (is_atom && !before.empty() && before.back().kind == TokenKind::Number && keyword != "relations") {
    return "a product is written with `*`, and items are separated by `,`";
  }
  if (expected == "`)`" || expected == "`]`" || expected == "`}`") {
    if (const Token* open = open_bracket(source, before)) {
      return fmt::format("the `{}` on line {} is still open", source.text(open->range),
                         source.line_of(open->range.begin) + 1);
    }
  }
  if (expected == "`;`" && is_atom) return "items are separated by `,`";
  if (keyword == "action") return "an action reads `a: s -> IMAGE` or `a: {1 -> 2, 2 -> 1}`";
  if (keyword == "transitions") return "a transition reads `FROM -> TO: PROBABILITY`";
  if (keyword == "rates")
    return "an edge reads `FROM -> TO: RATE`; a generator gets its rate from `rate a = RATE`";
  if (keyword == "relations") return "a relation reads `WORD = WORD`, such as `(ab)^2 = 1`";
  return {};
}

}  // namespace

Diagnostic unknown_character(std::string_view text, Range range) {
  if (text.starts_with("/*")) {
    return error("open-comment", {range.begin, range.begin + 2}, "this comment never ends",
                 "close it with `*/`");
  }
  const auto point = static_cast<std::uint32_t>(first_code_point(text));
  const bool is_control = point < 0x20 || (point >= 0x7F && point < 0xA0);
  const std::string shown = is_control     ? fmt::format("U+{:04X}", point)
                            : point < 0x80 ? fmt::format("`{}`", text)
                                           : fmt::format("`{}` (U+{:04X})", text, point);
  Hint hint = is_control ? "a .mkc file is plain text" : "";
  if (is_among(text, " \" ' “ ” ‘ ’ "))
    hint = "a label stands on one line between two `\"`, as in `\"no rain\"`";
  if (const std::string plain = plain_spelling(text); !plain.empty()) hint = fmt::format("write `{}`", plain);
  return error("unknown-character", range, fmt::format("the character {} has no meaning here", shown), hint);
}

std::string plain_spelling(std::string_view character) {
  for (const auto& [typeset, plain] : kPlainSpellings) {
    if (character == typeset) return std::string(plain);
  }
  // East Asian keyboards have a wide form of each ASCII character.
  const char32_t point = first_code_point(character);
  return point >= U'！' && point <= U'～' ? std::string(1, static_cast<char>(point - U'！' + '!')) : "";
}

Diagnostic missing_semicolon(const Token& last) {
  const Range end{last.range.end, last.range.end};
  return error("missing-semicolon", end, "expected `;` at the end of this statement",
               {"add `;`", Fix{end, ";"}});
}

Diagnostic syntax_error(const Source& source, std::span<const Token> tokens, const Token* next,
                        const ParseFailure& failure) {
  const std::span<const Token> before = tokens.first(std::min(failure.token, tokens.size()));
  const Token* found = failure.token < tokens.size() ? &tokens[failure.token] : next;
  const std::string_view text = found != nullptr ? source.text(found->range) : "";
  if (found != nullptr && found->kind == TokenKind::Unknown) return unknown_character(text, found->range);
  if (found != nullptr && failure.expected == kStatement) {
    return error("unknown-statement", found->range,
                 fmt::format("no statement starts with `{}`", excerpt(text)), hint_for_start(*found, text));
  }
  const std::uint32_t end = before.empty() ? 0 : before.back().range.end;
  const bool is_on_same_line = found != nullptr && source.line_of(found->range.begin) == source.line_of(end);
  if (is_on_same_line && (found->kind == TokenKind::Keyword || found->kind == TokenKind::Reserved) &&
      (failure.expected == "a name" || (found->kind == TokenKind::Keyword && failure.expected[0] == 'a'))) {
    return error("reserved-word", found->range,
                 fmt::format("`{}` is a reserved word, and cannot be a name", text), "choose another name");
  }
  const Hint hint = hint_for(source, before, found, failure.expected);
  if (found == nullptr || (found->kind == TokenKind::Keyword && !is_on_same_line)) {
    return error("syntax", {end, end}, fmt::format("expected {} here", failure.expected), hint);
  }
  if (failure.expected == "`;`") {
    return error("syntax", found->range, fmt::format("unexpected `{}`", excerpt(text)),
                 is_on_same_line ? hint : "the line before may lack a `,` or a `;`");
  }
  return error("syntax", found->range,
               fmt::format("expected {}, but found `{}`", failure.expected, excerpt(text)), hint);
}

}  // namespace mkc
