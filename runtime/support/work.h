#pragma once

#include <algorithm>
#include <cmath>
#include <cstdint>

namespace mkc {

/// An estimate, which may be astronomical, as an amount that a Budget can add up.
inline std::uint64_t work_units(double estimate) {
  return static_cast<std::uint64_t>(std::min(estimate, 2e18));
}

/// The work of one product and one sum of balls with so many bits.
inline double ball_cost(std::int64_t bits) {
  return 40 + std::pow(static_cast<double>(bits) / 32, 1.6);
}

}  // namespace mkc
