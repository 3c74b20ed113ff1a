// Other statements may add to a row, and a command may never be enabled. So only the states can tell whether
// a sum needs assuming, and the first of them are explored to see.

#include "compiler/compilation/sums.h"

#include <algorithm>

#include "compiler/chain/explore.h"

namespace mkc {
namespace {

/// Where the first rows that do not sum to 1 are written.
std::vector<Range> unbalanced_rows(const Program& program, Budget& budget) {
  const std::uint32_t rows = program.network() != nullptr ? 200'000 : 10'000;
  const Interpreter::Aside aside(program.environment->interpreter);
  const Interpreter::Consulting nobody(program.environment->interpreter, nullptr);
  const Budget::Account own(budget, Limit::Steps);
  Horizon horizon{.rows = rows};
  Diagnostics faults;
  try {
    budget.attempt(
        {{Limit::States, std::max<std::uint64_t>(10 * std::uint64_t{rows}, program.states.size())}},
        [&] { explore(program, budget, faults, can_stop_at_horizon(program) ? &horizon : nullptr); });
  } catch (const InputError& failure) {
    faults.add(failure.diagnostic);
  } catch (const Cancellation&) {
    return {};
  }
  std::vector<Range> places;
  for (const Diagnostic& fault : faults.sorted()) {
    if (fault.name == "row-sum") places.push_back(fault.range);
  }
  return places;
}

}  // namespace

std::optional<Program> lower_with_sums(Declarations& declared, std::span<const Binding> values,
                                       Budget& budget, Diagnostics& diagnostics) {
  std::optional<Program> program = lower(declared, values, budget, diagnostics);
  if (!program || program->has_generators() || program->time == Time::Continuous) return program;
  std::vector<WrittenSum> waiting = sums_of_parameters(declared);
  std::vector<WrittenSum> taken;
  while (program) {
    std::erase_if(waiting, [&](const WrittenSum& written) {
      const RationalFunction total = sum(declared.formulas.evaluate(written.weights, program->point));
      return total.is_number();
    });
    if (waiting.empty()) break;
    const std::vector<Range> places = unbalanced_rows(*program, budget);
    const auto refused =
        std::stable_partition(waiting.begin(), waiting.end(), [&](const WrittenSum& written) {
          return std::ranges::find_first_of(written.places, places) == written.places.end();
        });
    if (refused == waiting.end()) break;
    std::move(refused, waiting.end(), std::back_inserter(taken));
    waiting.erase(refused, waiting.end());
    std::ranges::stable_sort(taken, {}, [](const WrittenSum& written) { return written.places[0]; });
    program = lower(declared, values, budget, diagnostics, taken);
  }
  return program;
}

}  // namespace mkc
