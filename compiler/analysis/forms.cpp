#include "compiler/analysis/forms.h"

#include "runtime/planner/linear_system.h"

namespace mkc {
namespace {

PsiTerms<RationalFunction> psi_by_paths(Analysis& analysis, const LetterField& letters) {
  Pipeline pipeline = analysis.pipeline({.with_zero = analysis.needs_zero()});
  return by_element(analysis, pipeline.kleene(), path_weights(pipeline.kleene(), letters.variables));
}

/// Sums the paths of the right Cayley graph. With □ they go on inside K(S), until they meet it.
PsiTerms<RationalFunction> psi_by_classes(Analysis& analysis, const LetterField& letters) {
  const Green& green = analysis.green();
  const bool has_zero = analysis.needs_zero();
  const auto weights = std::span(letters.variables).first(analysis.alphabet().size());
  const WeightedGraph walk(analysis.semigroup().right, weights);
  LinearSystem<RationalFunction> system(
      walk, green.r_classes,
      has_zero ? std::vector<bool>(green.r_classes.count()) : closed_as_sinks(green.r_classes),
      analysis.budget(), {}, 1 - sum(weights));
  const std::vector<RationalFunction> mass = system.solve({{kRoot, 1}});
  PsiTerms<RationalFunction> psi;
  for (const Vertex w : green.ideal)
    psi.emplace_back(psi.size(), has_zero ? mass[w] * letters.variables.back() : mass[w]);
  return psi;
}

template <class Value, class Add>
auto carry_to_states(Analysis& analysis, const PsiTerms<Value>& psi, const Add& add) {
  Distributions<decltype(add(std::vector<Value>()))> result;
  for (const ClosedClass& closed : analysis.chain().classes)
    result.of_class.push_back(carried(analysis, psi, closed.states[0], add));
  if (analysis.has_start()) result.from_start = carried(analysis, psi, {}, add);
  return result;
}

}  // namespace

Distributions<PathsForm> in_paths_form(Analysis& analysis, Route route, const LetterField& letters) {
  return analysis.timings()("solve", [&] {
    return carry_to_states(
        analysis, route == Route::Paths ? psi_by_paths(analysis, letters) : psi_by_classes(analysis, letters),
        [](const std::vector<RationalFunction>& terms) { return PathsForm{sum(terms).tidied()}; });
  });
}

Distributions<FormulaTree> in_nested_form(Analysis& analysis, const LetterField& letters) {
  return analysis.timings()("solve", [&] {
    Pipeline pipeline = analysis.pipeline({.with_zero = analysis.needs_zero()});
    const KleeneExpressions& expressions = pipeline.kleene();
    const auto graph = std::make_shared<FormulaGraph>();
    const auto psi =
        by_element(analysis, expressions, nested_forms(expressions, letters, *graph, analysis.budget()));
    return carry_to_states(analysis, psi, [&](const std::vector<PartId>& terms) {
      return FormulaTree{graph, graph->sum(terms)};
    });
  });
}

}  // namespace mkc
