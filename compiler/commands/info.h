#pragma once

#include "compiler/results/results.h"

namespace mkc {

/// The structure of the chain, and with `has_semigroup` that of S.
Results structure_of(Analysis& analysis, bool has_semigroup);

}  // namespace mkc
