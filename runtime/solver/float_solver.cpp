// The elimination never subtracts, so rounding errors stay small relative to each mass. The one danger is the
// range of a double: masses along a queue fall geometrically. So solve in doubles while watching that no
// product can leave their range, and if one might, solve again with an exponent of 64 bits.

#include "runtime/solver/float_solver.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "runtime/solver/elimination.h"
#include "runtime/support/ensure.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr int kUnitBits = 480;
constexpr double kUnit = 0x1p480;

/// mantissa * kUnit^exponent. Two mantissas from 1/kUnit to kUnit have a product that a double can hold.
struct Wide {
  double mantissa = 0;
  std::int64_t exponent = 0;

  static Wide of(const Rational& number) {
    if (number.bits() < kUnitBits) return {number.to_double()};
    const auto bits = static_cast<std::int64_t>(number.numerator().bits() - number.denominator().bits());
    const std::int64_t exponent = bits / kUnitBits;
    return Wide{(number / Rational(2).pow(exponent * kUnitBits)).to_double(), exponent}.normalised();
  }

  /// With a mantissa from the square root of 1/kUnit to that of kUnit.
  Wide normalised() const {
    Wide result = *this;
    for (; result.mantissa > 0x1p240; ++result.exponent) result.mantissa *= 1 / kUnit;
    for (; result.mantissa < 0x1p-240 && mantissa > 0; --result.exponent) result.mantissa *= kUnit;
    return result;
  }
  /// The mantissa that this number has under a greater exponent.
  double under(std::int64_t greater) const {
    const std::int64_t gap = greater - exponent;
    return gap == 0 ? mantissa : gap == 1 ? mantissa / kUnit : gap == 2 ? mantissa / kUnit / kUnit : 0;
  }
};

struct WideArithmetic {
  static void add(Wide& sum, Wide a) {
    if (a.mantissa == 0) return;
    if (sum.mantissa == 0) sum.exponent = a.exponent;
    if (sum.exponent < a.exponent) std::swap(sum, a);
    sum.mantissa += a.under(sum.exponent);
  }
  static void add_product(Wide& sum, Wide a, Wide b) {
    add(sum, {a.mantissa * b.mantissa, a.exponent + b.exponent});
  }
  static void take(Wide& value, Wide& sum) { value = std::exchange(sum, {}).normalised(); }
  static void multiply(Wide& value, Wide a, Wide b) {
    value = Wide{a.mantissa * b.mantissa, a.exponent + b.exponent}.normalised();
  }
  static void invert(Wide& value, Wide a) {
    if (a.mantissa == 0) throw DivisionByZero();
    value = {1 / a.mantissa, -a.exponent};
  }
};

class WatchedArithmetic {
 public:
  static void add(double& sum, double a) { sum += a; }
  static void add_product(double& sum, double a, double b) { sum += a * b; }
  void take(double& value, double& sum) { value = watched(std::exchange(sum, 0)); }
  void multiply(double& value, double a, double b) { value = watched(a * b); }
  void invert(double& value, double a) { value = watched(1 / a); }

  /// A number out of range becomes 0, so that the rest of a lost run meets no slow subnormal.
  double watched(double value) {
    if (value == 0 || (value >= 1 / kUnit && value <= kUnit)) return value;
    is_in_range_ = false;
    return 0;
  }
  bool is_in_range() const { return is_in_range_; }

 private:
  bool is_in_range_ = true;
};

template <class Value>
std::vector<Value> eliminate(const WeightedGraph& rates, const EliminationPlan& plan, auto& arithmetic,
                             const std::vector<Value>& weights) {
  Elimination<Value, Value> elimination(rates, plan);
  std::vector<Value> masses(rates.size(), Value{1});
  elimination.factor(arithmetic, weights);
  elimination.solve(arithmetic, weights, masses);
  return masses;
}

std::optional<std::vector<Wide>> solve_in_doubles(const WeightedGraph& rates, const EliminationPlan& plan,
                                                  const std::vector<Wide>& weights) {
  std::vector<double> narrow;
  for (const Wide& weight : weights) {
    if (weight.exponent != 0) return std::nullopt;
    narrow.push_back(weight.mantissa);
  }
  WatchedArithmetic arithmetic;
  std::vector<Wide> masses;
  for (const double mass : eliminate(rates, plan, arithmetic, narrow))
    masses.push_back(Wide{mass}.normalised());
  if (!arithmetic.is_in_range()) return std::nullopt;
  return masses;
}

}  // namespace

std::vector<double> solve_in_floats(const WeightedGraph& rates, const EliminationPlan& plan, Budget& budget,
                                    std::span<const Vertex> among) {
  budget.spend(Limit::Work, plan.updates() + plan.entries(),
               [&] { return "the elimination of " + counted(plan.size(), "state") + " was about to start"; });
  std::vector<Wide> weights(rates.weights().all().size());
  for (Vertex from = 0; from < rates.size(); ++from) {
    for (std::size_t i = 0; i < rates.successors(from).size(); ++i) {
      const WeightId id = rates.weight_ids(from)[i];
      if (rates.successors(from)[i] == from || weights[id].mantissa != 0) continue;
      const RationalFunction& rate = rates.weights()[id];
      ensure(rate.is_number() && rate.coefficient().sign() > 0, "floating-point rates are positive numbers");
      weights[id] = Wide::of(rate.coefficient());
    }
  }
  const WideArithmetic arithmetic;
  std::optional<std::vector<Wide>> masses = solve_in_doubles(rates, plan, weights);
  if (!masses) masses = eliminate(rates, plan, arithmetic, weights);
  if (!among.empty()) {
    std::vector<Wide> chosen;
    for (const Vertex vertex : among) chosen.push_back((*masses)[vertex]);
    masses = std::move(chosen);
  }
  Wide total;
  for (const Wide& mass : *masses) WideArithmetic::add(total, mass);
  total = total.normalised();
  std::vector<double> probabilities;
  for (const Wide& mass : *masses) {
    const auto gap = static_cast<int>(std::clamp<std::int64_t>(mass.exponent - total.exponent, -4, 4));
    probabilities.push_back(std::ldexp(mass.mantissa / total.mantissa, gap * kUnitBits));
  }
  return probabilities;
}

}  // namespace mkc
