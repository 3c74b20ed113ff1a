// Send the letters that a generator g cannot reach to a zero, and give the others rational weights such that
// the two sides of each relation weigh the same. That is a homomorphism, so if g can have a weight other than
// 0, its powers all differ. It can, unless "g weighs 0" is a linear combination of the relations.

#include "runtime/semigroup/presented/weights.h"

#include <cstdlib>
#include <map>
#include <numeric>
#include <utility>

namespace mkc {
namespace {

/// The coefficients of a linear equation that are not 0.
using Row = std::map<Letter, std::int64_t>;

/// Exact elimination on small integers. It gives up where it would not be cheap.
class WeightEchelon {
 public:
  explicit WeightEchelon(Effort& effort) : effort_(effort), deadline_(effort.steps() + kPatience) {}

  std::size_t rank() const { return rows_.size(); }

  /// False on giving up.
  bool add(Row row) {
    while (!row.empty()) {
      const auto pivot = rows_.find(row.rbegin()->first);
      if (pivot == rows_.end()) {
        const Letter last = row.rbegin()->first;
        rows_.emplace(last, std::move(row));
        break;
      }
      effort_.add(kStepsPerEntry * (row.size() + pivot->second.size()));
      if (effort_.steps() > deadline_ || !cancel_last(row, pivot->second)) return false;
    }
    return true;
  }

 private:
  static constexpr std::uint64_t kPatience = 20'000'000;
  static constexpr std::uint64_t kStepsPerEntry = 8;
  /// The difference of two products of such numbers fits in 64 bits.
  static constexpr std::int64_t kLargest = INT32_MAX;

  static bool cancel_last(Row& row, const Row& pivot) {
    const std::int64_t multiple = row.rbegin()->second;
    for (auto& entry : row) entry.second *= pivot.rbegin()->second;
    for (const auto& [letter, value] : pivot) row[letter] -= multiple * value;
    std::erase_if(row, [](const auto& entry) { return entry.second == 0; });
    std::int64_t content = 0;
    for (const auto& entry : row) content = std::gcd(content, entry.second);
    for (auto& entry : row) {
      entry.second /= content;
      if (std::abs(entry.second) > kLargest) return false;
    }
    return true;
  }

  Effort& effort_;
  std::uint64_t deadline_;
  std::map<Letter, Row> rows_;  ///< By their last letters.
};

Row balance(const Relation& relation) {
  Row row;
  for (const Letter letter : relation.first) ++row[letter];
  for (const Letter letter : relation.second) --row[letter];
  std::erase_if(row, [](const auto& entry) { return entry.second == 0; });
  return row;
}

}  // namespace

void WeightTest::advance() {
  const Letter tested = next_++;
  const Letter letter = presentation_.generators[tested];
  const Reach::Part part = reach_.from({&letter, 1});
  effort_.add(presentation_.letters + total_length(presentation_));
  if (part.has_zero) return;
  WeightEchelon echelon(effort_);
  for (const std::size_t index : part.relations) {
    const Relation& relation = presentation_.relations[index];
    effort_.add(4 * (relation.first.size() + relation.second.size()));
    if (!echelon.add(balance(relation)) || echelon.rank() == part.letters.size()) return;
  }
  const std::size_t rank = echelon.rank();
  if (echelon.add({{letter, 1}}) && echelon.rank() > rank) {
    throw InfiniteSemigroup("the relations preserve a weighted count of the letters", {tested});
  }
}

}  // namespace mkc
