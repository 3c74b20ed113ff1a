#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "runtime/solver/witness.h"

namespace mkc {

/// Which multiple of the solution is wanted.
enum class Scale : std::uint8_t { SumIsOne, FirstIsOne };

/// Solves the balance equations of a strongly connected graph of rates: at each vertex, what flows in from
/// the others equals what flows out to them. Loops play no part. Every exact LinearSystem is solved here.
///
/// Throws Cancellation if no choice of the parameters makes all rates positive and a pivot vanishes.
std::vector<RationalFunction> balance(const WeightedGraph& rates, Scale scale, Budget& budget);

struct Balanced {
  std::vector<RationalFunction> values;
  Witness masses;  ///< Some multiple of the solution, if the values are only readings of it.
};

/// Each of `readings` but the first, over the first, for the solution of the same equations. Interpolation
/// then finds only these, which may be far shorter than the masses. With Scale::FirstIsOne, vertex 0 is the
/// root.
Balanced balanced_ratios(const WeightedGraph& rates, Scale scale, Readings readings, Budget& budget);

/// The same as `balance`, but only if the vertices fall into at most `most` lumps of equal masses, and that
/// saves work.
std::optional<std::vector<RationalFunction>> balance_in_lumps(const WeightedGraph& rates, Scale scale,
                                                              Vertex most, Budget& budget);

}  // namespace mkc
