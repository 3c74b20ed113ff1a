#pragma once

#include <functional>

#include "compiler/query/batch.h"

namespace mkc {

/// Where the chain starts from a distribution, asks `solve` from each of its states, and mixes the answers.
Table<ValueOrLaw> solve_from_law(const Batch& batch,
                                 const std::function<Table<ValueOrLaw>(const Batch&)>& solve);

}  // namespace mkc
