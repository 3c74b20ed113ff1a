#pragma once

// The value of a formula as it is written. Its parts may be complex, as the roots of a `rootsum` or the
// square root of a negative number are, as long as the whole is real.

#include <map>
#include <optional>
#include <string>
#include <variant>

#include "runtime/algebra/algebraic.h"
#include "runtime/algebra/formula_graph.h"
#include "runtime/support/budget.h"

namespace mkc {

/// A value for each name of a formula. A Ball stands for all the numbers in it.
using NamedPoint = std::map<std::string, std::variant<Rational, Ball>, std::less<>>;

struct Enclosure {
  enum class Kind : std::uint8_t {
    Finite,     ///< `ball` holds the value. That of a condition is 0 or 1, or holds both.
    Infinite,   ///< `ball` is 1 or -1.
    Unknown,    ///< More bits or a narrower point may help, as where a divisor cannot be told from 0.
    Undefined,  ///< It is proved to have a pole, or not to be real.
  };

  Kind kind = Kind::Unknown;
  Ball ball;
};

/// With so many bits of working precision. What is rational in exact coordinates is compared exactly. A
/// name that `point` lacks is Unknown. `root` counts a multiple root once, and from the right if k < 0.
Enclosure enclose(const FormulaTree& formula, const NamedPoint& point, std::int64_t bits, Budget& budget);

/// Raises the working precision until `accurate_bits` are proved, or it passes `most_bits`.
Enclosure enclose_closely(const FormulaTree& formula, const NamedPoint& point, double accurate_bits,
                          std::int64_t most_bits, Budget& budget);

/// Absent unless the formula is real, and made of numbers, `sqrt`, `root`, rational powers, `abs`, `min` and
/// `max` by arithmetic. The polynomial of a `root` has rational coefficients. Throws DivisionByZero.
std::optional<Algebraic> algebraic_value(const FormulaTree& formula, Budget& budget);

}  // namespace mkc
