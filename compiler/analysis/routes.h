#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "compiler/analysis/distributions.h"
#include "runtime/markov/transform.h"

namespace mkc {

/// `paths` runs the paper's passes, `classes` folds them onto Green's classes, and `states` needs no S.
enum class Route : std::uint8_t { Auto, Paths, Classes, States };
inline constexpr std::array<std::string_view, 4> kRoutes{"auto", "paths", "classes", "states"};

inline std::string_view name_of(Route route) {
  return kRoutes[static_cast<std::size_t>(route)];
}

inline bool needs_semigroup(Route route) {
  return route == Route::Paths || route == Route::Classes;
}

/// Throws UsageError if floats cannot take the route.
void check_route_for_floats(Route route);

/// The stationary distribution Psi on K(S), by a route that needs the semigroup.
PsiTerms<RationalFunction> psi_by(Route route, Analysis& analysis);

/// The letters on `states`, with one last state that stands for all the others and that no letter leaves.
LabelledGraph stopped_action(const LabelledGraph& action, std::span<const Vertex> states);

/// How a route that needs the semigroup finds totals until the walk stops.
SemigroupRoute totals_by(Route route, Analysis& analysis);

/// The right Cayley graph of the walk that stays where `marks` stop it, if that is small and has no cycles.
std::optional<Cover> acyclic_cover(Analysis& analysis, std::span<const Mark> marks);

}  // namespace mkc
