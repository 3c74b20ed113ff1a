#include "compiler/analysis/time_formula.h"

#include <algorithm>

#include "compiler/analysis/tau.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/substitution.h"

namespace mkc {
namespace {

WeightedGraph moved_graph(const WeightedGraph& graph, const FieldPointer& field) {
  std::vector<RationalFunction> weights;
  for (const RationalFunction& weight : graph.weights().all()) weights.push_back(moved(weight, field));
  return graph.with_weights(weights);
}

}  // namespace

Table<ClosedForm> formulas_in_time(const Problem& problem,
                                   std::span<const Snapshot<RationalFunction>> snapshots,
                                   std::span<const ClosedForm> times, const FieldPointer& field,
                                   const std::function<std::optional<Cover>()>& find_cover) {
  const FormulaAllowance allowance(problem.budget);
  Table<ClosedForm> table;
  for (const std::vector<PartialFractions>& poles : poles_of(problem, snapshots, wider(field), find_cover)) {
    std::vector<ClosedForm>& row = table.emplace_back();
    for (const PartialFractions& own : poles)
      row.push_back(closed::in_time(own, times[row.size()], problem.time == Time::Discrete, wider(field)));
  }
  return table;
}

ClosedForm time_to_level(const Problem& problem, const Sparse<RationalFunction>& arrival,
                         const ClosedForm& level, const FieldPointer& field) {
  const FieldPointer& timed = wider(field);
  const WeightedGraph chain = moved_graph(problem.chain, timed);
  Snapshot<RationalFunction> snapshot{0, arrival};
  for (auto& [state, value] : snapshot.reward) value = moved(value, timed);
  const ClosedForm time = last_variable(timed);
  const ClosedForm excess =
      formulas_in_time({chain, problem.time, problem.marks, problem.starts, {}, problem.budget},
                       {&snapshot, 1}, {&time, 1}, timed)[0][0] -
      level;
  // a + b exp(r t) can be solved.
  std::vector<ClosedTerm> varying = excess.terms();
  std::erase_if(varying, [&](const ClosedTerm& term) { return !mentions({timed, {term}}, last_of(timed)); });
  if (varying.size() == 1 && !mentions(varying[0].coefficient, last_of(timed)) &&
      varying[0].kernels.size() == 1 && varying[0].kernels[0]->head == Kernel::Head::Exp) {
    const ClosedForm ratio = (ClosedForm(timed, varying) - excess) / varying[0].coefficient;
    return (closed::log(1 / ratio) * time / -varying[0].kernels[0]->arguments[0]).in(field);
  }
  return ClosedForm::of({Kernel::Head::Zero, {excess}}, field);
}

LongTotal long_total(const Problem& problem, const Sparse<RationalFunction>& reward,
                     const FieldPointer& field) {
  const FormulaAllowance allowance(problem.budget);
  const FieldPointer& wide = wider(field);
  const RationalFunction transform =
      transforms_at<RationalFunction>(problem, {&reward, 1}, last_variable(wide))[0][0];
  if (transform.is_zero()) return {};
  const std::int64_t stationary = stationary_eigenvalue(problem.time);
  const auto [order, terms] = Laurent(transform, last_of(wide), field).about(stationary, 2);
  LongTotal total{order == -1 ? terms[0] : 0, order <= 0 ? terms[-order] : 0};
  // No root lies outside the unit circle, so they all lie on it if their product does.
  for (const auto& [factor, exponent] : factors_in(transform, last_of(wide), true)) {
    const Univariate monic = RootField(factor, wide).monic();
    total.oscillates |=
        problem.time == Time::Discrete && monic[0] * monic[0] == 1 && monic != Univariate{-1, 1};
  }
  return total;
}

ClosedForm tail_formula(Analysis& analysis, const ClosedForm& time, const FieldPointer& field) {
  analysis.budget().spend(Limit::Work,
                          300 * std::uint64_t{graph_of_tau(analysis).size()} * analysis.alphabet().size(),
                          "the walk on the semigroup was being followed");
  const WeightedGraph walk = moved_graph(stopped_walk(analysis), field);
  const Snapshot<RationalFunction> arrived{0, {{walk.size() - 1, 1}}};
  return 1 - formulas_in_time({walk, Time::Discrete, {}, {&kRoot, 1}, {}, analysis.budget()}, {&arrived, 1},
                              {&time, 1}, field)[0][0];
}

}  // namespace mkc
