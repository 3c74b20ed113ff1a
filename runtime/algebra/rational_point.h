#pragma once

#include <unordered_map>
#include <vector>

#include "runtime/algebra/rational_function.h"

namespace mkc {

/// A point with rational coordinates, at which to evaluate functions of one field exactly.
class RationalPoint {
 public:
  explicit RationalPoint(std::vector<Rational> coordinates) : coordinates_(std::move(coordinates)) {}

  /// Throws DivisionByZero if the point is a pole.
  Rational operator()(const RationalFunction& value);

 private:
  Rational evaluate(const Polynomial& polynomial) const;

  std::vector<Rational> coordinates_;
  std::unordered_map<FactorId, Rational> factors_;
};

}  // namespace mkc
