#include "compiler/analysis/figure_formulas.h"

#include <algorithm>

#include "compiler/analysis/figures.h"
#include "compiler/analysis/long_run.h"
#include "compiler/analysis/spectrum.h"
#include "compiler/analysis/time_formula.h"
#include "runtime/expression/functions.h"
#include "runtime/markov/transient.h"

namespace mkc {

ClosedForm distance_formula(Analysis& analysis, Gauge gauge, const ClosedForm& time) {
  const Chain& chain = analysis.chain();
  const FieldPointer& field = analysis.parameters().field;
  const FormulaAllowance allowance(analysis.budget());
  const std::vector<Vertex> states = every_start(chain, analysis.budget());
  const Problem problem{chain.transitions, chain.time, {}, states, {}, analysis.budget()};
  const bool has_steps = chain.time == Time::Discrete && time.is_number();
  std::vector<Snapshot<RationalFunction>> snapshots;
  for (const Vertex state : states)
    snapshots.push_back({has_steps ? time.rational().coefficient() : 0, {{state, 1}}});
  Table<ClosedForm> laws;
  if (has_steps) {
    for (const std::vector<RationalFunction>& law : means_at(problem, snapshots))
      laws.emplace_back(law.begin(), law.end());
  } else {
    laws = formulas_in_time(problem, snapshots, std::vector(states.size(), time), field);
  }
  std::vector<ClosedForm> masses(states.size(), ClosedForm(field, {}));
  LongRun<RationalFunction> long_run(analysis);
  auto next = chain.classes[0].states.begin();
  for (const RationalFunction& mass : long_run.masses(0)) masses[*next++] = ClosedForm(mass).in(field);

  std::vector<ClosedForm> candidates;
  for (const std::vector<ClosedForm>& law : laws) {
    std::vector<ClosedForm> gaps;
    for (const Vertex state : states) {
      if (gauge == Gauge::TotalVariation) gaps.push_back(closed::abs(law[state] - masses[state]) / 2);
      if (gauge == Gauge::Separation && !masses[state].is_zero())
        candidates.push_back(1 - law[state] / masses[state]);
    }
    if (gauge == Gauge::TotalVariation) candidates.push_back(ClosedForm::sum(gaps));
  }
  return closed::extreme(std::move(candidates), true);
}

std::optional<ClosedForm> gap_formula(Analysis& analysis) {
  const FieldPointer& field = analysis.parameters().field;
  const Chain& chain = analysis.chain();
  if (!chain.has_one_closed_class() || chain.classes[0].period > 1) return 0;
  const Spectrum spectrum = exact_spectrum(analysis, chain);
  const bool is_discrete = chain.time == Time::Discrete;
  // The moduli of the eigenvalues, or in continuous time their real parts.
  std::vector<ClosedForm> sizes;
  const auto add_real = [&](const ClosedForm& root) {
    sizes.push_back(is_discrete ? closed::abs(root) : root);
  };
  for (const SpectralFactor& factor : spectrum.factors()) {
    const std::vector<RationalFunction>& c = factor.coefficients;
    if (c.size() == 1) {
      if (factor.eigenvalue() != stationary_eigenvalue(chain.time))
        add_real(ClosedForm(factor.eigenvalue()).in(field));
    } else if (c.size() == 2) {
      const auto root_or_zero = [&](const RationalFunction& value) {
        return closed::sqrt(closed::extreme({ClosedForm(value).in(field), 0}, true).in(field));
      };
      const ClosedForm middle = ClosedForm(-c[1]).in(field);
      sizes.push_back(((is_discrete ? closed::abs(middle) : middle) + root_or_zero(c[1] * c[1] - 4 * c[0])) /
                      2);
      if (is_discrete) sizes.push_back(root_or_zero(c[0]));
    } else {
      if (!std::ranges::all_of(c, &RationalFunction::is_number)) return {};
      std::vector<Rational> numbers;
      for (const RationalFunction& own : c) numbers.push_back(own.coefficient());
      numbers.emplace_back(1);
      const std::vector<Algebraic> roots = Algebraic::real_roots(numbers, analysis.budget());
      if (roots.size() < c.size()) return {};
      for (const Algebraic& root : {roots.front(), roots.back()}) add_real(closed::number(root, field));
    }
  }
  if (sizes.empty()) return is_discrete ? std::optional<ClosedForm>(1) : std::nullopt;
  return stationary_eigenvalue(chain.time) - closed::extreme(std::move(sizes), true);
}

}  // namespace mkc
