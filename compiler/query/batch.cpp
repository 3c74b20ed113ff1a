#include "compiler/query/batch.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/query/batch_solver.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// The part of the chain that the questions can see, if it is worth building by itself.
std::optional<Chain> visible_part(const Batch& batch) {
  const Request& first = *batch.questions[0];
  ChainInstance& instance = *first.context.instance;
  const bool is_jump = first.question == Question::Jump;
  const auto is_counted = [](const Request* request) { return request->amount.number() != nullptr; };
  const bool has_last_step = is_jump || (first.is_timed() && instance.program().time == Time::Discrete &&
                                         std::ranges::all_of(batch.questions, is_counted));
  // The letters of a semigroup act on the whole chain.
  if (!batch.may_stop_early || first.context.given != nullptr || needs_semigroup(batch.solver.route) ||
      !batch.budget.plan().allows(Method::Horizon) || !instance.can_stop_early() ||
      (!first.goal && !has_last_step))
    return {};
  std::uint64_t steps = is_jump ? 1 : has_last_step ? 0 : UINT64_MAX;
  for (const Request* request : batch.questions) {
    if (has_last_step) steps = std::max<std::uint64_t>(steps, *request->amount.number()->to_int64());
  }
  Oracle* oracle = batch.interpreter.arithmetic().oracle();
  Horizon horizon{.steps = steps};
  if (first.goal) horizon.stops.push_back(first.goal->code);
  if (first.barred) horizon.stops.push_back(first.barred->code);
  horizon.test = [&](const Code& condition) {
    const Interpreter::Consulting consulting(batch.interpreter, oracle);
    if (first.goal) first.goal->restore(batch.interpreter);
    if (first.barred) first.barred->restore(batch.interpreter);
    return batch.interpreter.test(condition);
  };
  return instance.explore_to(horizon);
}

}  // namespace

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
  const std::optional<Chain> part = visible_part(batch);
  const Chain& chain = part ? *part : instance.analysis().chain();
  return placed(batch.questions[0]->range, [&] {
    return instance.in_floats() ? BatchSolver<Ball>(batch, chain).run()
                                : BatchSolver<RationalFunction>(batch, chain).run();
  });
}

}  // namespace mkc
