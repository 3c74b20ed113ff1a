#pragma once

#include <cstdint>
#include <string_view>

namespace mkc {

/// In discrete time the weights of a chain are probabilities. In continuous time they are rates, and a loop
/// has no effect.
enum class Time : std::uint8_t { Discrete, Continuous };

/// The eigenvalue that belongs to a stationary distribution.
inline std::int64_t stationary_eigenvalue(Time time) {
  return time == Time::Discrete ? 1 : 0;
}

inline std::string_view name_of(Time time) {
  return time == Time::Discrete ? "discrete" : "continuous";
}

}  // namespace mkc
