#pragma once

#include <utility>
#include <vector>

#include "runtime/planner/balance.h"
#include "runtime/planner/float_system.h"

namespace mkc {

/// The equations of one strongly connected component of a LinearSystem, for one kind of number.
///
/// In `rates`, vertex 0 stands for the outside: it has no edges of its own, and takes all that leaves. The
/// vectors have an entry for each of the other vertices, and are not all zero.
template <class Number>
class Block;

/// Each right-hand side becomes a set of balance equations.
template <>
class Block<RationalFunction> {
 public:
  using Vector = std::vector<RationalFunction>;

  Block(WeightedGraph rates, Precision /*precision*/, Budget& budget)
      : rates_(std::move(rates)), budget_(budget) {}

  Vector solve(const Vector& given, bool is_transposed) const {
    return read(given, is_transposed, {}).values;
  }
  /// The values of `readings` in place of the solution, and a witness for it.
  Balanced read(const Vector& given, bool is_transposed, Readings readings) const;

 private:
  WeightedGraph rates_;
  Budget& budget_;
};

/// All right-hand sides share one elimination.
template <>
class Block<Ball> {
 public:
  using Vector = std::vector<Ball>;

  Block(WeightedGraph rates, Precision precision, Budget& budget);

  Vector solve(const Vector& given, bool is_transposed);

 private:
  /// What becomes of the walks that the leak at the hub takes, for each unit of the solution there.
  Vector renewal(bool is_transposed);

  WeightedGraph rates_;
  std::optional<FloatSystem> system_;
  // These are for a walk that hardly ever leaves.
  Vertex hub_ = kNoVertex;
  Ball leak_;
  Sparse<Ball> exits_;              ///< The rates to the outside, without that leak.
  std::array<Vector, 2> renewals_;  ///< Plain, and transposed.
};

}  // namespace mkc
