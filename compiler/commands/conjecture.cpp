#include "compiler/commands/conjecture.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "runtime/sequence/law.h"

namespace mkc {
namespace {

/// The share of the limit on work that all sizes may take.
constexpr double kShare = 0.2;

class Guesser {
 public:
  Guesser(Sizes& sizes, const SizeRange& range)
      : sizes_(sizes), range_(range), budget_(sizes.notation().budget()) {}

  std::optional<Conjecture> run(std::string& why_stopped) {
    for (std::int64_t n = range_.first;; ++n) {
      if (std::optional<Conjecture> found = search_up_to(n)) return found;
      left_ -=
          static_cast<double>(budget_.spent(Limit::Work) - std::exchange(spent_, budget_.spent(Limit::Work)));
      if (!why_stopped_.empty() || n == range_.last || !advance_to(n + 1)) break;
    }
    why_stopped = why_stopped_;
    return {};
  }

 private:
  /// Answers the size after one that is known, with all the work that is left. False if the search must stop.
  bool advance_to(std::int64_t n) {
    if (n <= paid_up_to_) return true;
    const double cost = sizes_.known().at(n - 1).cost;
    left_ -= cost;
    paid_up_to_ = n;
    why_stopped_ = cost * growth(n - 1, &Sizes::Entry::cost) > left_
                       ? "the next size seems out of reach"
                       : sizes_.reach(n, left_, budget_.maximum(Limit::States) / 10).value_or("");
    return why_stopped_.empty();
  }

  /// From the size before n to n, or over two steps if that is less, since a cost may jump with the method.
  double growth(std::int64_t n, auto Sizes::Entry::*measure) const {
    if (n < range_.first + 2) return 1;
    const auto at = [&](std::int64_t size) { return std::max<double>(1, sizes_.known().at(size).*measure); };
    return std::min(at(n) / at(n - 1), std::sqrt(at(n) / at(n - 2)));
  }

  /// A law for answers that are no numbers is one for the 1 that stands for the latest.
  std::optional<RationalFunction> number_at(std::int64_t n) const {
    const Scalar& value = sizes_.known().at(n).value;
    if (const auto* special = std::get_if<Special>(&value))
      return *special == constant_ ? std::optional(RationalFunction(1)) : std::nullopt;
    return constant_ ? std::nullopt : std::optional(std::get<RationalFunction>(value));
  }

  std::optional<Conjecture> search_up_to(std::int64_t last) {
    const auto* special = std::get_if<Special>(&sizes_.known().at(last).value);
    constant_ = special != nullptr ? std::optional(*special) : std::nullopt;
    Sequence sequence{last};
    while (sequence.first > range_.first && number_at(sequence.first - 1)) --sequence.first;
    for (std::int64_t n = sequence.first; n <= last; ++n) sequence.values.push_back(*number_at(n));
    const std::vector<RationalFunction> bases = sizes_.likely_bases();
    std::optional<Conjecture> found;
    budget_.attempt({}, [&] {
      find_law(sizes_.notation(), sequence, bases, [&](const Law& law) {
        std::optional<Conjecture> passed = why_stopped_.empty() ? tested(law, last) : std::nullopt;
        if (passed) found = passed;
        return passed || !why_stopped_.empty();
      });
    });
    return found;
  }

  /// Sizes past the three that a law needs. A chain may change its ways late, so they are worth a little
  /// work.
  std::vector<std::int64_t> further_sizes(std::int64_t last) const {
    constexpr std::int64_t kNear = 24;
    constexpr std::int64_t kFar = 300;
    std::vector<std::int64_t> sizes;
    for (std::int64_t step = 1; step < kFar; step = step < kNear ? step + 1 : 2 * step + 1)
      sizes.push_back(last + step);
    std::ranges::copy_if(range_.wanted, std::back_inserter(sizes), [&](std::int64_t n) { return n > last; });
    std::ranges::sort(sizes);
    sizes.erase(std::unique(sizes.begin(), sizes.end()), sizes.end());
    return sizes;
  }

  /// Every size of a range that the user gave must be answered, and must agree.
  bool holds_in_range(std::int64_t last, const std::function<bool(std::int64_t)>& agrees) {
    for (std::int64_t n = last + 1; n <= range_.last; ++n) {
      if (!advance_to(n)) {
        why_stopped_ +=
            fmt::format(". A law fits up to {}, but cannot be tested on the rest of the range", n - 1);
        return false;
      }
      if (!agrees(n)) return false;
    }
    return true;
  }

  /// Where the states grow steeply, only small sizes are tried, and those to predict that seem within reach.
  bool holds_further_on(std::int64_t last, const std::function<bool(std::int64_t)>& agrees) {
    constexpr std::uint64_t kMostStates = 20'000;
    const double factor = growth(last, &Sizes::Entry::states);
    const bool is_steep = factor >= 1.5;
    double left = kShare * static_cast<double>(budget_.maximum(Limit::Work)) / 20;
    const auto is_answered = [&](std::int64_t n, std::uint64_t states) {
      if (left <= 0 || sizes_.reach(n, left, states)) return false;
      left -= sizes_.known().at(n).cost;
      return true;
    };
    for (const std::int64_t n : further_sizes(last)) {
      if (!is_answered(n, is_steep ? 256 : kMostStates)) break;
      if (!agrees(n)) return false;
    }
    return !is_steep || std::ranges::all_of(range_.wanted, [&](std::int64_t n) {
      const double states = sizes_.known().at(last).states * std::pow(factor, static_cast<double>(n - last));
      return n <= last || states > kMostStates || !is_answered(n, kMostStates) || agrees(n);
    });
  }

  std::optional<Conjecture> tested(const Law& law, std::int64_t last) {
    LawValues values(sizes_.notation(), law);
    const auto agrees = [&](std::int64_t n) {
      const std::optional<RationalFunction> predicted = values(n);
      return predicted && predicted == number_at(n);
    };
    Conjecture found{law, constant_, last + 1};
    while (found.from > range_.first && agrees(found.from - 1)) --found.from;
    // Past a few exceptions, a law must hold as often as it fails.
    const std::int64_t exceptions = found.from - range_.first;
    if (found.from > law.fitted.front() || exceptions > std::max<std::int64_t>(3, last + 1 - found.from))
      return {};
    if (!std::all_of(sizes_.known().upper_bound(last), sizes_.known().end(),
                     [&](const auto& entry) { return agrees(entry.first); }))
      return {};
    if (!(range_.is_given ? holds_in_range(last, agrees) : holds_further_on(last, agrees))) return {};
    for (const auto& [n, entry] : sizes_.known()) {
      if (n >= found.from && !std::ranges::binary_search(law.fitted, n)) found.checked.push_back(n);
    }
    return found;
  }

  Sizes& sizes_;
  const SizeRange& range_;
  Budget& budget_;
  double left_ = kShare * static_cast<double>(budget_.maximum(Limit::Work));
  std::int64_t paid_up_to_ = range_.first;  ///< The sizes before it have been taken from `left_`.
  std::string why_stopped_;
  std::uint64_t spent_ = 0;  ///< By the search, when that was last counted.
  std::optional<Special> constant_;
};

}  // namespace

std::optional<Conjecture> find_conjecture(Sizes& sizes, const SizeRange& range, std::string& why_stopped) {
  return Guesser(sizes, range).run(why_stopped);
}

}  // namespace mkc
