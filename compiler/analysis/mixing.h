#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "compiler/analysis/solve.h"
#include "compiler/analysis/tau.h"

namespace mkc {

struct MixingOptions {
  Rational epsilon{1, 4};
  std::uint32_t steps = 10;
  std::optional<std::string> path;
  std::optional<std::string> state;
  bool in_floats = false;
};

/// A quantity that falls with time.
struct Decay {
  std::vector<Probability> values;    ///< For t = 0, ..., steps. Empty if it does not apply.
  std::optional<std::uint64_t> time;  ///< When it is first at most epsilon.
  bool is_time_exact = true;
};

struct Mixing {
  Rational epsilon;
  std::optional<RationalFunction> expected_tau;
  std::optional<std::vector<std::pair<Vertex, RationalFunction>>> expected_tau_given;
  std::optional<Rational> markov_bound;  ///< An integer.
  Decay tail;
  Decay distance;
  /// What --path or --state asked for.
  std::optional<Word> path;
  std::optional<Vertex> state;
  std::optional<ConditionalTau> conditional;
  /// Why something is missing, or holds only in part.
  std::vector<std::string> notes;
};

/// Everything that applies. A part that passes a limit is left out, with a note.
Mixing mixing(Analysis& analysis, const MixingOptions& options);

}  // namespace mkc
