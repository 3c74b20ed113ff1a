#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "compiler/compilation/compilation.h"

namespace mkc {

/// One value of a constant or a parameter that is swept.
struct Swept {
  Scalar scalar() const;
  std::string text() const;

  std::string name;
  Rational value;
  bool is_parameter = false;
  bool is_truth = false;  ///< Whether 0 and 1 stand for `false` and `true`.
};

/// The answers at one value of each name that is swept.
struct SweepStep {
  /// "n = 3, k = 1".
  std::string where() const;
  /// `whole` at the values of this step, and with `values` for --at.
  std::unique_ptr<Compilation> variant_of(const Compilation& whole, const std::string& values = {}) const;
  /// Each single value of these queries, under a name such as `wait` or `law(n)[3]`.
  std::vector<std::pair<std::string, const Scalar*>> cells(std::size_t first = 0,
                                                           std::size_t end = SIZE_MAX) const;

  std::vector<Swept> constants;
  std::shared_ptr<Compilation> compilation;  ///< Formulas refer to it.
  std::vector<std::string> names;
  std::vector<AnswerTree> answers;  ///< One that failed is an empty list.
  std::vector<bool> is_answered;
  Vertex states = 0;
  Domain domain;
  std::optional<EndlessFacts> endless;
};

/// A step for each choice from the ranges in -D and from `sweeps`, the texts of --sweep, with no answers yet.
/// If nothing is swept, one with no constants.
std::vector<SweepStep> sweep_steps(Compilation& compilation, const std::vector<std::string>& sweeps = {});

/// Answers the queries of the step's own compilation, which has `values` for --at. False if there is an
/// error.
bool try_step(SweepStep& step, const QueryOptions& options, const std::string& values, Diagnostics& found);

/// Answers the queries at the constants of `step`, and with `values` for --at. `whole` gets the diagnostics.
/// Throws AlreadyReported if there is an error, unless the options go on and some query has an answer.
void take_step(SweepStep& step, Compilation& whole, const QueryOptions& options,
               const std::string& values = {});

/// Takes the steps, and keeps those that have an answer. Throws AlreadyReported if none has.
void take_steps(std::vector<SweepStep>& steps, Compilation& whole, const QueryOptions& options);

}  // namespace mkc
