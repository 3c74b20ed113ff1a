#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "runtime/solver/prime_field.h"

namespace mkc {

inline constexpr std::size_t kLanes = 16;

/// Residues that all go through the same operations.
struct alignas(64) Lanes : std::array<Residue, kLanes> {};
/// Their sums of products, in an order that the instruction set chooses.
struct alignas(64) LaneSums : std::array<PrimeField::Sum, kLanes> {};

/// How many Lanes it takes to hold `count` residues.
inline std::size_t lanes_for(std::size_t count) {
  return (count + kLanes - 1) / kLanes;
}

enum class InstructionSet : std::uint8_t { Portable, Avx2, Avx512 };

/// Those of this processor, the fastest last. All compute the same residues.
std::vector<InstructionSet> supported_instruction_sets();

}  // namespace mkc
