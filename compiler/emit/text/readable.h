#pragma once

#include <string>

#include "compiler/analysis/scalar.h"
#include "runtime/algebra/decimal.h"
#include "runtime/algebra/formula_printer.h"

namespace mkc {

/// How many digits of its decimal stand beside an exact value.
inline constexpr int kExactDigits = 6;

bool is_too_long_to_read(const Rational& number);

/// The text of a value that is not a float.
std::string formula_text(const Scalar& value, FormulaPrinter& printer);

/// The value of a closed form without parameters, and else null.
const Ball* decimal_of(const Scalar& value);

/// Whether it is a condition on the parameters.
bool is_open_condition(const Scalar& value);

/// For a reader: a number stands with its decimal, or as that alone if it is too long to read.
std::string readable(const Scalar& value, FormulaPrinter& printer, int float_digits = kFloatDigits);

/// The same, to stand after a name and `=`: a float is marked with `≈`, and a condition has parentheses.
std::string readable_after_name(const Scalar& value, FormulaPrinter& printer, int float_digits);

}  // namespace mkc
