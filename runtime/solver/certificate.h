#pragma once

#include <span>
#include <string_view>

#include "runtime/solver/weighted_graph.h"
#include "runtime/support/digest.h"

namespace mkc {

/// The random words for a test of `candidate` against `graph`. They come from a hash of both, so they are the
/// same on every run, and yet cannot be known until the input and the answer are fixed.
HashStream challenge(std::string_view purpose, const WeightedGraph& graph,
                     std::span<const RationalFunction> candidate);

/// Whether `masses` are not all zero, and balance `rates` at two random points, each modulo its own prime.
bool certifies_balance(const WeightedGraph& rates, std::span<const RationalFunction> masses);

}  // namespace mkc
