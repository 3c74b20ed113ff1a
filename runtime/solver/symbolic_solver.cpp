// Elimination on rational functions. Each pivot is factored as it is inverted, and its factors cancel later
// by trial division, so entries stay as small as fraction-free minors and products stay products.
//
// A reversible chain needs no elimination, however much fill it would make. Its masses are products of ratios
// of rates along a spanning tree.

#include "runtime/solver/exact_solvers.h"

#include <algorithm>

#include "runtime/algebra/modular_point.h"
#include "runtime/solver/elimination.h"
#include "runtime/solver/spanning_tree.h"
#include "runtime/support/random.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// Polynomials pay for their own arithmetic. This pays for the rest, and bounds the memory of the whole.
class Ledger {
 public:
  Ledger(Vertex size, Budget& budget) : size_(size), budget_(budget) {}

  void hold(const RationalFunction& value) {
    constexpr std::uint64_t kFormulasHeld = 16;
    const auto progress = [&] {
      return "the formulas for " + counted(size_, "state") + " had " + counted(held_, "term") + " in all";
    };
    const std::uint64_t words = value.coefficient().bits() / 64;
    budget_.spend(Limit::Work, 50 + 4 * value.powers().size() + 100 * words, progress);
    held_ += size_of(value);
    budget_.check(Limit::Terms, held_ / kFormulasHeld, progress);
  }
  void release(const RationalFunction& value) { held_ -= size_of(value); }

 private:
  /// In terms of two words, as they are when both coefficients and exponents are short.
  static std::uint64_t size_of(const RationalFunction& value) {
    const Polynomial& cofactor = value.cofactor();
    const double words =
        cofactor ? cofactor.size() + cofactor.width() * static_cast<double>(cofactor.term_count()) : 0;
    return value.powers().size() + value.coefficient().bits() / 64 + static_cast<std::uint64_t>(words / 2);
  }

  Vertex size_;
  Budget& budget_;
  std::uint64_t held_ = 0;
};

class FunctionArithmetic {
 public:
  using Value = RationalFunction;
  using Sum = std::vector<RationalFunction>;

  FunctionArithmetic(const EliminationPlan& plan, Budget& budget)
      : ledger_(plan.size(), budget),
        budget_(budget),
        products_left_(plan.updates() + plan.entries()),
        began_(budget.spent(Limit::Work)),
        marked_(began_) {}

  void add(Sum& terms, Value a) {
    if (a.is_zero()) return;
    ledger_.hold(a);
    terms.push_back(std::move(a));
  }
  void add_product(Sum& terms, const Value& a, const Value& b) {
    look_ahead();
    add(terms, a * b);
  }
  void take(Value& value, Sum& terms) {
    value = within_reason([&] { return sum(terms); });
    for (const Value& term : terms) ledger_.release(term);
    terms.clear();
    ledger_.hold(value);
  }
  static void multiply(Value& value, const Value& a, const Value& b) { value = a * b; }
  static void invert(Value& value, const Value& a) { value = inverse_of_positive(a); }

 private:
  std::string outlook() const {
    return "the formulas had grown long, with " + counted(products_left_, "product") + " to go";
  }

  /// Gives up on one step that costs what the limit could not pay for a sixteenth of the products that are
  /// left.
  template <class Step>
  Value within_reason(const Step& step) {
    const std::uint64_t most = budget_.maximum(Limit::Work);
    const std::uint64_t allowance = std::max<std::uint64_t>(200'000'000, most / (1 + products_left_ / 16));
    if (budget_.spent(Limit::Work) + allowance >= most) return step();
    try {
      const Budget::Trial trial(budget_, {{Limit::Work, allowance}});
      return step();
    } catch (const LimitReached& reached) {
      if (reached.limit() == Limit::Work)
        budget_.foresee(static_cast<double>(most), [&] { return outlook(); });
      throw;
    }
  }

  /// Formulas mostly grow, so the products that are left will cost no less than the recent ones.
  void look_ahead() {
    constexpr std::uint64_t kPatience = 20'000'000;
    products_left_ -= products_left_ > 0 ? 1 : 0;
    ++recent_products_;
    const std::uint64_t now = budget_.spent(Limit::Work);
    if (now < began_ + kPatience || now - marked_ < (now - began_) / 2) return;
    const double each = static_cast<double>(now - std::exchange(marked_, now)) /
                        static_cast<double>(std::exchange(recent_products_, 0));
    // Once they have grown for this long, they will go on growing.
    constexpr std::uint64_t kLong = 1'000'000'000;
    budget_.foresee(each * static_cast<double>(products_left_) * (now - began_ > kLong ? 4 : 0.5),
                    [&] { return outlook(); });
  }

  Ledger ledger_;
  Budget& budget_;
  std::uint64_t products_left_;
  std::uint64_t recent_products_ = 0;
  std::uint64_t began_;   ///< The work that had been spent at the start.
  std::uint64_t marked_;  ///< And before the recent products.
};

/// Null if there is no such edge.
const RationalFunction* find_rate(const WeightedGraph& rates, Vertex from, Vertex to) {
  const std::span<const Vertex> targets = rates.successors(from);
  const auto found = std::lower_bound(targets.begin(), targets.end(), to);
  if (found == targets.end() || *found != to) return nullptr;
  return &rates.weights()[rates.weight_ids(from)[found - targets.begin()]];
}

bool has_all_reverse_edges(const WeightedGraph& rates) {
  for (Vertex from = 0; from < rates.size(); ++from) {
    for (const Vertex to : rates.successors(from)) {
      if (find_rate(rates, to, from) == nullptr) return false;
    }
  }
  return true;
}

/// Tests that at one point, since to divide by a rate is to factor it.
bool seems_reversible(const WeightedGraph& rates) try {
  if (!rates.field()) return true;
  ModularPoint at{Random(1)};
  const std::vector<std::uint64_t> weights = at(rates.weights().all());
  const auto rate = [&](Vertex from, Vertex to) {
    return weights[find_rate(rates, from, to) - rates.weights().all().data()];
  };
  std::vector<std::uint64_t> masses(rates.size(), 1);
  for (const auto& [from, to] : spanning_tree(rates))
    masses[to] = at.multiply(at.multiply(masses[from], rate(from, to)), at.inverse(rate(to, from)));
  for (Vertex from = 0; from < rates.size(); ++from) {
    for (const auto [to, weight] : rates.edges(from)) {
      if (at.multiply(masses[from], weights[weight]) != at.multiply(masses[to], rate(to, from))) return false;
    }
  }
  return true;
} catch (const DivisionByZero&) {
  return true;
}

}  // namespace

std::vector<RationalFunction> solve_symbolically(const WeightedGraph& rates, const EliminationPlan& plan,
                                                 Budget& budget) {
  FunctionArithmetic arithmetic(plan, budget);
  Elimination<FunctionArithmetic::Value, FunctionArithmetic::Sum> elimination(rates, plan);
  std::vector<RationalFunction> masses(rates.size(), 1);
  elimination.factor(arithmetic, rates.weights().all());
  elimination.solve(arithmetic, rates.weights().all(), masses);
  return masses;
}

std::optional<std::vector<RationalFunction>> solve_reversible(const WeightedGraph& rates, Budget& budget) {
  if (!has_all_reverse_edges(rates) || !seems_reversible(rates)) return std::nullopt;
  Ledger ledger(rates.size(), budget);
  std::vector<RationalFunction> masses(rates.size());
  std::vector<bool> is_done(rates.size());
  masses[0] = 1;
  // Breadth first, so that a short cycle soon exposes a chain that is not reversible.
  std::vector<Vertex> queue{0};
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const Vertex from = queue[next];
    is_done[from] = true;
    for (const Vertex to : rates.successors(from)) {
      if (is_done[to]) continue;
      RationalFunction mass = masses[from] * (*find_rate(rates, from, to) / *find_rate(rates, to, from));
      ledger.hold(mass);
      if (masses[to].is_zero()) {
        masses[to] = std::move(mass);
        queue.push_back(to);
      } else {
        if (masses[to] != mass) return std::nullopt;
        ledger.release(mass);
      }
    }
  }
  return masses;
}

}  // namespace mkc
