#pragma once

#include "runtime/endless/excursions.h"

namespace mkc::tails {

/// The rates of a tail whose weights do not vary. A phase that is not Open is left at the rate 1, for
/// nowhere.
struct LevelRates {
  explicit LevelRates(const OpenTail& tail);

  Rows down;
  Rows local;  ///< With minus the whole rate out on the diagonal.
  Rows up;
};

/// Neuts's matrix G: from each phase, the chance to first reach the level below in each phase. It is the
/// least solution of down + local G + up G^2 = 0, and has been tested. `drifts` are those of the closed
/// classes.
Rows first_passage(const OpenTail& tail, const LevelRates& rates, std::span<const int> drifts,
                   const Case& known, InnerRoots& roots);

/// Adds the product of two matrices.
void add_product(Rows& total, const Rows& a, const Rows& b, Budget& budget);

}  // namespace mkc::tails
