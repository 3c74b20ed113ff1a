#pragma once

#include "runtime/markov/time.h"
#include "runtime/solver/weighted_graph.h"
#include "runtime/spectrum/spectrum.h"

namespace mkc {

/// The transition matrix, or the matrix of rates, with its diagonal as loops.
WeightedGraph matrix_of(const WeightedGraph& transitions, Time time);

/// The diagonal blocks of a matrix, one for each strongly connected component, with how often each occurs.
std::vector<std::pair<WeightedGraph, std::uint64_t>> blocks_of(const WeightedGraph& matrix);

/// The factored characteristic polynomial of a matrix whose weights lie in `field`. `likely` is an eigenvalue
/// to try first. Each block is checked against its determinant at random points.
Spectrum characteristic_factors(const WeightedGraph& matrix, const FieldPointer& field,
                                const Rational& likely);

/// Whether the product of `factors` is the determinant of t minus `matrix`, at random points.
bool certifies_spectrum(const WeightedGraph& matrix, std::span<const SpectralFactor> factors, Budget& budget);

}  // namespace mkc
