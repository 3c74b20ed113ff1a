#pragma once

#include <algorithm>
#include <cstdint>
#include <span>
#include <vector>

#include "runtime/graph/labelled_graph.h"

namespace mkc {

/// The strongly connected components of a graph, numbered so that no edge leads to a lower number.
class Components {
 public:
  /// `Graph` has `size()` and `successors(vertex)`.
  template <class Graph>
  explicit Components(const Graph& graph);
  Components() = default;

  std::uint32_t count() const { return static_cast<std::uint32_t>(closed_.size()); }
  std::uint32_t of(Vertex vertex) const { return of_[vertex]; }
  /// In increasing order.
  std::span<const Vertex> members(std::uint32_t component) const {
    return {members_.data() + first_[component], members_.data() + first_[component + 1]};
  }
  /// The place of `vertex` among the members of its component.
  std::uint32_t position(Vertex vertex) const { return position_[vertex]; }
  /// Whether no edge leaves the component.
  bool is_closed(std::uint32_t component) const { return closed_[component]; }
  /// The closed components, in the order of their first members.
  std::vector<std::uint32_t> closed() const;

 private:
  void group(std::uint32_t count);

  std::vector<std::uint32_t> of_;
  std::vector<std::uint32_t> position_;
  std::vector<Vertex> members_;
  std::vector<std::uint32_t> first_;
  std::vector<bool> closed_;
};

// Tarjan's algorithm, on an explicit stack.
template <class Graph>
Components::Components(const Graph& graph) : of_(graph.size(), kNoVertex) {
  struct Frame {
    Vertex vertex;
    std::uint32_t entry;
    std::uint32_t next_edge;
  };
  constexpr std::uint32_t kFinished = UINT32_MAX;
  std::vector<Frame> frames;
  std::vector<Vertex> open;
  std::vector<std::uint32_t> low(graph.size(), 0);
  std::uint32_t clock = 0;
  std::uint32_t count = 0;
  const auto enter = [&](Vertex vertex) {
    low[vertex] = ++clock;
    frames.push_back({vertex, clock, 0});
    open.push_back(vertex);
  };
  for (Vertex root = 0; root < graph.size(); ++root) {
    if (low[root] == 0) enter(root);
    while (!frames.empty()) {
      Frame& frame = frames.back();
      const auto successors = graph.successors(frame.vertex);
      std::uint32_t lowest = low[frame.vertex];
      std::uint32_t edge = frame.next_edge;
      for (; edge < successors.size() && low[successors[edge]] != 0; ++edge)
        lowest = std::min(lowest, low[successors[edge]]);
      low[frame.vertex] = lowest;
      if (edge < successors.size()) {
        frame.next_edge = edge;
        enter(successors[edge]);
        continue;
      }
      if (low[frame.vertex] == frame.entry) {
        for (; low[frame.vertex] != kFinished; open.pop_back()) {
          of_[open.back()] = count;
          low[open.back()] = kFinished;
        }
        ++count;
      }
      frames.pop_back();
    }
  }
  group(count);
  for (Vertex from = 0; from < graph.size(); ++from) {
    const auto successors = graph.successors(from);
    const auto is_outside = [&](Vertex to) { return of_[to] != of_[from]; };
    if (closed_[of_[from]] && std::any_of(successors.begin(), successors.end(), is_outside))
      closed_[of_[from]] = false;
  }
}

}  // namespace mkc
