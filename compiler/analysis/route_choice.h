#pragma once

// The planner's first step under `--route auto`. It lives here, and not in runtime/planner, because it needs
// S.

#include <functional>
#include <vector>

#include "compiler/analysis/routes.h"

namespace mkc {

/// False if the route is `states` at once. The letters of a diagram give a semigroup of little use.
bool may_choose_semigroup(const Analysis& analysis);

/// A chain with much symmetry is solved in less time than S takes to enumerate. This tries, for the closed
/// class with these `rates`, on an allowance near the cost of enumerating a small S. Empty if that fails.
std::vector<RationalFunction> masses_if_symmetric(Analysis& analysis, const WeightedGraph& rates);

/// The route that is likely to give the whole distribution fastest, judged by counts alone.
Route route_by_counts(Analysis& analysis);

/// For a few means, counts cannot tell: the states may reduce to few lumps, and the masses from S may have
/// a long sum. So the two take turns on growing allowances, until one is done.
void race_routes(Analysis& analysis, const std::function<void()>& by_states,
                 const std::function<void()>& by_classes);

}  // namespace mkc
