#include "compiler/query/endless_solver.h"

#include <fmt/format.h>

#include "compiler/query/batch_solver.h"
#include "runtime/endless/questions.h"

namespace mkc {
namespace {

EndlessBatch with_own_starts(const Batch& batch) {
  ChainInstance& instance = *batch.questions[0]->context.instance;
  EndlessBatch asked{batch, horizon_of(batch), instance.known_endless()->stride};
  StateStore starts;
  for (Vertex& start : asked.batch.starts) {
    Value state = instance.start_state(start);
    start = starts.add(state);
    if (start == asked.horizon.starts.size()) asked.horizon.starts.push_back(std::move(state));
  }
  return asked;
}

bool has_method_on_one_counter(Question question) {
  return question <= Question::Total || question == Question::Transform || question == Question::Discounted;
}

}  // namespace

SymbolicRun::Query EndlessBatch::query() const {
  const auto rational = [this](const Value& formula) -> std::optional<RationalFunction> {
    const AnswerValue found = batch.value_of({formula, first().range});
    if (!found.is_exact() || found.infinite != 0 || !found.value.is_rational()) return {};
    return found.value.rational();
  };
  return {horizon.oracle, rational};
}

void fail_endless_law(const Request& request) {
  fail("endless-law", request.reward->code->range,
       "this may take endlessly many values, so its law cannot be listed",
       "bound it, as in `law(min(X, 20))`; `mkc solve` gives the law of the state as a formula");
}

Table<ValueOrLaw> solve_endless(const Batch& batch) {
  const Request& first = *batch.questions[0];
  ChainInstance& instance = *first.context.instance;
  if (first.context.given != nullptr || first.question == Question::Ltl ||
      needs_semigroup(batch.solver.route) || !can_stop_at_horizon(instance.program()))
    throw *instance.known_endless();
  EndlessBatch asked = with_own_starts(batch);
  if (!asked.horizon.stops.empty() || asked.horizon.steps != UINT64_MAX) {
    std::optional<Chain> part;
    try {
      Horizon horizon = asked.horizon;
      part = instance.explorer()(horizon);
    } catch (const Endless& seen) {
      asked.stride = seen.stride;
    }
    if (part) return solve_on(asked.batch, *part);
  }
  if (first.is_timed() && instance.in_floats()) return solve_within_bounds(asked);
  std::optional<Diagnostic> cause;
  try {
    if (has_method_on_one_counter(first.question)) return solve_on_one_counter(asked);
    cause = error("no-method", first.range,
                  fmt::format("mkc then has no formula for `{}`", describe(first.question).name));
  } catch (const Endless&) {
    cause.reset();
  } catch (const Irregular& irregular) {
    cause = irregular.diagnostic;
  } catch (const Diverges&) {
    throw;
  } catch (const NoValue&) {
    if (!instance.in_floats()) throw;
  }
  if (instance.in_floats()) return solve_until_settled(asked);
  instance.fail_without_method(asked.stride, asked.horizon, first.range, cause, true);
}

}  // namespace mkc
