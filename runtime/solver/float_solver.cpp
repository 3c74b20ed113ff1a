// The elimination never subtracts, so rounding errors stay small relative to each mass. The one danger is the
// range of a double. So solve in doubles while watching that no product can leave their range, and if one
// might, solve again in wide floats.

#include "runtime/solver/float_solver.h"

#include "runtime/support/ensure.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

struct WideArithmetic {
  static void add(WideFloat& sum, WideFloat a) { sum.accumulate(a); }
  static void add_product(WideFloat& sum, WideFloat a, WideFloat b) {
    sum.accumulate({a.mantissa * b.mantissa, a.exponent + b.exponent});
  }
  static void take(WideFloat& value, WideFloat& sum) { value = std::exchange(sum, {}).normalised(); }
  static void multiply(WideFloat& value, WideFloat a, WideFloat b) { value = a * b; }
  static void invert(WideFloat& value, WideFloat a) { value = inverse_of_positive(a); }
};

class WatchedArithmetic {
 public:
  static void add(double& sum, double a) { sum += a; }
  static void add_product(double& sum, double a, double b) { sum += a * b; }
  void take(double& value, double& sum) { value = watched(std::exchange(sum, 0)); }
  void multiply(double& value, double a, double b) { value = watched(a * b); }
  void invert(double& value, double a) { value = watched(1 / a); }

  std::vector<double> narrowed(std::span<const WideFloat> numbers) {
    std::vector<double> doubles;
    doubles.reserve(numbers.size());
    for (const WideFloat& number : numbers) {
      is_in_range_ &= number.is_zero() || number.exponent == 0;
      doubles.push_back(number.mantissa);
    }
    return doubles;
  }

  bool is_in_range() const { return is_in_range_; }

 private:
  /// A number out of range becomes 0, so that the rest of a lost run meets no slow subnormal.
  double watched(double value) {
    const double size = std::abs(value);
    if (size == 0 || (size >= 1 / WideFloat::kUnit && size <= WideFloat::kUnit)) return value;
    is_in_range_ = false;
    return 0;
  }

  bool is_in_range_ = true;
};

}  // namespace

FloatSolver::FloatSolver(const WeightedGraph& rates, Vertex root, Budget& budget)
    : rates_(rates), plan_(rates, root, budget), budget_(budget), weights_(rates.weights().size()) {
  budget.spend(Limit::Work, plan_.updates(), [&] {
    return "the elimination of " + counted(plan_.size(), "state") + " was about to start";
  });
  for (Vertex from = 0; from < rates.size(); ++from) {
    for (const auto [to, weight] : rates.edges(from)) {
      if (to == from || !weights_[weight].is_zero()) continue;
      weights_[weight] = WideFloat::of(rates.weights()[weight]);
      ensure(weights_[weight].mantissa > 0, "floating-point rates are positive");
    }
  }
  WatchedArithmetic arithmetic;
  narrow_weights_ = arithmetic.narrowed(weights_);
  if (arithmetic.is_in_range()) narrow_.emplace(rates, plan_).factor(arithmetic, narrow_weights_);
  if (!arithmetic.is_in_range()) narrow_.reset();
}

template <class Substitute>
FloatSolver::Vector FloatSolver::run(Vector vector, const Substitute& substitute) {
  budget_.spend(Limit::Work, plan_.entries(),
                [&] { return "the equations of " + counted(plan_.size(), "state") + " were being solved"; });
  if (narrow_) {
    WatchedArithmetic arithmetic;
    std::vector<double> doubles = arithmetic.narrowed(vector);
    if (arithmetic.is_in_range()) substitute(*narrow_, arithmetic, narrow_weights_, doubles);
    if (arithmetic.is_in_range()) {
      for (std::size_t i = 0; i < vector.size(); ++i) vector[i] = WideFloat{doubles[i]}.normalised();
      return vector;
    }
    narrow_.reset();
  }
  const WideArithmetic arithmetic;
  if (!wide_) wide_.emplace(rates_, plan_).factor(arithmetic, weights_);
  substitute(*wide_, arithmetic, weights_, vector);
  return vector;
}

FloatSolver::Vector FloatSolver::balanced() {
  return run(Vector(plan_.size(), {1}), [](auto& elimination, auto& arithmetic, auto& weights, auto& masses) {
    elimination.solve(arithmetic, weights, masses);
  });
}

FloatSolver::Vector FloatSolver::respond(Vector flows) {
  return run(std::move(flows), [](auto& elimination, auto& arithmetic, auto& /*weights*/, auto& vector) {
    elimination.respond(arithmetic, vector);
  });
}

FloatSolver::Vector FloatSolver::respond_transposed(Vector gains) {
  return run(std::move(gains), [](auto& elimination, auto& arithmetic, auto& /*weights*/, auto& vector) {
    elimination.respond_transposed(arithmetic, vector);
  });
}

}  // namespace mkc
