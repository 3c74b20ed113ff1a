#include "runtime/solver/weight_table.h"

#include <algorithm>

#include "runtime/algebra/ball.h"

namespace mkc {

RationalFunction inverse_of_positive(const RationalFunction& value) {
  if (value.is_zero()) throw Cancellation();
  return value.inverse();
}

WeightTable::Contents& WeightTable::own_contents() {
  if (contents_.use_count() != 1)
    contents_ = contents_ ? std::make_shared<Contents>(*contents_) : std::make_shared<Contents>();
  return *contents_;
}

WeightId WeightTable::intern(const RationalFunction& weight) {
  const std::uint64_t hash = weight.hash();
  const auto is_same = [&](WeightId known) { return (*this)[known] == weight; };
  if (const std::uint32_t known = contents_ ? contents_->index.find(hash, is_same) : IndexTable::kAbsent;
      known != IndexTable::kAbsent)
    return known;
  Contents& own = own_contents();
  own.weights.push_back(weight);
  return own.index.intern(hash, static_cast<std::uint32_t>(size() - 1), [](WeightId) { return false; });
}

std::vector<WeightId> WeightTable::intern_all(std::span<RationalFunction> weights, std::size_t outlook) {
  constexpr std::size_t kAhead = 16;
  Contents& own = own_contents();
  const bool was_empty = own.weights.empty();
  std::vector<std::uint64_t> hashes;
  for (const RationalFunction& weight : weights) hashes.push_back(weight.hash());
  std::vector<WeightId> ids;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if (i + kAhead < hashes.size()) own.index.prefetch(hashes[i + kAhead]);
    ids.emplace_back(own.index.intern(hashes[i], static_cast<std::uint32_t>(size()),
                                      [&](WeightId known) { return own.weights[known] == weights[i]; }));
    if (ids.back() == size()) own.weights.push_back(std::move(weights[i]));
  }
  if (was_empty) own.weights.reserve(outlook * size());
  return ids;
}

std::span<const long double> WeightTable::extended() const {
  constexpr std::int64_t kBits = 128;
  if (!contents_) return {};
  std::vector<long double>& known = contents_->extended;
  if (known.empty()) known.reserve(size());
  for (const RationalFunction& weight : std::span(all()).subspan(known.size()))
    known.push_back(weight.is_number() ? Ball(weight.coefficient(), kBits).to_long_double() : 0);
  return known;
}

WeightId WeightTable::sum_of(std::vector<WeightId>& parts) {
  if (parts.size() == 1) return parts[0];
  std::sort(parts.begin(), parts.end());
  if (const auto known = sums_.find(parts); known != sums_.end()) return known->second;
  std::vector<RationalFunction> terms;
  terms.reserve(parts.size());
  for (const WeightId part : parts) terms.push_back((*this)[part]);
  const WeightId total = intern(sum(terms));
  return sums_[parts] = total;
}

}  // namespace mkc
