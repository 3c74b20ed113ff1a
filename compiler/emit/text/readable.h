#pragma once

#include <string>

#include "compiler/analysis/scalar.h"
#include "runtime/algebra/decimal.h"
#include "runtime/algebra/formula_printer.h"

namespace mkc {

bool is_too_long_to_read(const Rational& number);

/// The text of a value that is not a float.
std::string formula_text(const Scalar& value, FormulaPrinter& printer);

/// For a reader: a number stands with its decimal, or as that alone if it is too long to read.
std::string readable(const Scalar& value, FormulaPrinter& printer, int float_digits = kFloatDigits);

}  // namespace mkc
