#pragma once

#include <memory>
#include <vector>

#include "runtime/solver/float_system.h"

namespace mkc {

/// The equations of one strongly connected component of a LinearSystem, for one kind of number.
///
/// In `rates`, vertex 0 stands for the outside: it has no edges of its own, and takes all that leaves. The
/// vectors have an entry for each of the other vertices, and are not all zero.
template <class Number>
class Block;

/// Each right-hand side becomes a set of balance equations, for the symbolic, modular or p-adic method.
template <>
class Block<RationalFunction> {
 public:
  using Vector = std::vector<RationalFunction>;

  Block(WeightedGraph rates, Tolerance* /*tolerance*/, Budget& budget)
      : rates_(std::move(rates)), budget_(budget) {}

  /// Given `readings`, it returns their values in place of the solution.
  Vector solve(const Vector& given, bool is_transposed, Readings readings = {}) const;

 private:
  WeightedGraph rates_;
  Budget& budget_;
};

/// All right-hand sides share one elimination.
template <>
class Block<WideFloat> {
 public:
  using Vector = std::vector<WideFloat>;

  Block(WeightedGraph rates, Tolerance* tolerance, Budget& budget)
      : rates_(std::move(rates)), system_(rates_, 0, tolerance, budget) {}

  Vector solve(Vector given, bool is_transposed);

 private:
  WeightedGraph rates_;
  FloatSystem system_;
};

}  // namespace mkc
