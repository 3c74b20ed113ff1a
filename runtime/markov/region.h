#pragma once

#include <functional>
#include <span>
#include <vector>

#include "runtime/markov/problem.h"

namespace mkc {

/// The states that the starts of a problem reach without leaving some set, and the equations of the walk
/// until it does leave. That must be certain.
template <class Number>
class Region {
 public:
  Region(const Problem& problem, const std::function<bool(Vertex)>& is_inside);

  /// In increasing order.
  const std::vector<Vertex>& states() const { return states_; }
  /// The states outside that a walk from a start can be in first, in increasing order.
  const std::vector<Vertex>& exits() const { return exits_; }
  /// The place of a state among `states`, or kNoVertex.
  Vertex place_of(Vertex state) const { return place_of_[state]; }
  /// The weight of an edge of the chain.
  const Number& weight(WeightId id);

  /// The expected value of each of `payoffs` from each of `starts`, which are among the states and the exits.
  /// Exact values have passed the final test.
  Table<Number> values(std::span<const Payoff<Number>> payoffs, std::span<const Vertex> starts);

 private:
  struct Crossing {
    Vertex to;     ///< An exit.
    Vertex place;  ///< Of the source.
    WeightId weight;
  };

  /// The running payoff with the same total, by places.
  Sparse<Number> gain_of(const Payoff<Number>& payoff);

  const Problem& problem_;
  std::vector<Vertex> states_;
  std::vector<Vertex> exits_;
  std::vector<Vertex> place_of_;
  std::vector<Crossing> crossings_;  ///< The edges to the exits, in the order of those.
  std::vector<Number> weights_;
  WeightedGraph rates_;  ///< On the places, and one last vertex for the outside.
  Components components_;
};

}  // namespace mkc
