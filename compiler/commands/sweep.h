#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "compiler/compilation/compilation.h"

namespace mkc {

/// The answers at one value of each constant that is swept.
struct SweepStep {
  /// "n = 3, k = 1".
  std::string where() const;
  /// Each single value of these queries, under a name such as `wait` or `law(n)[3]`.
  std::vector<std::pair<std::string, const Scalar*>> cells(std::size_t first = 0,
                                                           std::size_t end = SIZE_MAX) const;

  std::vector<std::pair<std::string, std::int64_t>> constants;
  std::shared_ptr<Compilation> compilation;  ///< Formulas refer to it.
  std::vector<std::string> names;
  std::vector<AnswerTree> answers;
  Vertex states = 0;
  std::vector<RationalFunction> conditions;
};

/// A step for each choice from the ranges in -D, with no answers yet. Without a range, one with no constants.
std::vector<SweepStep> sweep_steps(Compilation& compilation);

/// Answers the queries of the step's own compilation, which has `values` for --at. False if there is an
/// error.
bool try_step(SweepStep& step, const QueryOptions& options, const std::string& values, Diagnostics& found);

/// Answers the queries at the constants of `step`, and with `values` for --at. `whole` gets the diagnostics.
/// Throws AlreadyReported if there is an error.
void take_step(SweepStep& step, Compilation& whole, const QueryOptions& options,
               const std::string& values = {});

}  // namespace mkc
