#pragma once

#include <span>

#include "runtime/algebra/factoring.h"
#include "runtime/solver/random_choices.h"
#include "runtime/spectrum/cleared_matrix.h"

namespace mkc {

/// Sets the exponent of each factor of the minimal polynomial to its exponent in the characteristic
/// polynomial, as that is at one random point modulo a prime.
void find_multiplicities(const ClearedMatrix& matrix, std::span<Factor> factors, RandomChoices& choices);

}  // namespace mkc
