#pragma once

#include "runtime/markov/problem.h"

namespace mkc {

/// The mean of each of `rewards` in the long run. `components` are those of the chain.
template <class Number>
Table<Number> long_run_means(const Problem& problem, const Components& components,
                             std::span<const Sparse<Number>> rewards);

}  // namespace mkc
