#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/analysis/routes.h"
#include "compiler/analysis/scalar.h"

namespace mkc {

enum class Form : std::uint8_t { Reduced, Paths, Nested };
inline constexpr std::array<std::string_view, 3> kForms{"reduced", "paths", "nested"};

struct SolveOptions {
  Route route = Route::Auto;
  Form form = Form::Reduced;
  bool verify = false;
  bool in_floats = false;
};

struct Solution {
  Route route;
  Form form;
  /// The variables of the formulas: the parameters, or one for each letter and perhaps one for □.
  std::vector<std::string> variables;
  /// Over all states: the only stationary distribution, or else the long-run one from the start, if any.
  std::optional<std::vector<Scalar>> overall;
  /// For each closed class, over its own states. Empty if there is just one class.
  std::vector<std::vector<Scalar>> of_class;
  /// What --verify checked, and what it found too large to check.
  std::vector<std::string> verified;
  std::vector<std::string> unverified;
};

/// Throws UsageError for options that contradict each other or the chain.
Solution solve(Analysis& analysis, const SolveOptions& options);

}  // namespace mkc
