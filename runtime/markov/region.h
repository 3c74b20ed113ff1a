#pragma once

#include <functional>

#include "runtime/markov/problem.h"

namespace mkc {

/// The states that the starts of a problem reach without leaving some set, and the equations of the walk
/// until it does leave. That must be certain. Vertex i stands for `states()[i]`.
template <class Number>
class Region {
 public:
  Region(const Problem& problem, const std::function<bool(Vertex)>& is_inside);
  Region(const Region&) = delete;
  Region& operator=(const Region&) = delete;

  const std::vector<Vertex>& states() const { return states_; }
  /// Returns kNoVertex for a state outside.
  Vertex vertex_of(Vertex state) const { return vertex_of_[state]; }
  /// The weight of an edge of the chain.
  const Number& weight(WeightId id);

  /// The expected total of each of `gains`, which are on the vertices. It is 0 from a start outside.
  Table<Number> totals(std::span<const Sparse<Number>> gains);
  /// The same for one gain, from every vertex.
  std::vector<Number> totals_everywhere(const Sparse<Number>& gain);

 private:
  /// A row for each of `vertices`.
  Table<Number> totals_from(std::span<const Vertex> vertices, std::span<const Sparse<Number>> gains);

  const Problem& problem_;
  std::vector<Vertex> states_;
  std::vector<Vertex> vertex_of_;
  std::vector<Number> weights_;
  WeightedGraph rates_;  ///< Its last vertex is the outside.
  Components components_;
  std::optional<LinearSystem<Number>> system_;
};

}  // namespace mkc
