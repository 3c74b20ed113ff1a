#pragma once

#include <functional>
#include <vector>

#include "compiler/analysis/routes.h"
#include "compiler/query/request.h"

namespace mkc {

/// How the questions of a run are solved.
struct SolverChoice {
  Route route = Route::Auto;
  Precision precision;    ///< For those in floats.
  bool is_brief = false;  ///< As in QueryOptions.
};

/// Requests that share a system: each of `questions` from each of `starts`.
struct Batch {
  std::vector<const Request*> questions;  ///< They differ in more than their starts.
  std::vector<Vertex> starts;             ///< As in a QuestionContext.
  bool may_stop_early = false;            ///< Whether no other question will need the whole chain.
  SolverChoice solver;
  QuestionContext& context;  ///< That of the code that is running.
  Interpreter& interpreter;
  Budget& budget;
  Timings& timings;
  /// The value of a number or a formula.
  std::function<AnswerValue(Operand)> value_of;
};

/// How far the questions of `batch` can see, from the program's start.
Horizon horizon_of(const Batch& batch);

/// Evaluates the arguments in the states that matter, and solves. It overwrites the slots of the interpreter.
Table<ValueOrLaw> solve(const Batch& batch);

}  // namespace mkc
