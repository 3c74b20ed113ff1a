#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "runtime/solver/elimination.h"
#include "runtime/solver/precision.h"

namespace mkc {

/// One elimination of a graph of positive numbers in floating point, for any number of right-hand sides. Each
/// result has a small relative error, however far apart the rates are.
class FloatElimination {
 public:
  /// How many bits of every result the roundings of this plan can spoil.
  static double bits_lost(const EliminationPlan& plan);
  /// The work that it takes with numbers of so many bits, in place of long doubles.
  static double cost(const EliminationPlan& plan, std::int64_t bits);

  /// It works in long doubles if `is_native` and their range suffices, and else with as many bits as
  /// `precision` needs. `rates` must outlive it.
  FloatElimination(const WeightedGraph& rates, EliminationPlan plan, bool is_native, Precision precision,
                   Budget& budget);
  FloatElimination(const FloatElimination&) = delete;
  FloatElimination& operator=(const FloatElimination&) = delete;

  Vertex root() const { return plan_.root(); }

  /// The mass that flows from outside sustain at each vertex but the root, which takes all that reaches it;
  /// or the transpose of that. `given` holds the values of a PositivePart, and no vertex repeats in it.
  std::vector<Ball> respond(const Sparse<Ball>& given, bool is_transposed);

 private:
  /// Empty if a number leaves the range.
  std::vector<Ball> respond_natively(const Sparse<Ball>& given, bool is_transposed);
  void record(std::int64_t bits) const;

  const WeightedGraph& rates_;
  EliminationPlan plan_;
  Precision precision_;
  Budget& budget_;
  std::optional<Elimination<long double, long double>> native_;
  std::optional<Elimination<Ball, Ball>> wide_;
};

}  // namespace mkc
