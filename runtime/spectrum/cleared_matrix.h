#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "runtime/algebra/factoring.h"
#include "runtime/solver/random_choices.h"
#include "runtime/solver/weighted_graph.h"

namespace mkc {

/// A square matrix of rational functions, as polynomials in a ring that has the variable t after the
/// parameters.
///
/// The entries are first multiplied by `scale`, the denominator that all rows share. The determinant of t
/// minus that matrix, times the denominators of all rows, is a polynomial with integer coefficients.
struct ClearedMatrix {
  struct Fraction {
    Polynomial above;
    Polynomial below;
  };

  /// The loops of `matrix` are its diagonal. It must outlive this.
  ClearedMatrix(const WeightedGraph& matrix, FieldPointer parameters);

  Vertex size() const { return pattern.size(); }
  /// The place of t among the variables.
  std::size_t variable() const { return field->variables().size(); }
  /// A function of the parameters, in the ring.
  Fraction fraction_of(const RationalFunction& value) const;
  /// Undoes the scale: the coefficients, but for the last, of the monic polynomial whose roots are
  /// eigenvalues.
  std::vector<RationalFunction> monic(const Polynomial& factor) const;

  const WeightedGraph& pattern;
  FieldPointer field;
  RingPointer ring;
  RationalFunction scale;
  std::vector<Fraction> entries;         ///< By the ids of the weights.
  std::vector<Polynomial> denominators;  ///< The distinct ones of the rows.
  std::vector<std::uint32_t> denominator_of;
};

/// The characteristic polynomial, times the denominators of the rows. It suits a matrix that is small or
/// thin, however many parameters it has.
Polynomial expand_by_minors(const ClearedMatrix& matrix);

/// Sets the exponent of each factor of the minimal polynomial to its exponent in the characteristic
/// polynomial, as that is at one random point modulo a prime.
void find_multiplicities(const ClearedMatrix& matrix, std::span<Factor> factors, RandomChoices& choices);

}  // namespace mkc
