#pragma once

#include <array>
#include <optional>

#include <functional>
#include "runtime/solver/float_solver.h"
#include "runtime/solver/iterative_solver.h"

namespace mkc {

/// Leave to iterate, and what has come of it.
struct Tolerance {
  double wanted = 0;   ///< The relative error at which an iteration may stop.
  double reached = 0;  ///< The sum of the proven bounds so far, which bounds the error of any result.
};

std::vector<WideFloat> with_sum_one(std::vector<WideFloat> masses);

/// Does the work of a FloatSolver: by elimination while its fill is affordable, and else by iteration.
class FloatSystem {
 public:
  using Vector = std::vector<WideFloat>;

  /// Without a `tolerance`, it always eliminates. Both that and `rates` must outlive the system.
  FloatSystem(const WeightedGraph& rates, Vertex root, Tolerance* tolerance, Budget& budget);

  Vector balanced();
  /// The mean of each of `rewards`, which are not negative, under the masses that balance. It needs a
  /// tolerance.
  Vector means(std::span<const Sparse<WideFloat>> rewards);
  /// No entry of `given` may be negative.
  Vector respond(Vector given, bool is_transposed);

 private:
  /// False if that would take more than `allowance`.
  bool try_to_eliminate(std::uint64_t allowance);
  /// Runs `work`. If that takes long, and elimination would not, it eliminates instead.
  void race(const std::function<void()>& work);
  /// Absent if the system is to be eliminated after all.
  std::optional<Vector> iterate(const Vector& given, bool is_transposed);

  const WeightedGraph& rates_;
  Vertex root_;
  Tolerance* tolerance_;
  Budget& budget_;
  bool has_raced_ = false;
  std::optional<FloatSolver> direct_;
  std::array<std::optional<IterativeSolver>, 2> iterative_;  ///< Plain, and transposed.
};

}  // namespace mkc
