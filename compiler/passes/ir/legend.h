#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "compiler/program/alphabet.h"
#include "runtime/algebra/formula_graph.h"

namespace mkc {

/// What the letters and the elements of an IR are called, and what they stand for.
struct Legend {
  /// Appends the letter □, whose variable differs from `taken` and from those of the other letters.
  void adjoin_zero(std::vector<std::string> taken);
  /// "In this chain, x_a = p, x_b = 1 - p.", or nothing if no variable stands for something else.
  std::vector<Phrase> meanings() const;
  /// A row for each letter that was derived from a diagram: its name, its probability and its map.
  std::vector<std::vector<std::string>> derived_letters() const;

  Alphabet alphabet;  ///< Only names and variables, with □ where it is adjoined.
  /// For each letter, its probability in the chain, unless its variable says that already.
  std::vector<std::optional<FormulaTree>> probabilities;
  /// For each letter that was derived from a diagram, what it does, such as `{2 -> 1}`. Else empty.
  std::vector<std::string> maps;
  std::function<std::string(Vertex element)> label_of_element;
};

/// Appends the letter □ to the names and the variables of `alphabet`. Its variable is not among `taken`.
void adjoin_zero(Alphabet& alphabet, std::vector<std::string> taken);

}  // namespace mkc
