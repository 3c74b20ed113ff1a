#pragma once

#include <optional>

#include "runtime/markov/transient.h"

namespace mkc {

/// About what `means_by_squaring` costs.
double cost_of_squaring(Vertex states, double steps);

/// The mean of `reward`, which is at most 1, from each state. `steps` is the number of steps of `chain`, or
/// in continuous time the mean of a Poisson number of them.
std::vector<Enclosure> means_by_squaring(const WeightedGraph& chain, Time time, const Rational& steps,
                                         const Sparse<double>& reward);

}  // namespace mkc
