#pragma once

#include <optional>
#include <vector>

#include "compiler/syntax/source.h"

namespace mkc {

/// The cells of a matrix in the notation of some program.
struct PastedCells {
  std::vector<std::vector<Range>> rows;
  bool is_bare = false;  ///< The notation has no place for names.
  bool is_nested =
      false;  ///< It was an object of objects, and each row is an outer key, an inner key and a value.
  bool is_latex = false;
  bool has_header = false;     ///< The notation says that the first row is one.
  std::optional<Range> stray;  ///< Text beside the matrix that may change it, such as a factor.
};

/// Reads the notations of MATLAB, NumPy, SymPy, Sage, R, Mathematica, LaTeX, Markdown and JSON. Returns
/// nullopt for any other.
std::optional<PastedCells> pasted_cells(const Source& source);

bool is_jani(const Source& source);

/// For a text with no telling name: whether it is more likely a matrix than statements.
bool looks_like_matrix(const Source& source);

}  // namespace mkc
