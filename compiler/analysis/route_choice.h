#pragma once

#include <optional>

#include "compiler/analysis/routes.h"

namespace mkc {

struct Choice {
  Route route;
  /// The answer, where choosing has found it. It has yet to be checked.
  std::optional<Distributions<RationalFunction>> found;
};

/// The route that is likely to be fastest, judged by counts alone.
Choice choose_route(Analysis& analysis);

}  // namespace mkc
