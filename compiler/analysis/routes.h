#pragma once

#include <array>
#include <cstdint>
#include <string_view>

#include "compiler/analysis/distributions.h"
#include "runtime/solver/wide_float.h"

namespace mkc {

enum class Route : std::uint8_t { Auto, Paths, Classes, States };
inline constexpr std::array<std::string_view, 4> kRoutes{"auto", "paths", "classes", "states"};

inline std::string_view name_of(Route route) {
  return kRoutes[static_cast<std::size_t>(route)];
}

struct Stationary {
  Distributions<RationalFunction> found;
  Route route;  ///< The one that was taken, so never Auto.
};

/// The distributions in the parameters, not yet simplified, and checked at a random point.
Stationary stationary(Analysis& analysis, Route route);

/// For each closed class, the chance that the walk from the start ends in it.
template <class Number>
std::vector<Number> class_chances(Analysis& analysis);

/// The route `states` alone. `Number` is RationalFunction, or WideFloat for a chain of numbers.
template <class Number>
Distributions<Number> by_states(Analysis& analysis);

}  // namespace mkc
