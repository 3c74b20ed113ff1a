#pragma once

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <vector>

#include "runtime/solver/float_elimination.h"
#include "runtime/solver/iterative_solver.h"

namespace mkc {

std::vector<Ball> with_sum_one(std::vector<Ball> masses);

/// The equations of a graph of positive numbers, in floats: by elimination while its fill is affordable, and
/// else by iteration.
class FloatSystem {
 public:
  using Vector = std::vector<Ball>;

  /// With kNoVertex for `root`, it chooses one. `rates` must outlive the system.
  FloatSystem(const WeightedGraph& rates, Vertex root, Precision precision, Budget& budget);

  bool is_eliminated() const { return direct_.has_value(); }

  /// Masses that balance the rates. It may move the root.
  Vector balanced();
  /// The mean of each of `rewards` under those masses.
  Vector means(std::span<const Sparse<Ball>> rewards);
  /// As FloatElimination::respond, but for any balls.
  Vector respond(const Sparse<Ball>& given, bool is_transposed);

 private:
  void eliminate();
  /// False if that would take more than `allowance`.
  bool try_to_eliminate(std::uint64_t allowance);
  /// Runs `work`. If that takes long, and elimination would not, it eliminates instead.
  void race(const std::function<void()>& work);
  using Iteration = std::function<std::optional<IterativeSolver::Bounded>(IterativeSolver&)>;
  /// Empty if the system is to be eliminated after all.
  Vector iterate(bool is_transposed, const Iteration& iteration);
  /// Absent if the masses must be found after all.
  std::optional<Ball> mean_from_bounds(Sparse<Ball> reward);

  const WeightedGraph& rates_;
  Vertex root_;
  Precision precision_;
  Budget& budget_;
  bool has_raced_ = false;
  std::optional<FloatElimination> direct_;
  std::array<std::optional<IterativeSolver>, 2> iterative_;  ///< Plain, and transposed.
};

}  // namespace mkc
