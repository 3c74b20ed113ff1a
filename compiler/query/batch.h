#pragma once

#include <functional>
#include <span>
#include <vector>

#include "compiler/query/request.h"
#include "runtime/markov/problem.h"

namespace mkc {

/// Requests that share a system: each of `questions` from each of `starts`.
struct Batch {
  std::vector<const Request*> questions;  ///< Their keys differ.
  std::vector<Vertex> starts;             ///< As in a Context.
  bool may_stop_early = false;            ///< Whether no other question will need the whole chain.
  double tolerance = 0;
  Interpreter& interpreter;
  Budget& budget;
  Timings& timings;
  /// The value of a number or a formula.
  std::function<Estimate(Operand)> estimate;
};

/// Evaluates the arguments in the states that matter, and solves. It overwrites the slots of the interpreter.
Table<Outcome> solve(const Batch& batch);

}  // namespace mkc
