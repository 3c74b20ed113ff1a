#pragma once

#include <span>
#include <string>
#include <vector>

#include "compiler/passes/5_kleene.h"
#include "runtime/algebra/formula_graph.h"
#include "runtime/algebra/rational_function.h"

namespace mkc {

/// One variable for each letter, and one for □ if it is adjoined. Nothing is assumed about their sum.
struct LetterField {
  LetterField(std::vector<std::string> names, Budget& budget);

  FieldPointer field;
  std::vector<RationalFunction> variables;
};

/// A function in which each term of degree l is a path of length l. Only this form may be expanded in a
/// series or differentiated to learn about lengths, so it is a type of its own.
struct PathsForm {
  RationalFunction function;

  bool operator==(const PathsForm&) const = default;
};

/// Psi_G for each loop graph G.
struct PathFunctions {
  LetterField letters;
  std::vector<PathsForm> psi;
  /// As x_□ goes to 0, given that the other letters sum to 1. Empty without □.
  std::vector<RationalFunction> limits;
};

/// Throws Cancellation if a limit is infinite, which only expressions that a person wrote can make it.
PathFunctions rational(const KleeneExpressions& expressions, LetterField letters);

/// `is_whole` says that no path and no edge was left out.
void verify(const PathFunctions& functions, bool is_whole);

/// The total weight of the words of each expression.
std::vector<RationalFunction> path_weights(const KleeneExpressions& expressions,
                                           std::span<const RationalFunction> letters);

/// The chance of each path where the letters have `probabilities`, which sum to 1 identically and lie in
/// `field`. With □, this is the limit.
std::vector<RationalFunction> path_probabilities(const KleeneExpressions& expressions,
                                                 std::span<const RationalFunction> probabilities,
                                                 const FieldPointer& field);

/// Psi_G for each loop graph, as a part of `graph` in the shape of its Kleene expression.
std::vector<PartId> nested_forms(const KleeneExpressions& expressions, const LetterField& letters,
                                 FormulaGraph& graph, const Budget& budget);

}  // namespace mkc
