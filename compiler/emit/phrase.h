#pragma once

#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

namespace mkc {

/// What a piece of mkc's plain text is, which decides how it is typeset.
enum class Script : std::uint8_t {
  Text,
  Formula,
  Word,     ///< Letters stand one space apart.
  Letters,  ///< Each character is a letter.
  Kleene,
};

struct Atom {
  enum class Kind : std::uint8_t { Name, Number, Sign, Text };

  Kind kind;
  std::string base;
  std::vector<std::string> subscripts;
  std::string superscript;
};

/// Mathematics on one line.
using Phrase = std::vector<Atom>;

Phrase phrase_of(std::string_view text, Script script);
/// About how wide it is, in ems.
double width_of(const Phrase& phrase);

/// For math mode.
std::string to_latex(const Phrase& phrase);
std::string to_mathml(const Phrase& phrase);
/// For a `text` element.
std::string to_svg(const Phrase& phrase);

/// For text mode.
std::string latex_escaped(std::string_view text);
std::string xml_escaped(std::string_view text);

}  // namespace mkc
