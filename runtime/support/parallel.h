#pragma once

#include <cstddef>
#include <functional>

#include "runtime/support/budget.h"

namespace mkc {

/// How many of the budget's threads are worth starting for `tasks` tasks of `work` operations in all.
unsigned workers_for(const Budget& budget, std::size_t tasks, double work);

/// Calls `run(worker, task)` once for each task, in no fixed order. No two calls with one worker overlap.
/// `run` must touch neither a Budget nor a FunctionField.
void parallel_for(unsigned workers, std::size_t tasks, const std::function<void(unsigned, std::size_t)>& run);

}  // namespace mkc
