#pragma once

#include <algorithm>
#include <cstdint>

namespace mkc {

/// An estimate, which may be astronomical, as an amount that a Budget can add up.
inline std::uint64_t work_units(double estimate) {
  return static_cast<std::uint64_t>(std::min(estimate, 2e18));
}

}  // namespace mkc
