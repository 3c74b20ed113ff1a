#pragma once

// The matrix is kept in slices of eight rows, column by column, as in SELL-C-σ (Kreutzer and others, 2014).
// Neighbouring states are sorted by the lengths of their rows, so that a slice needs little padding. Each
// row is summed in one order, whatever the threads and the instructions are.

#include <algorithm>
#include <array>
#include <functional>
#include <optional>
#include <unordered_map>
#include <vector>

#include "runtime/markov/float_steps.h"
#include "runtime/support/parallel.h"

namespace mkc {

inline constexpr std::size_t kSliceRows = 8;

/// One entry of each row of a slice.
template <class Index>
struct SliceColumn {
  std::array<Index, kSliceRows> places;     ///< Counted from the base of the slice.
  std::array<Index, kSliceRows / 2> pairs;  ///< The weights of two rows at a time.
};

/// A large product waits for the memory. Few weights differ, so an entry mostly takes three bytes.
template <class Real>
struct SlicedMatrix {
  struct Slice {
    std::size_t first = 0;  ///< Of its columns.
    std::uint32_t base = 0;
  };

  std::vector<Real> diagonal;
  std::vector<Slice> slices;  ///< And one for the end.
  std::vector<std::array<Real, 2>> pairs;
  // One of these is empty.
  std::vector<SliceColumn<std::uint16_t>> narrow;
  std::vector<SliceColumn<std::uint32_t>> wide;
};

/// The rows of the slices from `begin` to `end` of a product, with vector instructions.
void multiply_slices(const SlicedMatrix<double>& matrix, std::size_t begin, std::size_t end,
                     const double* vector, double* product);

/// A vector under the powers of a transition matrix, on the states that are not absorbing. What reaches an
/// absorbing state is lost.
template <class Arithmetic>
class SlicedSteps {
 public:
  using Real = typename Arithmetic::Value;

  /// `weights` stand for those of `chain`.
  SlicedSteps(const SteppingChain& chain, const std::vector<Real>& weights, Direction direction,
              const Budget& budget)
      : place_of_(chain.graph.size(), kNoVertex) {
    direction == Direction::Backward ? slice(chain, chain.graph, weights)
                                     : slice(chain, chain.graph.reversed(), weights);
    constexpr double kEntriesForAThread = 20'000;
    const double wanted =
        std::is_floating_point_v<Real> ? static_cast<double>(entries()) / kEntriesForAThread : 1;
    const auto workers = static_cast<unsigned>(std::clamp<double>(wanted, 1, std::max(1U, budget.threads())));
    // A row counts as two entries.
    const auto cost = [&](std::size_t block) {
      const std::size_t slice = std::min(block * kBlockSlices, matrix_.slices.size() - 1);
      return matrix_.slices[slice].first + 2 * slice;
    };
    for (std::size_t block = 0; shares_.size() <= workers; ++block) {
      while (shares_.size() <= workers && cost(block) * workers >= cost(blocks()) * shares_.size())
        shares_.push_back(block);
    }
    team_.emplace(workers, [this](unsigned task) {
      for (std::size_t block = shares_[task]; block < shares_[task + 1]; ++block) {
        const std::size_t end = std::min((block + 1) * kBlockSlices, matrix_.slices.size() - 1);
        multiply(block * kBlockSlices, end);
        if (finish_) finish_(block, kSliceRows * block * kBlockSlices, kSliceRows * end);
      }
    });
  }

  /// The rows are shared out in blocks, which do not depend on the threads.
  std::size_t blocks() const { return (matrix_.slices.size() + kBlockSlices - 2) / kBlockSlices; }
  /// Runs on any thread, after the product on the places of a block.
  using Finish = std::function<void(std::size_t block, std::size_t begin, std::size_t end)>;
  void finish_with(Finish finish) { finish_ = std::move(finish); }

  /// How many states have a place.
  std::size_t size() const { return size_; }
  std::size_t entries() const { return kSliceRows * matrix_.slices.back().first + matrix_.diagonal.size(); }
  /// kNoVertex for an absorbing state.
  Vertex place_of(Vertex state) const { return place_of_[state]; }

  void start_from(const Sparse<Real>& by_places) {
    after_ = dense(by_places, static_cast<Vertex>(matrix_.diagonal.size()));
    now_.resize(after_.size());
  }

  /// The first call makes the start the current vector.
  void advance() {
    std::swap(now_, after_);
    team_->run_round();
  }
  const std::vector<Real>& now() const { return now_; }
  /// One step later.
  std::vector<Real>& after() { return after_; }

 private:
  static constexpr std::size_t kBlockSlices = 32;

  void slice(const SteppingChain& chain, const WeightedGraph& rows, const std::vector<Real>& weights) {
    constexpr std::size_t kSortedTogether = 1'024;
    std::vector<Vertex> order;
    std::vector<std::uint32_t> lengths(rows.size());
    for (Vertex state = 0; state < rows.size(); ++state) {
      if (!chain.is_absorbing(state)) order.push_back(state);
      for (const Vertex other : rows.successors(state))
        lengths[state] += other != state && !chain.is_absorbing(other) ? 1 : 0;
    }
    size_ = order.size();
    for (std::size_t first = 0; first < size_; first += kSortedTogether) {
      std::ranges::stable_sort(std::span(order).subspan(first, std::min(kSortedTogether, size_ - first)),
                               std::greater(), [&](Vertex state) { return lengths[state]; });
    }
    for (Vertex place = 0; place < size_; ++place) place_of_[order[place]] = place;
    std::unordered_map<std::uint64_t, std::uint32_t> pair_of;
    for (std::size_t top = 0; top < size_; top += kSliceRows)
      add_slice(rows, std::span(order).subspan(top, std::min(kSliceRows, size_ - top)), weights, pair_of);
    matrix_.slices.push_back({matrix_.wide.size()});
    if constexpr (std::is_same_v<Real, double>) narrow_if_possible();
  }

  void add_slice(const WeightedGraph& rows, std::span<const Vertex> states, const std::vector<Real>& weights,
                 std::unordered_map<std::uint64_t, std::uint32_t>& pair_of) {
    constexpr std::uint32_t kPadding = UINT32_MAX;
    const std::size_t top = matrix_.diagonal.size();
    matrix_.diagonal.resize(top + kSliceRows);
    std::array<std::vector<WeightedGraph::Edge>, kSliceRows> entries;
    auto base = static_cast<Vertex>(top);
    for (std::size_t row = 0; row < states.size(); ++row) {
      entries[row].reserve(rows.successors(states[row]).size());
      for (const auto [other, weight] : rows.edges(states[row])) {
        if (other == states[row]) matrix_.diagonal[top + row] = weights[weight];
        if (other == states[row] || place_of_[other] == kNoVertex) continue;
        entries[row].push_back({place_of_[other], weight});
        base = std::min(base, place_of_[other]);
      }
    }
    matrix_.slices.push_back({matrix_.wide.size(), base});
    for (std::size_t i = 0; i < entries[0].size(); ++i) {
      SliceColumn<std::uint32_t>& column = matrix_.wide.emplace_back();
      std::array<std::uint32_t, kSliceRows> ids{};
      for (std::size_t row = 0; row < kSliceRows; ++row) {
        column.places[row] = i < entries[row].size() ? entries[row][i].to - base : 0;
        ids[row] = i < entries[row].size() ? std::uint32_t{entries[row][i].weight} : kPadding;
      }
      const auto weight_of = [&](std::uint32_t id) { return id == kPadding ? Real() : weights[id]; };
      for (std::size_t row = 0; row < kSliceRows; row += 2) {
        const auto [pair, is_new] =
            pair_of.try_emplace(std::uint64_t{ids[row]} << 32U | ids[row + 1], pair_of.size());
        if (is_new) matrix_.pairs.push_back({weight_of(ids[row]), weight_of(ids[row + 1])});
        column.pairs[row / 2] = pair->second;
      }
    }
  }

  void narrow_if_possible() {
    const auto fits = [](const SliceColumn<std::uint32_t>& column) {
      return std::max(std::ranges::max(column.places), std::ranges::max(column.pairs)) <= UINT16_MAX;
    };
    if (!std::ranges::all_of(matrix_.wide, fits)) return;
    matrix_.narrow.reserve(matrix_.wide.size());
    for (const SliceColumn<std::uint32_t>& column : std::exchange(matrix_.wide, {})) {
      SliceColumn<std::uint16_t>& own = matrix_.narrow.emplace_back();
      std::ranges::copy(column.places, own.places.begin());
      std::ranges::copy(column.pairs, own.pairs.begin());
    }
  }

  void multiply(std::size_t begin, std::size_t end) {
    if constexpr (std::is_same_v<Real, double>) {
      multiply_slices(matrix_, begin, end, now_.data(), after_.data());
    } else {
      for (std::size_t place = kSliceRows * begin; place < std::min(kSliceRows * end, size_); ++place) {
        Real sum{};
        Arithmetic::add_product(sum, now_[place], matrix_.diagonal[place]);
        const std::size_t row = place % kSliceRows;
        const auto* slice = &matrix_.slices[place / kSliceRows];
        for (std::size_t i = slice->first; i < slice[1].first; ++i) {
          const SliceColumn<std::uint32_t>& column = matrix_.wide[i];
          Arithmetic::add_product(sum, now_[slice->base + column.places[row]],
                                  matrix_.pairs[column.pairs[row / 2]][row % 2]);
        }
        after_[place] = Arithmetic::take(sum);
      }
    }
  }

  std::vector<Vertex> place_of_;
  std::size_t size_ = 0;
  SlicedMatrix<Real> matrix_;
  std::vector<Real> now_;
  std::vector<Real> after_;
  std::vector<std::size_t> shares_;  ///< The first block of each task.
  Finish finish_;
  std::optional<Team> team_;
};

}  // namespace mkc
