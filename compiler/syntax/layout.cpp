// The formatter. It chooses the white space before each token. Where the writer broke a line inside a
// statement it stays broken, since such breaks often show the rows of a matrix or the cases of a rule.

#include "compiler/syntax/layout.h"

#include <algorithm>
#include <unordered_set>

#include "compiler/syntax/parse.h"
#include "runtime/support/ensure.h"
#include "runtime/support/unicode.h"

namespace mkc {
namespace {

constexpr std::size_t kIndent = 2;

bool is_one_of(std::string_view token, std::string_view characters) {
  return token.size() == 1 && characters.find(token[0]) != std::string_view::npos;
}

struct Gap {
  std::size_t breaks = 0;
  std::size_t spaces = 0;
};

class Layout {
 public:
  Layout(const Source& source, const Ast& ast) : source_(source), tokens_(ast.tokens) {
    for (const Statement& statement : ast.statements) {
      for (const Node& node : statement.items) mark(node, false);
      for (const Node& node : statement.clauses) mark(node, false);
    }
    for (std::size_t i = 0; i < tokens_.size(); ++i) place(i);
    gaps_.push_back({.breaks = tokens_.empty() ? 0U : 1U});
    align_comments();
  }

  std::vector<Fix> edits() const {
    const std::string_view ending = source_.line_count() > 1
                                        ? source_.text({source_.line(0).end, source_.line(1).begin})
                                        : std::string_view("\n");
    std::vector<Fix> result;
    for (std::size_t i = 0; i < gaps_.size(); ++i) {
      std::string space;
      for (std::size_t line = 0; line < gaps_[i].breaks; ++line) space += ending;
      space.append(gaps_[i].spaces, ' ');
      if (space != source_.text(before(i))) result.push_back({before(i), space});
    }
    return result;
  }

 private:
  std::string_view text(std::size_t token) const { return source_.text(tokens_[token].range); }
  bool is_comment(std::size_t token) const { return tokens_[token].kind == TokenKind::Comment; }
  bool is_line_comment(std::size_t token) const {
    return is_comment(token) && !text(token).starts_with("/*");
  }

  Range before(std::size_t token) const {
    return {token == 0 ? 0 : tokens_[token - 1].range.end,
            token < tokens_.size() ? tokens_[token].range.begin
                                   : static_cast<std::uint32_t>(source_.text().size())};
  }

  /// Finds the places that take no space for a reason that only the tree shows. Arithmetic is compact in a
  /// subscript and in a range, as in `s[i+1]` and `1..n-1`.
  void mark(const Node& node, bool is_compact) {
    if (node.kind == Syntax::Negative) tight_.insert(node[0].range.begin);
    for (std::size_t i = 0; i < node.children.size(); ++i) {
      const Node& child = node[i];
      if (node.kind == Syntax::Word && i > 0 && node[i - 1].range.end == child.range.begin)
        tight_.insert(child.range.begin);
      if (child.kind == Syntax::Operator && is_one_of(child.text, "+-*/%") &&
          (is_compact || is_fraction(node, i))) {
        tight_.insert({child.range.begin, node[i + 1].range.begin});
      }
      mark(child, is_compact || node.kind == Syntax::Interval || (node.kind == Syntax::Index && i > 0));
    }
  }

  /// `x / 1/2` would suggest a grouping that it does not have.
  static bool is_fraction(const Node& chain, std::size_t slash) {
    const Node& top = chain[slash - 1];
    return slash == 1 && chain[slash].text == "/" && chain[slash + 1].kind == Syntax::Number &&
           (top.kind == Syntax::Negative ? top[0] : top).kind == Syntax::Number;
  }

  bool takes_space(std::size_t token) const {
    const std::string_view left = text(token - 1);
    const std::string_view right = text(token);
    if (is_comment(token)) return true;
    if (is_one_of(right, ",;:)]}")) return false;
    if (is_comment(token - 1)) return true;
    if (is_one_of(left, "([{^") || right == "^" || left == ".." || right == "..") return false;
    if (tight_.contains(tokens_[token].range.begin)) return false;
    const bool follows_operand = tokens_[token - 1].kind == TokenKind::Name || is_one_of(left, ")]");
    // In a word, `a (b c)` is a product. Anywhere else it is a call.
    return !(follows_operand && (right == "[" || (right == "(" && !is_in_word_)));
  }

  void place(std::size_t token) {
    const std::string_view current = text(token);
    const Range old = before(token);
    Gap gap{.breaks = std::min<std::size_t>(source_.line_of(old.end) - source_.line_of(old.begin), 2)};
    if (token == 0 || (is_one_of(current, ",;") && !is_line_comment(token - 1))) gap.breaks = 0;
    if (tokens_[token].kind == TokenKind::Keyword && is_line_used_)
      gap.breaks = std::max<std::size_t>(gap.breaks, 1);
    const bool closes = is_one_of(current, ")]}");
    if (gap.breaks > 0) {
      const std::size_t outer = brackets_.empty() ? 0 : brackets_.back().indent;
      indent_ = gap.spaces = is_in_statement_ && !closes ? outer + kIndent : outer;
      is_line_used_ = false;
    } else {
      gap.spaces = token > 0 && takes_space(token) ? 1 : 0;
    }
    gaps_.push_back(gap);
    if (is_comment(token)) return;
    is_line_used_ = true;
    is_in_statement_ = current != ";";
    if (tokens_[token].kind == TokenKind::Keyword || current == "for") is_in_word_ = current == "relations";
    if (is_one_of(current, "([{")) {
      brackets_.push_back({indent_, is_in_word_});
      const bool is_exponent = text(token - 1) == "^" || text(token - 1) == "-";
      is_in_word_ = is_in_word_ && current == "(" && !is_exponent;
    } else if (closes) {
      is_in_word_ = brackets_.back().is_in_word;
      brackets_.pop_back();
    }
  }

  /// The comments that end neighbouring lines start in one column.
  void align_comments() {
    std::vector<std::pair<std::size_t, std::size_t>> run;  // Each comment, and where its line's code ends.
    const auto finish = [&] {
      std::size_t widest = 0;
      for (const auto& [token, width] : run) widest = std::max(widest, width);
      for (const auto& [token, width] : run) gaps_[token].spaces = widest - width + 2;
      run.clear();
    };
    std::size_t column = 0;
    for (std::size_t i = 0; i < tokens_.size(); ++i) {
      if (gaps_[i].breaks > 0) {
        if (gaps_[i].breaks > 1 || run.empty() || run.back().first != i - 1) finish();
        column = 0;
      } else if (i > 0 && is_line_comment(i)) {
        run.emplace_back(i, column);
      }
      const std::size_t line_break = text(i).find_last_of("\r\n");
      column = line_break == std::string_view::npos ? column + gaps_[i].spaces + code_points(text(i))
                                                    : code_points(text(i).substr(line_break + 1));
    }
    finish();
  }

  struct Bracket {
    std::size_t indent;  ///< Of the line that opens it.
    bool is_in_word;
  };

  const Source& source_;
  const std::vector<Token>& tokens_;
  std::unordered_set<std::uint32_t> tight_;  ///< Where the tokens start that take no space before them.
  std::vector<Gap> gaps_;                    ///< Before each token, and after the last.
  std::vector<Bracket> brackets_;
  std::size_t indent_ = 0;
  bool is_line_used_ = false;  ///< By more than comments.
  bool is_in_statement_ = false;
  bool is_in_word_ = false;
};

}  // namespace

std::vector<Fix> lay_out(const Source& source, const Ast& ast) {
  std::vector<Fix> edits = Layout(source, ast).edits();
  if (edits.empty()) return edits;
  const Source result("", edited(source, edits));
  const std::vector<Token> tokens = tokenize(result);
  ensure(std::equal(
             tokens.begin(), tokens.end(), ast.tokens.begin(), ast.tokens.end(),
             [&](const Token& a, const Token& b) { return result.text(a.range) == source.text(b.range); }),
         "formatting keeps every token");
  return edits;
}

std::string edited(const Source& source, std::span<const Fix> edits) {
  std::string text;
  std::uint32_t done = 0;
  for (const Fix& edit : edits) {
    text.append(source.text({done, edit.range.begin})).append(edit.text);
    done = edit.range.end;
  }
  return text.append(source.text(), done);
}

}  // namespace mkc
