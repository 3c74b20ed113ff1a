#pragma once

// Questions on a chain that has no end.

#include "compiler/endless/truncation.h"
#include "compiler/query/batch.h"

namespace mkc {

/// A batch whose starts are those of a horizon, by their places in it.
struct EndlessBatch {
  const Request& first() const { return *batch.questions[0]; }
  ChainInstance& instance() const { return *first().context.instance; }
  /// For symbolic runs of the arguments.
  SymbolicRun::Query query() const;

  Batch batch;
  Horizon horizon;
  Stride stride;  ///< Of one counter.
};

/// Chooses among the methods below, for a batch whose chain is known to be endless.
Table<ValueOrLaw> solve_endless(const Batch& batch);

/// Exactly, or with a proven bound. Throws as `counter_chain` does, and NoValue.
Table<ValueOrLaw> solve_on_one_counter(const EndlessBatch& asked);

// These two are in floats, on finite parts of the chain that grow until the answers are good enough.

/// For questions at a fixed time. The error is bounded through the chance of having left the part.
Table<ValueOrLaw> solve_within_bounds(const EndlessBatch& asked);
/// For any other. The answers are estimates.
Table<ValueOrLaw> solve_until_settled(const EndlessBatch& asked);

[[noreturn]] void fail_endless_law(const Request& request);

}  // namespace mkc
