#pragma once

#include <string>
#include <string_view>

namespace mkc {

/// It stands before a name that .mkc would take for a keyword.
inline constexpr std::string_view kKeywordShield = "keyword__";

/// Whether it is one letter or a Greek one, perhaps with a subscript.
bool is_symbol(std::string_view name);

/// Whether `S(2)` in a file is SymPy's number 2, and not an entry of a vector S.
bool looks_like_sympy(std::string_view text);

/// A formula as a spreadsheet, a program or LaTeX writes it, in the signs of .mkc. What it does not know, it
/// leaves for the parser to refuse.
std::string plain_formula(std::string_view text, bool is_latex, bool is_sympy);

}  // namespace mkc
