#pragma once

#include <functional>

#include "compiler/query/batch.h"

namespace mkc {

/// A reward with cuts has a value that is no number.
class NoBand : public std::exception {};

/// Many long-run questions that compare one expression with numbers, as `prob(n >= j)` does for each j, are
/// read off one law: that of the bands between those numbers. `solve` answers the batch that is left.
Table<ValueOrLaw> solve_by_bands(const Batch& batch,
                                 const std::function<Table<ValueOrLaw>(const Batch&)>& solve);

}  // namespace mkc
