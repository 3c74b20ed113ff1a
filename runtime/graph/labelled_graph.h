#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <string>
#include <vector>

#include "runtime/support/budget.h"
#include "runtime/support/id.h"

namespace mkc {

using Vertex = Id<struct VertexTag>;
using Letter = Id<struct LetterTag>;
using Word = std::vector<Letter>;

inline constexpr Vertex kNoVertex = UINT32_MAX;
/// The root 𝟙 of a rooted graph.
inline constexpr Vertex kRoot = 0;

/// A graph with at most one edge for each vertex and letter.
class LabelledGraph {
 public:
  LabelledGraph() = default;
  explicit LabelledGraph(Letter letters, Vertex size = 0)
      : letters_(letters), size_(size), targets_(std::size_t{letters} * size, kNoVertex) {}

  Letter letters() const { return letters_; }
  Vertex size() const { return size_; }

  void reserve(Vertex size) { targets_.reserve(slot(size, 0)); }
  Vertex add_vertex() {
    targets_.resize(targets_.size() + letters_, kNoVertex);
    return size_++;
  }

  /// kNoVertex where there is no such edge.
  Vertex target(Vertex from, Letter letter) const { return targets_[slot(from, letter)]; }
  void set_target(Vertex from, Letter letter, Vertex to) { targets_[slot(from, letter)] = to; }
  std::span<const Vertex> successors(Vertex from) const {
    return {targets_.data() + slot(from, 0), letters_};
  }

  /// Where the path labelled `word` ends. Every edge on it must exist.
  Vertex follow(Vertex from, const Word& word) const;

  bool operator==(const LabelledGraph&) const = default;

 private:
  std::size_t slot(Vertex from, Letter letter) const { return std::size_t{from} * letters_ + letter; }

  Letter letters_ = 0;
  Vertex size_ = 0;
  std::vector<Vertex> targets_;
};

/// The spanning tree of shortlex-least words of a rooted graph that is numbered in shortlex order.
struct ShortlexTree {
  ShortlexTree() = default;
  explicit ShortlexTree(const LabelledGraph& graph);

  Word word(Vertex vertex) const;
  std::vector<std::uint32_t> word_lengths() const;

  std::vector<Vertex> parent;
  std::vector<Letter> last_letter;
};

/// Throws if a graph of this shape is past `limit`. A vertex with many letters counts as several, so that the
/// limit bounds memory. `progress` says how far the work got.
template <class Progress>
void check_size(const Budget& budget, Limit limit, std::uint64_t vertices, Letter letters,
                const Progress& progress) {
  const std::uint64_t weight = 1 + letters / 32;
  budget.check(limit, vertices * weight, [&] {
    return progress() +
           (weight > 1 ? "; with so many letters, each counts " + std::to_string(weight) + " times" : "");
  });
}

struct Renumbered {
  LabelledGraph graph;
  std::vector<Vertex> original;  ///< For each new vertex, its number before.
};

/// The part of `graph` that the root reaches, numbered in the shortlex order of least words.
Renumbered in_shortlex_order(const LabelledGraph& graph);

}  // namespace mkc
