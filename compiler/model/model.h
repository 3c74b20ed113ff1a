#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "compiler/syntax/source.h"
#include "runtime/semigroup/presentation.h"
#include "runtime/solver/weighted_graph.h"

namespace mkc {

enum class ChainKind : std::uint8_t { Presented, Acting, Diagram };

/// The letters of the walk. None has probability 0, and their probabilities sum to 1 identically.
struct Alphabet {
  Letter size() const { return static_cast<Letter>(names.size()); }
  /// The letters run together if each name is one character, and else stand one space apart.
  std::string spell(const Word& word) const;
  /// The least word of a vertex, or 𝟙.
  std::string spell_vertex(const ShortlexTree& tree, Vertex vertex) const {
    return vertex == kRoot ? "𝟙" : spell(tree.word(vertex));
  }

  std::vector<std::string> names;
  std::vector<RationalFunction> probabilities;
  std::vector<std::string> variables;  ///< What stands for each letter in the `paths` and `nested` forms.
  bool runs_together = false;
};

/// `total = 1`, taken on trust. The probabilities are then held divided by `total`, which makes them, and
/// every result, homogeneous of degree 0.
struct AssumedSum {
  RationalFunction total;
  std::string equation;  ///< As the user would write it.
};

/// One Markov chain, with every name resolved and every expression evaluated.
struct Model {
  const std::vector<std::string>& parameters() const { return field->variables(); }
  /// A result as the user should see it: factored where that is cheap, and without factors equal to the sum.
  RationalFunction simplified(const RationalFunction& value) const;

  ChainKind kind = ChainKind::Presented;
  Range origin;  ///< Where to report what concerns the whole chain.

  FieldPointer field;                                   ///< Of the parameters that have no value.
  std::vector<std::pair<std::string, Rational>> fixed;  ///< The others.
  std::optional<AssumedSum> assumed;

  Alphabet alphabet;  ///< Empty for a diagram.

  Presentation presentation;
  /// For each letter of the presentation: a generator, `a^-1` or `0`.
  std::vector<std::string> presentation_letters;
  /// The relations that the user wrote come first. The rest define the inverses and the zero.
  std::size_t written_relations = 0;

  std::vector<std::string> states;  ///< Empty if the chain is presented.
  bool has_text_labels = false;     ///< The states come from a matrix file, and may be any text.
  std::optional<Vertex> start;
  LabelledGraph action;  ///< Edge a leads from s to a.s.
  WeightedGraph diagram;
};

}  // namespace mkc
