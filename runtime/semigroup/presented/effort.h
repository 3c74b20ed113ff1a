#pragma once

#include <algorithm>
#include <cstdint>
#include <functional>
#include <string>
#include <utility>

#include "runtime/graph/labelled_graph.h"
#include "runtime/support/budget.h"

namespace mkc {

/// The steps that an enumeration has taken, and the room that it may use. A step is about one table look-up.
class Effort {
 public:
  Effort(Budget& budget, std::function<std::string()> progress)
      : budget_(budget), progress_(std::move(progress)) {}

  std::uint64_t steps() const { return steps_; }
  /// Throws LimitReached when the work runs out.
  void add(std::uint64_t steps) {
    steps_ += steps;
    budget_.spend(Limit::Work, steps * kWorkPerStep, progress_);
  }

  /// The steps that one look-up counts as in a table of this size, which may not fit the caches.
  static std::uint64_t latency(std::size_t cells) {
    return 1 + (cells >= 1U << 20U ? 1 : 0) + (cells >= 1U << 23U ? 1 : 0);
  }

  /// How many four-byte cells each method may hold.
  std::uint64_t cells() const {
    return std::max(budget_.maximum(Limit::Elements) * kCellsPerElement, kFreeCells);
  }

  /// How many rows a table may have. A wide row counts as several elements, so that memory stays bounded.
  Vertex rows(Letter letters) const {
    return static_cast<Vertex>(
        std::min(budget_.maximum(Limit::Elements), cells() / std::max<Letter>(letters, 1)) + 1);
  }

  [[noreturn]] void out_of_room() const { out_of_room(progress_()); }
  [[noreturn]] void out_of_room(const std::string& progress) const {
    throw LimitReached(Limit::Elements, budget_.maximum(Limit::Elements), progress);
  }

 private:
  /// Work counts arithmetic. At this rate its standard limit ends a hopeless search in about ten seconds.
  static constexpr std::uint64_t kWorkPerStep = 30;
  static constexpr std::uint64_t kCellsPerElement = 16;
  static constexpr std::uint64_t kFreeCells = 1U << 20U;

  Budget& budget_;
  std::function<std::string()> progress_;
  std::uint64_t steps_ = 0;
};

}  // namespace mkc
