#pragma once

#include <string>

#include "compiler/analysis/scalar.h"
#include "runtime/algebra/decimal.h"
#include "runtime/algebra/formula_printer.h"

namespace mkc {

bool is_too_long_to_read(const Rational& number);

/// The text of a value that is not a float.
std::string formula_text(const Scalar& value, FormulaPrinter& printer);

/// The digits that the ball covers. A value next to 1 shows how near it is, as in `1 - 2.84e-11`.
std::string float_text(const Ball& ball, int most_digits = kFloatDigits);

/// For a reader: a number stands with its decimal, or as that alone if it is too long to read.
std::string readable(const Scalar& value, FormulaPrinter& printer, int float_digits = kFloatDigits);

}  // namespace mkc
