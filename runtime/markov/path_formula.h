#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "runtime/markov/problem.h"

namespace mkc {

/// A formula of linear temporal logic. Each part comes after its operands, and the last is the whole.
struct PathFormula {
  enum class Kind : std::uint8_t { True, Atom, Not, And, Next, Until };
  struct Part {
    Kind kind;
    std::uint32_t first = 0;  ///< An operand, or the number of an Atom.
    std::uint32_t second = 0;
  };

  std::uint32_t add(Kind kind, std::uint32_t first = 0, std::uint32_t second = 0) {
    parts.push_back({kind, first, second});
    return static_cast<std::uint32_t>(parts.size() - 1);
  }

  std::vector<Part> parts;
};

/// The walk, together with an automaton that reads it. A walk meets the formula with the chance that this
/// reaches a Goal. It keeps the weights of the chain.
struct FormulaProduct {
  /// `holds(i, state)` tests the atom i. A walk stays for ever in a state with no edge.
  FormulaProduct(const WeightedGraph& chain, std::span<const Vertex> first_states, const PathFormula& formula,
                 const std::function<bool(std::size_t, Vertex)>& holds, Budget& budget);

  WeightedGraph graph;
  std::vector<Vertex> starts;
  std::vector<Mark> marks;
};

}  // namespace mkc
