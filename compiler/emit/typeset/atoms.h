#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/support/phrase.h"

namespace mkc {

/// A symbol with its subscripts and its superscript.
struct Atom {
  enum class Kind : std::uint8_t { Name, Number, Sign, Text };

  Kind kind;
  std::string base;
  std::vector<std::string> subscripts;
  std::string superscript;
};

/// Mathematics on one line.
using Atoms = std::vector<Atom>;

Atoms atoms_of(std::span<const Phrase::Piece> pieces);
inline Atoms atoms_of(const Phrase& phrase) {
  return atoms_of(phrase.pieces());
}
/// About how wide it is, in ems.
double width_of(const Atoms& atoms);

/// For math mode.
std::string to_latex(const Atoms& atoms);
std::string to_mathml(const Atoms& atoms);
/// For a `text` element.
std::string to_svg(const Atoms& atoms);

/// For text mode.
std::string latex_escaped(std::string_view text);
std::string xml_escaped(std::string_view text);

}  // namespace mkc
