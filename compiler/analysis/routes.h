#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/analysis/pipeline.h"

namespace mkc {

enum class Route : std::uint8_t { Auto, Paths, Classes, States };
inline constexpr std::array<std::string_view, 4> kRoutes{"auto", "paths", "classes", "states"};

inline std::string_view name_of(Route route) {
  return kRoutes[static_cast<std::size_t>(route)];
}

/// The stationary distributions of a chain.
template <class Value>
struct Distributions {
  /// For each closed class, over its own states.
  std::vector<std::vector<Value>> of_class;
  /// Over all states. Absent if there is no start, and may be if there is just one closed class.
  std::optional<std::vector<Value>> from_start;
};

struct Stationary {
  Distributions<RationalFunction> found;
  Route route;  ///< The one that was taken, so never Auto.
};

/// The distributions in the parameters, before `Model::simplified`, and checked at a random point.
Stationary stationary(Analysis& analysis, Route route);

/// The distributions in the `paths` form, by the route `paths` or `classes`.
Distributions<PathsForm> stationary_by_length(Analysis& analysis, Route route, const LetterField& letters);

/// The distributions in the `nested` form.
Distributions<std::string> stationary_nested(Analysis& analysis, const LetterField& letters);

/// By the route `states`. Throws UsageError if a parameter is left.
Distributions<double> stationary_in_floats(Analysis& analysis);

}  // namespace mkc
