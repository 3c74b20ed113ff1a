#pragma once

#include "runtime/solver/grid.h"
#include "runtime/solver/random_choices.h"
#include "runtime/spectrum/cleared_matrix.h"

namespace mkc {

/// Finds the minimal polynomial of a sparse matrix, times the denominators of its rows, from its values on a
/// grid of points modulo primes. Bad luck can make the result wrong, so it must be checked.
class MinimalPolynomial {
 public:
  MinimalPolynomial(const ClearedMatrix& matrix, RandomChoices& choices);

  std::size_t degree() const { return degree_; }
  /// An estimate of the operations that `run` takes.
  double cost() const;
  Polynomial run();
  /// The roots in increasing order, if one prime suggests that they are all distinct short fractions. Else
  /// none.
  std::vector<Rational> likely_roots() const;

 private:
  struct Round;

  void bound_degrees();
  double round_cost() const;
  Round begin_round(std::size_t primes, std::size_t points);
  void sample(Round& round, const Grid* grid, std::size_t batch) const;
  /// Adds the residues of all coefficients for some more primes.
  void add_primes(const Grid* grid);
  bool has_enough_primes() const;

  const ClearedMatrix& matrix_;
  RandomChoices& choices_;
  Budget& budget_;
  std::size_t degree_ = 0;
  std::uint32_t first_prime_ = 0;
  std::vector<std::uint64_t> first_image_;  ///< The coefficients modulo that prime, at one point.
  std::vector<std::size_t> axes_;           ///< The parameters that occur.
  Degrees degrees_;                         ///< Bounds along them.
  /// The terms of the numerator and the denominator of each entry, and then of the denominators of the rows.
  std::vector<std::vector<Term>> polynomials_;
  std::vector<std::uint64_t> highest_;  ///< Their greatest exponent along each axis.
  std::vector<std::uint32_t> primes_;
  std::vector<std::vector<std::uint32_t>> residues_;  ///< For each prime, by point and then by power of t.
};

}  // namespace mkc
