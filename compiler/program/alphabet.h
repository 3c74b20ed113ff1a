#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "runtime/algebra/rational_function.h"
#include "runtime/graph/labelled_graph.h"
#include "runtime/support/phrase.h"

namespace mkc {

inline constexpr std::string_view kRootName = "𝟙";
inline constexpr std::string_view kZeroName = "□";

/// The letters of the walk. None has probability 0, and their probabilities sum to 1 identically.
struct Alphabet {
  Letter size() const { return static_cast<Letter>(names.size()); }
  /// The letters run together if each name is one character, and else stand one space apart.
  std::string spell(const Word& word) const {
    std::string text;
    for (const Letter letter : word)
      text.append(text.empty() || runs_together ? "" : " ").append(names[letter]);
    return text;
  }
  /// The same, for typesetting. The empty word is 𝟙.
  Phrase phrase(const Word& word) const {
    Phrase phrase = word.empty() ? Phrase(Phrase::Kind::Name, std::string(kRootName)) : Phrase();
    for (const Letter letter : word) {
      if (!phrase.empty() && !runs_together) phrase.add(Phrase::Kind::Joiner, " ");
      phrase.add(Phrase::Kind::Name, names[letter]);
    }
    return phrase;
  }
  /// The least word of a vertex, or 𝟙.
  std::string spell_vertex(const ShortlexTree& tree, Vertex vertex) const {
    return vertex == kRoot ? std::string(kRootName) : spell(tree.word(vertex));
  }

  std::vector<std::string> names;
  std::vector<RationalFunction> probabilities;
  std::vector<std::string> variables;  ///< What stands for each letter in the `paths` and `nested` forms.
  bool runs_together = false;
};

}  // namespace mkc
