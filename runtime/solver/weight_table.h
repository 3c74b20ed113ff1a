#pragma once

#include <cstdint>
#include <exception>
#include <unordered_map>
#include <vector>

#include "runtime/algebra/rational_function.h"
#include "runtime/support/hash.h"
#include "runtime/support/id.h"

namespace mkc {

using WeightId = Id<struct WeightTag>;

/// Weights that were to be positive cancel one another, so no values of the parameters make them all so.
class Cancellation : public std::exception {};

/// One over a value that is positive wherever all weights are. Throws Cancellation if it is 0.
RationalFunction inverse_of_positive(const RationalFunction& value);

/// The weights of a graph. Equal weights have one id, however they are factored.
class WeightTable {
 public:
  WeightId intern(const RationalFunction& weight);
  /// The weight that is the sum of `parts`, which it sorts. Each sum is computed once.
  WeightId sum_of(std::vector<WeightId>& parts);

  std::size_t size() const { return weights_.size(); }
  const RationalFunction& operator[](WeightId id) const { return weights_[id]; }
  const std::vector<RationalFunction>& all() const { return weights_; }

 private:
  std::vector<RationalFunction> weights_;
  IndexTable index_;
  std::unordered_map<std::vector<WeightId>, WeightId, SequenceHash> sums_;
};

}  // namespace mkc
