#include "compiler/query/batch.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/query/bands.h"
#include "compiler/query/batch_solver.h"
#include "compiler/query/endless_solver.h"
#include "compiler/query/start_law.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// The part of the chain that the questions can see, if it is worth building by itself.
std::optional<Chain> visible_part(const Batch& batch) {
  const Request& first = *batch.questions[0];
  ChainInstance& instance = *first.context.instance;
  Horizon horizon = horizon_of(batch);
  // The letters of a semigroup act on the whole chain.
  if (!batch.may_stop_early || first.context.given != nullptr || needs_semigroup(batch.solver.route) ||
      !batch.budget.plan().allows(Method::Horizon) || !instance.can_stop_early() ||
      (!first.goal && horizon.steps == UINT64_MAX))
    return {};
  return instance.explore_to(horizon);
}

}  // namespace

Horizon horizon_of(const Batch& batch) {
  const Request& first = *batch.questions[0];
  const auto is_counted = [](const Request* request) { return request->amount.number() != nullptr; };
  Horizon horizon{.oracle = batch.interpreter.arithmetic().oracle()};
  if (first.question == Question::Jump) horizon.steps = 1;
  if (first.is_timed() && first.context.instance->program().time == Time::Discrete &&
      std::ranges::all_of(batch.questions, is_counted)) {
    horizon.steps = 0;
    for (const Request* request : batch.questions)
      horizon.steps = std::max<std::uint64_t>(horizon.steps, *request->amount.number()->to_int64());
  }
  if (first.goal) horizon.stops.push_back(first.goal->code);
  if (first.barred) horizon.stops.push_back(first.barred->code);
  horizon.prepare = [&first, &interpreter = batch.interpreter] {
    if (first.goal) first.goal->restore(interpreter);
    if (first.barred) first.barred->restore(interpreter);
  };
  return horizon;
}

Table<ValueOrLaw> solve_on(const Batch& batch, const Chain& chain, CutOff cut) {
  return solve_by_bands(batch, [&](const Batch& own) {
    return own.questions[0]->context.instance->in_floats()
               ? BatchSolver<Ball>(own, chain, cut).run()
               : BatchSolver<RationalFunction>(own, chain, cut).run();
  });
}

Table<ValueOrLaw> solve(const Batch& batch) {
  batch.budget.plan().begin_part([&] {
    std::vector<std::string> names;
    for (const Request* request : batch.questions) {
      const std::string name = fmt::format("`{}`", describe(request->question).name);
      if (std::ranges::count(names, name) == 0) names.push_back(name);
    }
    return fmt::format("For {} ({}, from {})", joined(names, ", "),
                       counted(batch.questions.size(), "question"), counted(batch.starts.size(), "start"));
  });
  ChainInstance& instance = *batch.questions[0]->context.instance;
  std::optional<Chain> part;
  try {
    if (instance.known_endless() == nullptr) part = visible_part(batch);
    if (!part) instance.analysis();
  } catch (const Endless& proof) {
    instance.note_endless(proof);
  }
  return placed(batch.questions[0]->range, [&] {
    if (!part && instance.known_endless() != nullptr) return solve_endless(batch);
    return solve_from_law(
        batch, [&](const Batch& own) { return solve_on(own, part ? *part : instance.analysis().chain()); });
  });
}

}  // namespace mkc
