#include "runtime/solver/weight_table.h"

#include <algorithm>

namespace mkc {

RationalFunction inverse_of_positive(const RationalFunction& value) {
  if (value.is_zero()) throw Cancellation();
  return value.inverse();
}

WeightId WeightTable::intern(const RationalFunction& weight) {
  const WeightId id = index_.intern(weight.hash(), static_cast<std::uint32_t>(size()),
                                    [&](WeightId known) { return weights_[known] == weight; });
  if (id == size()) weights_.push_back(weight);
  return id;
}

WeightId WeightTable::sum_of(std::vector<WeightId>& parts) {
  if (parts.size() == 1) return parts[0];
  std::sort(parts.begin(), parts.end());
  if (const auto known = sums_.find(parts); known != sums_.end()) return known->second;
  std::vector<RationalFunction> terms;
  terms.reserve(parts.size());
  for (const WeightId part : parts) terms.push_back(weights_[part]);
  const WeightId total = intern(sum(terms));
  return sums_[parts] = total;
}

}  // namespace mkc
