#pragma once

#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "compiler/syntax/source.h"
#include "runtime/expression/closed_form.h"

namespace mkc {

/// `total = 1`, taken on trust. The probabilities are then held divided by `total`, which makes them, and
/// every result, homogeneous of degree 0.
struct AssumedSum {
  RationalFunction total;
  /// The sum as the user would write it: multiples of parameters, and then perhaps a number.
  std::vector<RationalFunction> terms;
};

/// What `assume` or --assume says of the open parameters. One in an assumed sum stands for its share of that.
struct Assumption {
  ClosedForm condition;
  Range range;
};

/// "p + 2*q + 1/4".
std::string spell_sum(const std::vector<RationalFunction>& terms);

/// The parameters of a chain, once some have been given values.
struct Parameters {
  /// Those that have no value.
  const std::vector<std::string>& names() const { return field->variables(); }
  /// A result as the user should see it: factored where that is cheap, and without factors equal to the sum.
  RationalFunction simplified(const RationalFunction& value) const;
  /// " at p = 1/3, q = 0", or nothing if no parameter is fixed.
  std::string where_fixed() const;
  /// "p + q = 1", if a sum is assumed.
  std::optional<std::string> assumption() const;
  /// Each of `assumptions`, as the language writes it.
  std::vector<std::string> assumption_texts() const;
  /// Each open parameter, divided by the assumed sum if it is in that.
  std::vector<RationalFunction> shares() const;

  FieldPointer field;
  std::vector<std::pair<std::string, RationalFunction>>
      fixed;  ///< Each is a number, or a formula in the others.
  std::optional<AssumedSum> assumed;
  std::vector<Assumption> assumptions;
  /// The generators' weights, as they were written, are their probabilities times this.
  RationalFunction total_weight = 1;
};

}  // namespace mkc
