#pragma once

#include <string>

#include "runtime/algebra/rational.h"

namespace mkc {

/// So many significant digits, however small the number is.
std::string decimal(const Rational& number, int digits = 6);

}  // namespace mkc
