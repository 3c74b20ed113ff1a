#pragma once

#include <optional>
#include <span>
#include <vector>

#include "runtime/markov/problem.h"
#include "runtime/planner/linear_system.h"

namespace mkc {

/// Applies (A - shift)^-1 to positive vectors. A is the matrix of a LinearSystem on some states, which the
/// walk is sure to leave. The shift stays below the least eigenvalue of A, so that inverse has no negative
/// entry.
class InverseIteration {
 public:
  /// `states` are in increasing order. Vectors go by the places in it.
  InverseIteration(const Problem& problem, std::span<const Vertex> states);
  InverseIteration(const InverseIteration&) = delete;
  InverseIteration& operator=(const InverseIteration&) = delete;

  Vertex size() const { return rates_.size() - 1; }
  const Rational& shift() const { return shift_; }

  /// `vector` is exact and not negative, and becomes the centre of its image. The result holds the ratio of
  /// each true entry to that.
  Ball apply(std::vector<Ball>& vector);

  /// Moves the shift up towards `bound`, to within a small part of `spread`. The vector is positive, and
  /// A `vector` is about `bound` times it, or more.
  void accelerate(const std::vector<Ball>& vector, const Ball& bound, const Ball& spread);
  /// For a strongly connected graph. If the scale that would make a reversible A symmetric gives a shift
  /// above `bound`, it takes that shift, and `vector` becomes the scale.
  bool symmetrise(std::vector<Ball>& vector, const Ball& bound);

 private:
  /// Takes the shift that `scale` proves safe, less `margin`, if it is above `least`.
  bool rescale(const std::vector<Ball>& scale, const Ball& margin, const Ball& least);
  void start_system();
  /// The y with Ay = `given`, for the present graph.
  std::vector<Ball> solve(Sparse<Ball> given);

  Budget& budget_;
  Precision precision_;
  WeightedGraph rates_;  ///< With one last vertex for the outside.
  Rational shift_;
  std::vector<Ball> scale_;  ///< Empty without a shift.
  WeightedGraph scaled_;
  /// In a large graph, a busy vertex at which `system_` cuts the walk short. Else kNoVertex.
  Vertex hub_ = kNoVertex;
  WeightedGraph cut_;
  Sparse<Ball> from_hub_;
  std::vector<Ball> to_hub_;  ///< The chance of reaching the hub.
  Ball escape_;               ///< The rate of the walks from the hub that never return.
  Components components_;
  std::optional<LinearSystem<Ball>> system_;
};

}  // namespace mkc
