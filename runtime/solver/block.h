#pragma once

#include <memory>
#include <vector>

#include "runtime/solver/float_solver.h"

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

  Block(WeightedGraph rates, Budget& budget) : rates_(std::move(rates)), budget_(budget) {}

  Vector solve(const Vector& source) const;
  Vector solve_transposed(const Vector& functional) const;

 private:
  WeightedGraph rates_;
  Budget& budget_;
};

/// All right-hand sides share one elimination.
template <>
class Block<WideFloat> {
 public:
  using Vector = std::vector<WideFloat>;

  Block(WeightedGraph rates, Budget& budget) : rates_(std::move(rates)), solver_(rates_, 0, budget) {}

  Vector solve(Vector source);
  Vector solve_transposed(Vector functional);

 private:
  WeightedGraph rates_;
  FloatSolver solver_;
};

}  // namespace mkc
