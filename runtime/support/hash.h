#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace mkc {

inline std::uint64_t hash_combine(std::uint64_t seed, std::uint64_t value) {
  const std::uint64_t mixed = (seed + value + 1) * 0x9E3779B97F4A7C15ULL;
  return mixed ^ (mixed >> 29U);
}

struct SequenceHash {
  template <class Sequence>
  std::size_t operator()(const Sequence& items) const {
    std::uint64_t hash = 0;
    for (const auto item : items) hash = hash_combine(hash, item);
    return hash;
  }
};

/// A hash set of the indices 0, 1, 2, ... of keys that the caller stores, in eight bytes a slot.
class IndexTable {
 public:
  /// The index for which `matches` holds. If there is none, adds and returns `fresh`.
  template <class Matches>
  std::uint32_t intern(std::uint64_t hash, std::uint32_t fresh, const Matches& matches) {
    if (2 * (count_ + 1) > slots_.size()) grow();
    Slot& slot = slots_[locate(hash, matches)];
    if (slot.index == kAbsent) {
      slot = {static_cast<std::uint32_t>(hash), fresh};
      ++count_;
    }
    return slot.index;
  }

  /// The index for which `matches` holds, or kAbsent.
  template <class Matches>
  std::uint32_t find(std::uint64_t hash, const Matches& matches) const {
    return slots_[locate(hash, matches)].index;
  }

  /// Starts to fetch the slot that a search will read first.
  void prefetch(std::uint64_t hash) const {
    __builtin_prefetch(&slots_[static_cast<std::uint32_t>(hash) & (slots_.size() - 1)]);
  }

  static constexpr std::uint32_t kAbsent = UINT32_MAX;

 private:
  struct Slot {
    std::uint32_t hash = 0;
    std::uint32_t index = kAbsent;
  };

  template <class Matches>
  std::size_t locate(std::uint64_t hash, const Matches& matches) const {
    const auto tag = static_cast<std::uint32_t>(hash);
    const std::size_t mask = slots_.size() - 1;
    std::size_t at = tag & mask;
    while (slots_[at].index != kAbsent && !(slots_[at].hash == tag && matches(slots_[at].index))) {
      at = (at + 1) & mask;
    }
    return at;
  }

  void grow() {
    std::vector<Slot> old(2 * slots_.size());
    old.swap(slots_);
    for (const Slot& slot : old) {
      if (slot.index != kAbsent) slots_[locate(slot.hash, [](std::uint32_t) { return false; })] = slot;
    }
  }

  std::vector<Slot> slots_ = std::vector<Slot>(16);
  std::size_t count_ = 0;
};

}  // namespace mkc
