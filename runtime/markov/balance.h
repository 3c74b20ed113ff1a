#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "runtime/solver/chance.h"
#include "runtime/solver/weighted_graph.h"
#include "runtime/support/budget.h"

namespace mkc {

/// Which multiple of the solution is wanted.
enum class Scale : std::uint8_t { SumIsOne, FirstIsOne };

/// Solves the balance equations of a strongly connected graph of rates: at each vertex, what flows in from
/// the others equals what flows out to them. Loops play no part. Every linear system in mkc is solved here.
///
/// Throws DivisionByZero if no choice of the parameters makes all rates positive and a pivot vanishes.
std::vector<RationalFunction> balance(const WeightedGraph& rates, Scale scale, Budget& budget);

/// The same, but only if the vertices fall into at most `most` lumps of equal masses, and that saves work.
std::optional<std::vector<RationalFunction>> balance_in_lumps(const WeightedGraph& rates, Scale scale,
                                                              Vertex most, Budget& budget,
                                                              Chance chance = Chance(2));

/// The solution with sum 1, for rates that are positive numbers. Each mass has a small relative error,
/// however far apart the rates are, unless it is too small for a double.
/// With `among`, it is the masses of just those vertices that are returned and sum to 1.
std::vector<double> balance_in_floats(const WeightedGraph& rates, Budget& budget,
                                      std::span<const Vertex> among = {});

}  // namespace mkc
