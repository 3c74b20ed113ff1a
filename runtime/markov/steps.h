#pragma once

#include <utility>
#include <vector>

#include "runtime/solver/weighted_graph.h"

namespace mkc {

enum class Direction : bool {
  Forward,   ///< A distribution v becomes v P.
  Backward,  ///< A function v of the state becomes P v, its mean one step later.
};

/// A vector under the powers of a transition matrix P, in any arithmetic.
///
/// An `Arithmetic` has the types Value, Weight and Sum, where a Sum starts at zero. Its static functions are
/// add_product(sum, value, weight), and take(sum), which returns the Value and clears the sum.
template <class Arithmetic>
class Steps {
 public:
  using Value = typename Arithmetic::Value;
  using Weight = typename Arithmetic::Weight;

  /// `weights` stand for those of `chain`. Both must outlive this.
  Steps(const WeightedGraph& chain, const std::vector<Weight>& weights, Direction direction,
        std::vector<Value> first)
      : chain_(chain), weights_(weights), direction_(direction), now_(std::move(first)) {}

  std::vector<Value>& now() { return now_; }

  void advance() {
    std::vector<Value> next;
    next.reserve(now_.size());
    std::vector<typename Arithmetic::Sum> sums(direction_ == Direction::Forward ? now_.size() : 1);
    if (direction_ == Direction::Forward) {
      for (Vertex from = 0; from < chain_.size(); ++from) {
        for (const auto [to, weight] : chain_.edges(from))
          Arithmetic::add_product(sums[to], now_[from], weights_[weight]);
      }
      for (auto& sum : sums) next.push_back(Arithmetic::take(sum));
    } else {
      for (Vertex from = 0; from < chain_.size(); ++from) {
        for (const auto [to, weight] : chain_.edges(from))
          Arithmetic::add_product(sums[0], now_[to], weights_[weight]);
        next.push_back(Arithmetic::take(sums[0]));
      }
    }
    now_ = std::move(next);
  }

 private:
  const WeightedGraph& chain_;
  const std::vector<Weight>& weights_;
  Direction direction_;
  std::vector<Value> now_;
};

/// The arithmetic of rational functions, whose sums are best taken all at once.
struct FunctionSteps {
  using Value = RationalFunction;
  using Weight = RationalFunction;
  using Sum = std::vector<RationalFunction>;

  static void add_product(Sum& terms, const Value& value, const Weight& weight) {
    terms.push_back(weight * value);
  }
  static Value take(Sum& terms) { return sum(std::exchange(terms, {})); }
};

}  // namespace mkc
