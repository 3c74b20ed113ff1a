// The routes `paths` and `classes` find the distribution Psi on K(S), and the action carries it to the
// states. The route `states` needs no S.

#include "compiler/analysis/routes.h"

#include "compiler/analysis/route_choice.h"
#include "runtime/markov/absorption.h"
#include "runtime/support/ensure.h"

namespace mkc {
namespace {

/// For each minimal ideal on one side, the chance that the walk from 𝟙 on that Cayley graph enters it.
template <class Number>
std::vector<Number> entry_chances(Analysis& analysis, const LabelledGraph& graph, const Components& classes) {
  if (classes.closed().size() == 1) return {number_of<Number>(1)};
  return absorption<Number>({graph, analysis.alphabet().probabilities}, classes, kRoot, analysis.budget());
}

/// The same, by the number of the class.
std::vector<RationalFunction> entry_chances_by_class(Analysis& analysis, const LabelledGraph& graph,
                                                     const Components& classes) {
  std::vector<RationalFunction> chances = entry_chances<RationalFunction>(analysis, graph, classes);
  std::vector<RationalFunction> by_class(classes.count());
  auto chance = chances.begin();
  for (const std::uint32_t closed : classes.closed()) by_class[closed] = std::move(*chance++);
  return by_class;
}

/// Psi(w) = alpha(R) beta(L) / |H|.
PsiTerms<RationalFunction> psi_by_classes(Analysis& analysis) {
  const Green& green = analysis.green();
  const auto alpha = entry_chances_by_class(analysis, analysis.semigroup().right, green.r_classes);
  const auto beta = entry_chances_by_class(analysis, analysis.semigroup().left, green.l_classes);
  const Rational share(1, static_cast<std::int64_t>(green.group_order()));
  PsiTerms<RationalFunction> psi;
  psi.reserve(green.ideal.size());
  for (const Vertex w : green.ideal)
    psi.emplace_back(psi.size(), alpha[green.r_classes.of(w)] * (beta[green.l_classes.of(w)] * share));
  return psi;
}

PsiTerms<RationalFunction> psi_by_paths(Analysis& analysis) {
  Pipeline pipeline = analysis.pipeline({.with_zero = analysis.needs_zero()});
  const KleeneExpressions& expressions = pipeline.kleene();
  return by_element(analysis, expressions, analysis.timings()("rational", [&] {
    return path_probabilities(expressions, analysis.alphabet().probabilities, analysis.parameters().field);
  }));
}

Distributions<RationalFunction> by_route(Analysis& analysis, Route route) {
  if (route == Route::States) return by_states<RationalFunction>(analysis);
  return carry_to_states(analysis, route == Route::Paths ? psi_by_paths(analysis) : psi_by_classes(analysis),
                         false, [](const std::vector<RationalFunction>& terms) { return sum(terms); });
}

void certify(const Chain& chain, const Distributions<RationalFunction>& found) {
  for (std::size_t c = 0; c < chain.classes.size(); ++c) {
    const bool is_stationary =
        chain.components.count() == 1
            ? is_stationary_at_random_point(chain.transitions, found.of_class[c], chain.time)
            : is_stationary_at_random_point(chain.within(chain.classes[c]), found.of_class[c], chain.time);
    ensure(is_stationary, "the distribution of a closed class is stationary");
  }
  ensure(!found.from_start || is_stationary_at_random_point(chain.transitions, *found.from_start, chain.time),
         "the distribution from the start is stationary");
}

}  // namespace

template <class Number>
std::vector<Number> class_chances(Analysis& analysis) {
  const Chain& chain = analysis.chain();
  // The closed classes of a presented chain are the minimal left ideals, in the same order.
  return analysis.is_presented()
             ? entry_chances<Number>(analysis, analysis.semigroup().left, analysis.green().l_classes)
             : absorption<Number>(chain.transitions, chain.components, *chain.start, analysis.budget());
}

template std::vector<RationalFunction> class_chances(Analysis&);
template std::vector<WideFloat> class_chances(Analysis&);

template <class Number>
Distributions<Number> by_states(Analysis& analysis) {
  const Chain& chain = analysis.chain();
  Distributions<Number> result;
  for (const ClosedClass& closed : chain.classes)
    result.of_class.push_back(LinearSystem<Number>::null_vector(chain.within(closed), analysis.budget()));
  if (chain.has_one_closed_class() || !analysis.has_start()) return result;
  const std::vector<Number> chances = class_chances<Number>(analysis);
  std::vector<Number>& mixture = result.from_start.emplace(chain.size());
  for (std::size_t c = 0; c < chain.classes.size(); ++c) {
    const std::vector<Vertex>& states = chain.classes[c].states;
    for (std::size_t i = 0; i < states.size(); ++i) mixture[states[i]] = chances[c] * result.of_class[c][i];
  }
  return result;
}

template Distributions<RationalFunction> by_states(Analysis&);
template Distributions<WideFloat> by_states(Analysis&);

Stationary stationary(Analysis& analysis, Route route) {
  Stationary answer = analysis.timings()("solve", [&] {
    Choice choice = route == Route::Auto ? choose_route(analysis) : Choice{route};
    return Stationary{choice.found ? std::move(*choice.found) : by_route(analysis, choice.route),
                      choice.route};
  });
  analysis.timings()("certificate", [&] { certify(analysis.chain(), answer.found); });
  return answer;
}

}  // namespace mkc
