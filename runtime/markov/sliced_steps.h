#pragma once

// The matrix is kept in slices of eight rows, column by column, as in SELL-C-σ (Kreutzer and others, 2014).
// Neighbouring states are sorted by the lengths of their rows, so that a slice needs little padding. Each
// row is summed in one order, whatever the threads and the instructions are.

#include <algorithm>
#include <array>
#include <numeric>
#include <optional>
#include <vector>

#include "runtime/markov/float_steps.h"
#include "runtime/support/parallel.h"

namespace mkc {

inline constexpr std::size_t kSliceRows = 8;

template <class Real>
struct SlicedMatrix {
  std::vector<Real> diagonal;
  std::vector<std::size_t> first{0};  ///< Of each slice, in the two below.
  std::vector<std::uint32_t> columns;
  std::vector<Real> values;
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
    const auto cost = [&](std::size_t slice) { return matrix_.first[slice] + 2 * kSliceRows * slice; };
    const std::size_t slices = matrix_.first.size() - 1;
    for (std::size_t slice = 0; shares_.size() <= workers; ++slice) {
      while (shares_.size() <= workers && cost(slice) * workers >= cost(slices) * shares_.size())
        shares_.push_back(slice);
    }
    team_.emplace(workers, [this](unsigned task) { multiply(shares_[task], shares_[task + 1]); });
  }

  /// How many states have a place.
  std::size_t size() const { return size_; }
  std::size_t entries() const { return matrix_.values.size() + matrix_.diagonal.size(); }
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
  const std::vector<Real>& after() const { return after_; }

 private:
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
    for (std::size_t top = 0; top < size_; top += kSliceRows)
      matrix_.first.push_back(matrix_.first.back() + kSliceRows * lengths[order[top]]);
    matrix_.diagonal.resize(kSliceRows * (matrix_.first.size() - 1));
    matrix_.columns.resize(matrix_.first.back());
    matrix_.values.resize(matrix_.first.back());
    for (Vertex place = 0; place < size_; ++place) {
      std::size_t at = matrix_.first[place / kSliceRows] + place % kSliceRows;
      for (const auto [other, weight] : rows.edges(order[place])) {
        if (other == order[place]) matrix_.diagonal[place] = weights[weight];
        if (other == order[place] || place_of_[other] == kNoVertex) continue;
        matrix_.columns[at] = place_of_[other];
        matrix_.values[at] = weights[weight];
        at += kSliceRows;
      }
    }
  }

  void multiply(std::size_t begin, std::size_t end) {
    if constexpr (std::is_same_v<Real, double>) {
      multiply_slices(matrix_, begin, end, now_.data(), after_.data());
    } else {
      for (std::size_t row = kSliceRows * begin; row < std::min(kSliceRows * end, size_); ++row) {
        Real sum{};
        Arithmetic::add_product(sum, now_[row], matrix_.diagonal[row]);
        const std::size_t slice = row / kSliceRows;
        for (std::size_t at = matrix_.first[slice] + row % kSliceRows; at < matrix_.first[slice + 1];
             at += kSliceRows)
          Arithmetic::add_product(sum, now_[matrix_.columns[at]], matrix_.values[at]);
        after_[row] = Arithmetic::take(sum);
      }
    }
  }

  std::vector<Vertex> place_of_;
  std::size_t size_ = 0;
  SlicedMatrix<Real> matrix_;
  std::vector<Real> now_;
  std::vector<Real> after_;
  std::vector<std::size_t> shares_;  ///< The first slice of each task.
  std::optional<Team> team_;
};

}  // namespace mkc
