// The bound is O'Cinneide's (Entrywise perturbation theory and error analysis for Markov chains, 1993),
// with the roundings counted on the plan's own edges.
//
// Removing a vertex never subtracts. So each new rate is the true one for the rates before, times at most c
// roundings: those of the pivot's sum, an inverse, two products and an addition. Only the rows with an edge
// to that vertex change, and the right-hand side. By the matrix-tree theorem, an entry of the solution is a
// quotient of two sums of products that take at most one factor from each row. So changing r rows by c
// roundings changes it by at most 2rc. Substitution adds one rounding for each edge, and a few for each
// vertex.

#include "runtime/solver/float_elimination.h"

#include <fmt/format.h>

#include <cmath>
#include <limits>
#include <utility>

#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr int kNativeDigits = std::numeric_limits<long double>::digits;

/// Long doubles, watched so that no product can leave their range.
class WatchedArithmetic {
 public:
  static void add(long double& sum, long double a) { sum += a; }
  static void add_product(long double& sum, long double a, long double b) { sum += a * b; }
  void take(long double& value, long double& sum) { value = watched(std::exchange(sum, 0)); }
  void multiply(long double& value, long double a, long double b) { value = watched(a * b); }
  void invert(long double& value, long double a) { value = watched(1 / a); }

  /// Kahan's sum, which for positive terms is off by at most three roundings (Higham, section 4.3).
  static long double pivot(std::span<const long double> terms) {
    long double total = 0;
    long double excess = 0;
    for (const long double term : terms) {
      const long double corrected = term - excess;
      const long double next = total + corrected;
      excess = (next - total) - corrected;
      total = next;
    }
    return total;
  }

  bool is_in_range() const { return is_in_range_; }

 private:
  /// A number out of range becomes 0, so that the rest of a lost run meets no slow subnormal.
  long double watched(long double value) {
    if (value == 0 || is_safe(value)) return value;
    is_in_range_ = false;
    return 0;
  }

  bool is_in_range_ = true;
};

/// The centres of balls. Their radii would double with each vertex, since they cannot see that the shares of
/// a row sum to 1.
struct CentreArithmetic {
  static void add(Ball& sum, const Ball& a) { sum += a; }
  static void add_product(Ball& sum, const Ball& a, const Ball& b) { sum.add_product(a, b); }
  static void take(Ball& value, Ball& sum) { value = std::exchange(sum, {}).centre(); }
  static void multiply(Ball& value, const Ball& a, const Ball& b) { value = (a * b).centre(); }
  static void invert(Ball& value, const Ball& a) { value = inverse_of_positive(a).centre(); }
};

/// With c = 7, and three roundings of each rate and of the right-hand side.
double native_roundings(const EliminationPlan& plan) {
  return static_cast<double>(14 * plan.lower().columns.size() + plan.entries()) + 32.0 * plan.size();
}

/// A plain sum for the pivot adds as many roundings as the row has edges.
double wide_roundings(const EliminationPlan& plan) {
  return native_roundings(plan) + 2.0 * static_cast<double>(plan.updates() + 3 * plan.entries());
}

}  // namespace

double FloatElimination::bits_lost(const EliminationPlan& plan) {
  return std::log2(native_roundings(plan));
}

double FloatElimination::cost(const EliminationPlan& plan, std::int64_t bits) {
  return static_cast<double>(plan.updates() + 4 * plan.entries()) * ball_cost(bits);
}

FloatElimination::FloatElimination(const WeightedGraph& rates, EliminationPlan plan, bool is_native,
                                   Precision precision, Budget& budget)
    : rates_(rates), plan_(std::move(plan)), precision_(precision), budget_(budget) {
  budget.spend(Limit::Work, plan_.updates(), [&] {
    return "the elimination of " + counted(plan_.size(), "state") + " was about to start";
  });
  if (!is_native || !has_safe_weights(rates)) return;
  WatchedArithmetic arithmetic;
  native_.emplace(rates, plan_).factor(arithmetic, rates.weights().extended());
  if (!arithmetic.is_in_range()) native_.reset();
}

void FloatElimination::record(std::int64_t bits) const {
  budget_.plan().record(Method::FloatElimination, plan_.size(), [&] {
    return fmt::format(
        "Eliminated {} in floats of {} bits, with {} in all. The error is bounded by counting "
        "the roundings.",
        counted(plan_.size(), "state"), bits, counted(plan_.entries(), "edge"));
  });
}

std::vector<Ball> FloatElimination::respond_natively(const Sparse<Ball>& given, bool is_transposed) {
  std::vector<long double> values = extended_vector(given, plan_.size());
  if (values.empty()) return {};
  WatchedArithmetic arithmetic;
  is_transposed ? native_->respond_transposed(arithmetic, values) : native_->respond(arithmetic, values);
  if (!arithmetic.is_in_range()) return {};
  record(kNativeDigits);
  const Ball factor =
      rounding_factor(native_roundings(plan_), kNativeDigits).with_bits(precision_.working_bits());
  std::vector<Ball> balls;
  balls.reserve(values.size());
  for (const long double value : values) balls.push_back(Ball::around(value) * factor);
  return balls;
}

std::vector<Ball> FloatElimination::respond(const Sparse<Ball>& given, bool is_transposed) {
  const auto progress = [&] {
    return "the equations of " + counted(plan_.size(), "state") + " were being solved";
  };
  budget_.spend(Limit::Work, plan_.entries(), progress);
  std::vector<Ball> values = native_ ? respond_natively(given, is_transposed) : std::vector<Ball>();
  if (!values.empty()) return values;
  native_.reset();

  const double roundings = wide_roundings(plan_);
  const std::int64_t bits = precision_.working_bits() + std::lround(std::log2(roundings));
  const CentreArithmetic arithmetic;
  if (!wide_) {
    budget_.spend(Limit::Work, work_units(cost(plan_, bits)), progress);
    std::vector<Ball> weights;
    for (const RationalFunction& weight : rates_.weights().all())
      weights.push_back(Ball(weight.coefficient(), bits).centre());
    wide_.emplace(rates_, plan_).factor(arithmetic, weights);
  }
  values.resize(plan_.size());
  for (const auto& [vertex, value] : given) values[vertex] = value.centre().with_bits(bits);
  is_transposed ? wide_->respond_transposed(arithmetic, values) : wide_->respond(arithmetic, values);
  record(bits);
  // Arb rounds towards 0, which is twice as coarse as rounding to the nearest.
  const Ball factor = rounding_factor(roundings, bits - 1);
  for (Ball& value : values) value = value * factor;
  return values;
}

}  // namespace mkc
