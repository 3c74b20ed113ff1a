#pragma once

// A polynomial in p and 1 - p often has short coefficients when it is written in the odds p/(1 - p).

#include "runtime/algebra/rational_function.h"

namespace mkc {

enum class OddsChange : std::int8_t {
  Into = 1,    ///< The variable x becomes x/(1 + x), and then stands for its own odds.
  OutOf = -1,  ///< It becomes x/(1 - x), which undoes that.
};

/// The image of `polynomial`, times the power of 1 + x or 1 - x that is its degree in x.
Polynomial with_odds(const Polynomial& polynomial, std::size_t variable, OddsChange direction);

RationalFunction with_odds(const RationalFunction& function, FactorId variable, OddsChange direction);

}  // namespace mkc
