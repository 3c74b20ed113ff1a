#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "compiler/analysis/scalar.h"
#include "compiler/analysis/tau.h"

namespace mkc {

struct MixingOptions {
  Rational epsilon{1, 4};
  std::uint32_t steps = 10;
  std::vector<std::string> paths;
  std::vector<std::string> states;
  bool in_floats = false;
};

/// A quantity that falls with time.
struct Decay {
  std::vector<Scalar> values;  ///< For t = 0, ..., steps. Empty if it does not apply.
  std::optional<Scalar> time;  ///< When it is first at most epsilon: an integer, or an estimate of it.
};

/// Tau, given one --path or one --state.
struct Condition {
  std::optional<Word> path;
  std::optional<Vertex> state;
  ConditionalTau tau;
};

struct Mixing {
  bool has_tau = false;  ///< Whether tau bounds the distance.
  std::optional<Scalar> expected_tau;
  /// E[tau] given that the walk ends in each state of the closed class. Empty if it does not apply.
  std::vector<Scalar> expected_tau_given;
  std::optional<Scalar> markov_bound;  ///< An integer, or a ball around one.
  Decay tail;
  /// Pr(tau > t) as a formula, with the names of its variables, of which the time is the last.
  std::optional<Scalar> tail_formula;
  std::vector<std::string> tail_variables;
  Decay distance;
  std::vector<Condition> conditions;
  std::optional<Scalar> spectral_gap;
  std::optional<Scalar> relaxation_time;
  /// What the relaxation time implies for the mixing time. Each is an integer, or a ball around one.
  std::optional<Scalar> spectral_lower_bound;
  std::optional<Scalar> spectral_upper_bound;
  /// Why something is missing, or holds only in part.
  std::vector<std::string> notes;
};

/// Everything that applies. A part that passes a limit is left out, with a note.
Mixing mixing(Analysis& analysis, const MixingOptions& options);

}  // namespace mkc
