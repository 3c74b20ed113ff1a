#include "runtime/markov/balance.h"

#include "runtime/solver/symbolic_solver.h"

namespace mkc {

std::vector<RationalFunction> balance(const WeightedGraph& rates, Scale scale, Budget& budget) {
  if (rates.size() == 1) return {1};
  const EliminationPlan plan(rates, scale == Scale::FirstIsOne ? 0 : kNoVertex, budget);
  std::vector<RationalFunction> masses = solve_symbolically(rates, plan, budget);
  if (scale == Scale::FirstIsOne) return masses;
  const RationalFunction unit = sum(masses).inverse();
  for (RationalFunction& mass : masses) mass = mass * unit;
  return masses;
}

}  // namespace mkc
