#pragma once

#include "runtime/spectrum/cleared_matrix.h"

namespace mkc {

/// The characteristic polynomial, times the denominators of the rows. It suits a matrix that is small or
/// thin, however many parameters it has.
Polynomial expand_by_minors(const ClearedMatrix& matrix);

}  // namespace mkc
