#pragma once

#include <optional>
#include <span>

#include "runtime/algebra/rational_function.h"

namespace mkc {

/// Functions that are all homogeneous of one degree lose nothing when one variable is set to 1.
class Homogeneity {
 public:
  /// Returns nullopt if they are not, or if they are numbers. None may be 0.
  static std::optional<Homogeneity> of(std::span<const RationalFunction> values);

  RationalFunction flattened(const RationalFunction& value) const;
  /// Undoes that for a form of degree `order` in the functions.
  RationalFunction restored(const RationalFunction& value, std::int64_t order) const;

 private:
  FieldPointer field_;
  FactorId variable_ = 0;
  std::int64_t degree_ = 0;
};

}  // namespace mkc
