#pragma once

// Means as closed forms in the time. `field` is that of the parameters.

#include "compiler/analysis/analysis.h"
#include "runtime/expression/closed_form.h"
#include "runtime/markov/transform.h"

namespace mkc {

/// While it lives, the work is limited to a part of what a run may take. A closed form that needs more would
/// be too long to be of use.
class FormulaAllowance : Budget::Trial {
 public:
  static constexpr std::uint64_t kShare = 16;

  explicit FormulaAllowance(Budget& budget)
      : Trial(budget, {{Limit::Work, budget.maximum(Limit::Work) / kShare}}) {}
};

/// Snapshot j at `times[j]`, from each start.
Table<ClosedForm> formulas_in_time(const Problem& problem,
                                   std::span<const Snapshot<RationalFunction>> snapshots,
                                   std::span<const ClosedForm> times, const FieldPointer& field,
                                   const std::function<std::optional<Cover>()>& find_cover = {});

/// The time at which the mean of `arrival` rises through `level`, from one start in continuous time.
ClosedForm time_to_level(const Problem& problem, const Sparse<RationalFunction>& arrival,
                         const ClosedForm& level, const FieldPointer& field);

/// In the end, the total of a reward up to the time t is `mean` t + `rest`, plus perhaps a periodic part.
struct LongTotal {
  RationalFunction mean;
  RationalFunction rest;
  bool oscillates = false;
};
LongTotal long_total(const Problem& problem, const Sparse<RationalFunction>& reward,
                     const FieldPointer& field);

/// Pr(tau > `time`). Nothing may stand in the way of tau.
ClosedForm tail_formula(Analysis& analysis, const ClosedForm& time, const FieldPointer& field);

}  // namespace mkc
