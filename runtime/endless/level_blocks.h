#pragma once

// Sums over millions of levels at once, by Taylor models (Makino and Berz, 2003).

#include <optional>

#include "runtime/endless/level_series.h"

namespace mkc {

struct LevelBlock {
  Ball total;    ///< Of each term times the ratios before it.
  Ball product;  ///< Of all the ratios.
};

/// The fewest levels for which a block is less work than its terms.
std::int64_t shortest_block(std::int64_t bits);

/// For `length` levels from `first`, where `length` is a power of 2. It is absent if the functions change too
/// much there for it to be about as sharp as a sum of the terms.
std::optional<LevelBlock> block_of_levels(const LevelFunction& terms, const LevelFunction& ratios,
                                          std::int64_t first, std::int64_t length, const TailInFloats& part);

}  // namespace mkc
