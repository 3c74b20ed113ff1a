#include "compiler/matrix/cell_formula.h"

#include <algorithm>
#include <vector>

#include "compiler/matrix/numeral.h"
#include "compiler/syntax/parse.h"
#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc {
namespace {

bool is_greek(std::string_view name) {
  return is_among(
      lowered(name),
      " alpha beta gamma delta epsilon varepsilon zeta eta theta vartheta iota kappa lambda mu nu xi pi rho "
      "varrho sigma tau upsilon phi varphi chi psi omega ell ");
}

class Translator {
 public:
  Translator(std::string_view text, bool is_latex, bool is_sympy)
      : text_(text),
        is_sympy_(is_sympy),
        is_latex_(is_latex || text.find('\\') != std::string_view::npos),
        keeps_commas_(text.find('[') != std::string_view::npos) {}

  std::string run() && {
    while (!text_.empty()) step();
    return std::move(plain_);
  }

 private:
  /// What the text so far ends with.
  enum class Last : std::uint8_t { Sign, Number, Symbol, Word };

  bool take_any(std::initializer_list<std::string_view> words) {
    return std::ranges::any_of(words, [&](std::string_view word) { return take(text_, word); });
  }

  std::string_view take_while(const auto& holds) {
    std::size_t length = 0;
    while (length < text_.size() && holds(text_.substr(length))) ++length;
    return std::exchange(text_, text_.substr(length)).substr(0, length);
  }

  void put(std::string_view piece, Last kind) {
    plain_ += piece;
    last_ = kind;
    has_space_ = false;
  }

  void open(std::string_view bracket) {
    put(last_ == Last::Number || last_ == Last::Symbol ? "*" + std::string(bracket) : std::string(bracket),
        Last::Sign);
  }

  void step() {
    if (take_any({" ", "\t", "\n", "\r", "$", "`", "\\,", "\\;", "\\!", "\\ ", "\\left", "\\right",
                  "\\displaystyle"})) {
      has_space_ = true;
    } else if (take_any({"\\cdot", "\\times", "·", "⋅", "×"})) {
      put("*", Last::Sign);
    } else if (take(text_, "**")) {
      put("^", Last::Sign);
    } else if (take(text_, "−")) {
      put("-", Last::Sign);
    } else if (take_any({"\\frac", "\\dfrac", "\\tfrac", "\\nicefrac", "\\sfrac"})) {
      fraction();
    } else if (take_any({"sympy.", "sp.", "sym."}) || (is_in_call_ && take_any({"'", "\""}))) {
      return;
    } else if (const std::string_view before = text_; take_any({"S.Half", "S.One", "S.Zero"})) {
      put(before[2] == 'H' ? "(1/2)" : before[2] == 'O' ? " 1" : " 0", Last::Number);
    } else if (!is_latex_ && ((is_sympy_ && take_any({"S("})) ||
                              take_any({"Integer(", "Float(", "Symbol(", "sympify(", "nsimplify("}))) {
      open("(");
      is_in_call_ = true;
    } else if (take_any({"Rational(", "Fraction("})) {
      open("(");
      divides_at_comma_ = true;
    } else if (const std::string_view inside = text_.substr(1, text_.find_first_of("()", 1) - 1);
               text_[0] == '(' && last_ != Last::Sign &&
               (is_numeral(trimmed(inside)) ||
                inside.find_first_not_of("0123456789, ") == std::string_view::npos)) {
      // MATLAB's p(2) has an index, and `8 (80%)` is no product.
      const bool is_index = !has_space_ &&
                            inside.find_first_not_of("0123456789, ") == std::string_view::npos &&
                            last_ == Last::Symbol;
      put(is_index ? "_" + replaced(replaced(inside, " ", ""), ",", "_") : "(",
          is_index ? Last::Symbol : Last::Sign);
      text_.remove_prefix(is_index ? std::min(inside.size() + 2, text_.size()) : 1);
    } else if (take_any({"(", "{", "np.float64("})) {
      open("(");
    } else if (take_any({")", "}"})) {
      put(")", Last::Number);
    } else if (is_digit(text_[0]) || (text_[0] == '.' && text_.size() > 1 && is_digit(text_[1]))) {
      number();
    } else if (!name()) {
      put(text_[0] == ',' && std::exchange(divides_at_comma_, false) ? "/" : text_.substr(0, 1),
          text_[0] == ']' ? Last::Symbol : Last::Sign);
      text_.remove_prefix(1);
    }
  }

  /// That of a LaTeX command: a group, a command or one character.
  std::string_view take_argument() {
    text_ = trimmed(text_);
    if (text_.empty()) return {};
    std::size_t length = 1;
    for (int depth = text_[0] == '{' ? 1 : 0; depth > 0 && length < text_.size(); ++length)
      depth += text_[length] == '{' ? 1 : text_[length] == '}' ? -1 : 0;
    while (length < text_.size() &&
           (text_[0] == '\\' ? is_ascii_letter(text_[length]) : !starts_code_point(text_[length])))
      ++length;
    return std::exchange(text_, text_.substr(length)).substr(0, length);
  }

  void fraction() {
    constexpr int kDeepest = 30;
    open("((");
    for (const std::string_view closing : {")/(", "))"}) {
      Translator part(take_argument(), true, false);
      part.depth_ = depth_ + 1;
      put((depth_ < kDeepest ? std::move(part).run() : "") + std::string(closing), Last::Number);
    }
  }

  void number() {
    const auto at_digit = [](std::string_view rest) { return is_digit(rest[0]); };
    std::string digits(take_while(at_digit));
    const bool has_comma =
        text_.size() > 1 && text_[0] == ',' && is_digit(text_[1]) && !keeps_commas_ && !divides_at_comma_;
    if (take_any({".", "{,}"}) || (has_comma && take(text_, ",")))
      digits += "." + std::string(take_while(at_digit));
    if (digits.ends_with('.')) digits.pop_back();
    const std::string_view before = text_;
    const bool has_mark = take_any({"e", "E"});
    const std::string sign = take(text_, "-") ? "e-" : take(text_, "+") ? "e+" : "e";
    const std::string_view exponent = take_while(at_digit);
    if (has_mark && !exponent.empty()) {
      digits += sign + std::string(exponent);
    } else {
      text_ = before;
    }
    put(take_any({"%", "\\%"}) ? " (" + digits + "/100)" : " " + digits, Last::Number);
  }

  /// False if there is none.
  bool name() {
    const std::string_view before = text_;
    const auto at_letter = [](std::string_view rest) { return is_ascii_letter(rest[0]); };
    std::string word;
    if (take(text_, "\\[")) {
      word = lowered(take_while(at_letter));
      if (!is_greek(word) || !take(text_, "]")) word.clear();
    } else if (take(text_, "\\")) {
      word = take_while(at_letter);
      if (!is_greek(word)) word.clear();
    } else if (take(text_, "Subscript[")) {
      word = replaced(replaced(take_while([](std::string_view rest) { return rest[0] != ']'; }), " ", ""),
                      ",", "_");
      if (!take(text_, "]")) word.clear();
    } else if (is_latex_ && is_ascii_letter(text_[0])) {
      word = take_argument();
    } else {
      word = take_while([](std::string_view rest) {
        return is_word_byte(rest[0]) && !rest.starts_with("−") && !rest.starts_with("·") &&
               !rest.starts_with("⋅") && !rest.starts_with("×") && !rest.starts_with("_{");
      });
    }
    if (word.empty()) {
      text_ = before;
      return false;
    }
    if (take(text_, "_")) {
      word += '_';
      for (const char c : take_argument())
        word += c == ','                                  ? "_"
                : is_word_byte(c) || c == '+' || c == '-' ? std::string(1, c == '+'   ? 'p'
                                                                           : c == '-' ? 'm'
                                                                                      : c)
                                                          : "";
    }
    const bool multiplies =
        last_ == Last::Number ? !has_space_ || is_symbol(word) : last_ == Last::Symbol && is_symbol(word);
    const bool is_keyword =
        std::ranges::all_of(word, is_ascii_letter) && kind_of_word(word) != TokenKind::Name;
    put((multiplies ? "*" : " ") + std::string(is_keyword ? kKeywordShield : "") + word,
        is_symbol(word) ? Last::Symbol : Last::Word);
    return true;
  }

  std::string_view text_;
  bool is_sympy_;
  bool is_latex_;
  bool keeps_commas_;  ///< They separate subscripts. Else one between digits is a decimal comma.
  bool divides_at_comma_ = false;
  bool is_in_call_ = false;  ///< One of SymPy's, whose argument may be in quotes.
  bool has_space_ = false;
  int depth_ = 0;
  Last last_ = Last::Sign;
  std::string plain_;
};

}  // namespace

// Only such a name multiplies its neighbour without a sign, so that `no data` and `sqrt(2)` stay errors.
bool is_symbol(std::string_view name) {
  const std::string_view stem = name.substr(0, name.find_first_of("_0123456789"));
  return code_points(stem) == 1 || is_greek(stem);
}

bool looks_like_sympy(std::string_view text) {
  for (std::size_t at = text.find("S("); at != std::string_view::npos; at = text.find("S(", at + 1)) {
    const std::string_view rest =
        text.substr(std::min(text.find_first_not_of("0123456789", at + 2), text.size()));
    if (!rest.starts_with(')') || (rest.size() > 2 && rest[1] == '/' && is_digit(rest[2]))) return true;
  }
  return text.find("Matrix(") != std::string_view::npos;
}

std::string plain_formula(std::string_view text, bool is_latex, bool is_sympy) {
  return Translator(text, is_latex, is_sympy).run();
}

}  // namespace mkc
