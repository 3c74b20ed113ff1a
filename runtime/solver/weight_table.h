#pragma once

#include <cstdint>
#include <exception>
#include <memory>
#include <span>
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

/// The weights of a graph. Equal weights have one id, however they are factored. Copies share their weights
/// until one of them gains another.
class WeightTable {
 public:
  WeightId intern(const RationalFunction& weight);
  /// Interns each of `weights` in turn, far faster, and leaves them unspecified. `outlook` says how many
  /// times as many will come in all.
  std::vector<WeightId> intern_all(std::span<RationalFunction> weights, std::size_t outlook);
  /// The weight that is the sum of `parts`, which it sorts. Each sum is computed once.
  WeightId sum_of(std::vector<WeightId>& parts);

  std::size_t size() const { return all().size(); }
  const RationalFunction& operator[](WeightId id) const { return contents_->weights[id]; }
  const std::vector<RationalFunction>& all() const {
    static const std::vector<RationalFunction> kNone;
    return contents_ ? contents_->weights : kNone;
  }
  /// Each number to within three roundings, and 0 for a formula. It lasts until the table grows, and only one
  /// thread may ask for it.
  std::span<const long double> extended() const;

 private:
  struct Contents {
    std::vector<RationalFunction> weights;
    IndexTable index;
    std::vector<long double> extended;  ///< Of the first weights.
  };

  Contents& own_contents();

  std::shared_ptr<Contents> contents_;
  std::unordered_map<std::vector<WeightId>, WeightId, SequenceHash> sums_;
};

}  // namespace mkc
