#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/emit/results.h"

namespace mkc {

/// How a programming language spells what is not `+ - * / ( )`.
struct Dialect {
  std::vector<std::string> arguments;  ///< One for each variable.
  std::function<std::string(const std::string& digits)> integer;
  std::function<std::string(const Rational& number)> constant;
  std::function<std::string(const std::string& base, const std::string& exponent)> power;
};

/// Straight-line code for a quantity, in which a part that occurs twice is computed once.
struct Program {
  Program(const Results& results, const Quantity& quantity, const Dialect& dialect);

  static std::string temporary(std::size_t step) { return "t" + std::to_string(step + 1); }

  std::vector<std::string> steps;   ///< The value of each temporary.
  std::vector<std::string> values;  ///< One for each entry.
};

/// A module of plain functions.
void write_python(Output& out, const Results& results);
/// A header whose names all start with the stem of the name of `source`.
void write_c(Output& out, const Results& results, const Source& source);

}  // namespace mkc
