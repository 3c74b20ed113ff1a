// Elimination on rational functions. Each pivot is factored as it is inverted, and its factors cancel later
// by trial division, so entries stay as small as fraction-free minors and products stay products.

#include "runtime/solver/symbolic_solver.h"

#include "runtime/solver/elimination.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

class FunctionArithmetic {
 public:
  using Value = RationalFunction;
  using Sum = std::vector<RationalFunction>;

  FunctionArithmetic(Vertex size, Budget& budget) : size_(size), budget_(budget) {}

  void add(Sum& terms, Value a) {
    if (a.is_zero()) return;
    hold(a);
    terms.push_back(std::move(a));
  }
  void add_product(Sum& terms, const Value& a, const Value& b) { add(terms, a * b); }
  void take(Value& value, Sum& terms) {
    value = sum(terms);
    for (const Value& term : terms) held_ -= size_of(term);
    terms.clear();
    hold(value);
  }
  static void multiply(Value& value, const Value& a, const Value& b) { value = a * b; }
  static void invert(Value& value, const Value& a) { value = a.inverse(); }

 private:
  static std::uint64_t size_of(const Value& value) {
    return value.powers().size() + value.coefficient().bits() / 128 +
           (value.cofactor() ? value.cofactor().term_count() : 0);
  }

  /// Polynomials pay for their own arithmetic. This pays for the rest, and bounds the memory of the whole.
  void hold(const Value& value) {
    constexpr std::uint64_t kFormulasHeld = 16;
    const auto progress = [&] {
      return "the elimination of " + counted(size_, "state") + " held " + counted(held_, "term");
    };
    const std::uint64_t words = value.coefficient().bits() / 64;
    budget_.spend(Limit::Work, 50 + 4 * value.powers().size() + 100 * words, progress);
    held_ += size_of(value);
    budget_.check(Limit::Terms, held_ / kFormulasHeld, progress);
  }

  Vertex size_;
  Budget& budget_;
  std::uint64_t held_ = 0;
};

}  // namespace

std::vector<RationalFunction> solve_symbolically(const WeightedGraph& rates, const EliminationPlan& plan,
                                                 Budget& budget) {
  FunctionArithmetic arithmetic(rates.size(), budget);
  Elimination<FunctionArithmetic::Value, FunctionArithmetic::Sum> elimination(rates, plan);
  std::vector<RationalFunction> masses(rates.size(), 1);
  elimination.factor(arithmetic, rates.weights().all());
  elimination.solve(arithmetic, rates.weights().all(), masses);
  return masses;
}

}  // namespace mkc
