#pragma once

#include <algorithm>
#include <cmath>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "compiler/analysis/routes.h"
#include "compiler/query/answer_tree.h"
#include "compiler/query/endless_law.h"

namespace mkc {

struct QueryOptions {
  /// The significant digits that the precision covers.
  int digits() const { return std::clamp(static_cast<int>(-std::log10(precision) + 1e-6), 1, 15); }

  Route route = Route::Auto;
  bool in_floats = false;
  double precision = 1e-9;  ///< The relative error that a float may have.
  /// Whether the other queries still get their turn after one has reached a limit, or the chain has failed.
  bool goes_on = false;
  bool is_brief = false;  ///< Whether a fixed time is refused where its closed form is likely to be long.
};

struct Answers {
  std::vector<std::optional<AnswerTree>> values;  ///< For each query. One that failed has none.
  Vertex states = 0;                              ///< How many were built.
  Domain domain;                                  ///< Where the formulas hold.
  std::optional<EndlessFacts> endless;
};

/// Gets the number of each query, as soon as it has an answer.
using AnswerListener = std::function<void(std::size_t, const AnswerTree&)>;

/// What is wrong with a query, or too large in it, goes to the diagnostics of `compiled`. Throws UsageError.
Answers answer(const CompiledChain& compiled, std::span<const Query> queries, const QueryOptions& options,
               const AnswerListener& report = {});

}  // namespace mkc
