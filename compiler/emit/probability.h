#pragma once

#include <string>

#include "compiler/analysis/solve.h"
#include "compiler/emit/json_writer.h"
#include "runtime/algebra/formula_printer.h"

namespace mkc {

/// So many significant digits, however small the number is.
std::string decimal(const Rational& number, int digits = 6);

bool is_too_long_to_read(const Rational& number);

/// For a reader: a number stands with its decimal, or as that alone if it is too long to read.
std::string readable(const Probability& value, FormulaPrinter& printer);

/// A string for an exact value, and a number for a float.
void write_value(JsonWriter& json, const Probability& value, FormulaPrinter& printer);

}  // namespace mkc
