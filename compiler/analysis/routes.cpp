// A word w of letters takes the state s to w.s, and the walk on the right Cayley graph has the same law at
// each time as the product that moves the chain. So its limit Psi gives the long run, and its visits give
// totals.

#include "compiler/analysis/routes.h"

#include <fmt/format.h>

#include "compiler/syntax/diagnostic.h"
#include "runtime/markov/absorption.h"
#include "runtime/planner/linear_system.h"
#include "runtime/semigroup/froidure_pin.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// For each class on one side, the chance that the walk from 𝟙 on that Cayley graph ends in it.
std::vector<RationalFunction> entry_chances(Analysis& analysis, const LabelledGraph& graph,
                                            const Components& classes) {
  const std::vector<std::uint32_t> closed = classes.closed();
  std::vector<RationalFunction> chances =
      closed.size() == 1
          ? std::vector<RationalFunction>{1}
          : absorption({graph, analysis.alphabet().probabilities}, classes, kRoot, analysis.budget());
  std::vector<RationalFunction> by_class(classes.count());
  for (std::size_t i = 0; i < closed.size(); ++i) by_class[closed[i]] = std::move(chances[i]);
  return by_class;
}

void record_classes(const Semigroup& semigroup, const Green& green, const Budget& budget) {
  budget.plan().record(Method::Semigroup, semigroup.size(), [&] {
    return fmt::format(
        "Took the route classes: swept the {} of a semigroup of {}, whose minimal ideal has {}.",
        counted(green.r_classes.count() - 1, "R-class", "R-classes"), counted(semigroup.size(), "element"),
        grouped(green.ideal.size()));
  });
}

void record_paths(const Semigroup& semigroup, Pipeline& pipeline, const Budget& budget) {
  budget.plan().record(Method::Semigroup, semigroup.size(), [&] {
    return fmt::format("Took the route paths: Cayley has {}, KR {} and Mc {}; Pict and Kleene give {}.",
                       counted(pipeline.cayley().size(), "vertex", "vertices"), grouped(pipeline.kr().size()),
                       grouped(pipeline.mc().size()), counted(pipeline.kleene().paths.size(), "expression"));
  });
}

/// Psi(w) = alpha(R) beta(L) / |H|.
PsiTerms<RationalFunction> limit_by_classes(Analysis& analysis) {
  const Green& green = analysis.green();
  record_classes(analysis.semigroup(), green, analysis.budget());
  const auto alpha = entry_chances(analysis, analysis.semigroup().right, green.r_classes);
  const auto beta = entry_chances(analysis, analysis.semigroup().left, green.l_classes);
  const Rational share(1, static_cast<std::int64_t>(green.group_order()));
  PsiTerms<RationalFunction> psi;
  psi.reserve(green.ideal.size());
  for (const Vertex w : green.ideal)
    psi.emplace_back(psi.size(), alpha[green.r_classes.of(w)] * (beta[green.l_classes.of(w)] * share));
  return psi;
}

PsiTerms<RationalFunction> limit_by_paths(Analysis& analysis) {
  Pipeline pipeline = analysis.pipeline({.with_zero = analysis.needs_zero()});
  const KleeneExpressions& expressions = pipeline.kleene();
  record_paths(analysis.semigroup(), pipeline, analysis.budget());
  return by_element(analysis, expressions, analysis.timings()("rational", [&] {
    return path_probabilities(expressions, analysis.alphabet().probabilities, analysis.parameters().field);
  }));
}

/// Weighs the words before □. Only in K(S) can a star diverge, and the paths through it are of no use.
struct WordsBeforeZero {
  RationalFunction letter(Letter a) const { return a < letters.size() ? letters[a] : 1; }
  static RationalFunction product(const RationalFunction& a, const RationalFunction& b) { return a * b; }
  static RationalFunction star(std::span<const RationalFunction> loops) {
    const RationalFunction rest = 1 - sum(loops);
    return rest.is_zero() ? rest : rest.inverse();
  }

  std::span<const RationalFunction> letters;
};

/// The expected number of visits to each element outside K(S), by the walk from 𝟙. What the weights of the
/// `letters` lack of 1 kills the walk.
std::vector<RationalFunction> visits_by(Route route, Analysis& analysis, const Semigroup& semigroup,
                                        const std::vector<RationalFunction>& letters) {
  if (route == Route::Classes) {
    const Green green(semigroup);
    record_classes(semigroup, green, analysis.budget());
    const WeightedGraph walk(semigroup.right, letters);
    const RationalFunction leak = 1 - sum(letters);
    return LinearSystem<RationalFunction>(
               walk, green.r_classes,
               leak.is_zero() ? closed_as_sinks(green.r_classes) : std::vector<bool>(green.r_classes.count()),
               analysis.budget(), {}, leak)
        .solve({{kRoot, 1}});
  }
  Pipeline pipeline(semigroup, analysis.letters(true), {.with_zero = true}, analysis.budget(),
                    analysis.timings());
  const KleeneExpressions& expressions = pipeline.kleene();
  record_paths(semigroup, pipeline, analysis.budget());
  std::vector<RationalFunction> weights = expressions.fold<RationalFunction>(WordsBeforeZero{letters});
  std::vector<std::vector<RationalFunction>> terms(semigroup.right.size());
  for (std::size_t i = 0; i < weights.size(); ++i)
    terms[expressions.paths[i].element].push_back(std::move(weights[i]));
  std::vector<RationalFunction> visits;
  for (const std::vector<RationalFunction>& own : terms) visits.push_back(sum(own));
  return visits;
}

}  // namespace

LabelledGraph stopped_action(const LabelledGraph& action, std::span<const Vertex> states) {
  const auto outside = static_cast<Vertex>(states.size());
  std::vector<Vertex> place_of(action.size(), outside);
  for (Vertex place = 0; place < outside; ++place) place_of[states[place]] = place;
  LabelledGraph stopped(action.letters(), outside + 1);
  for (Vertex place = 0; place <= outside; ++place) {
    for (Letter a = 0; a < action.letters(); ++a)
      stopped.set_target(place, a, place < outside ? place_of[action.target(states[place], a)] : outside);
  }
  return stopped;
}

void check_route_for_floats(Route route) {
  if (needs_semigroup(route))
    throw UsageError(fmt::format("--float cannot be combined with --route {}", name_of(route)),
                     "floats are solved on the states");
}

PsiTerms<RationalFunction> psi_by(Route route, Analysis& analysis) {
  return route == Route::Paths ? limit_by_paths(analysis) : limit_by_classes(analysis);
}

SemigroupRoute totals_by(Route route, Analysis& analysis) {
  // If the walk is sure to stop, K(S) is the one map that sends every state outside, where nothing is gained.
  // With a leak, each letter gets a factor z, and a Kleene expression becomes the generating function of its
  // length.
  return [route, &analysis](std::span<const Vertex> states, std::span<const Sparse<RationalFunction>> gains,
                            std::span<const Vertex> starts, const RationalFunction& leak) {
    const LabelledGraph action = stopped_action(analysis.action(), states);
    const Semigroup semigroup =
        analysis.timings()("semigroup", [&] { return froidure_pin(action, analysis.budget()); });
    const auto carried = [&](const RationalFunction& value) {
      return leak.is_number() ? value : moved(value, leak.field());
    };
    std::vector<RationalFunction> letters = analysis.alphabet().probabilities;
    const RationalFunction interval = inverse_of_positive(carried(analysis.clock()) + leak);
    for (RationalFunction& weight : letters) weight = carried(weight * analysis.clock()) * interval;
    const std::vector<RationalFunction> visits = visits_by(route, analysis, semigroup, letters);
    Table<RationalFunction> table;
    for (const Vertex start : starts) {
      analysis.budget().spend(Limit::Work, 100 * visits.size(),
                              "the visits in S were being carried to the states");
      const std::vector<Vertex> images = images_of(start, semigroup, action);
      std::vector<std::vector<RationalFunction>> terms(action.size());
      for (Vertex w = 0; w < visits.size(); ++w) terms[images[w]].push_back(visits[w]);
      terms.pop_back();
      std::vector<RationalFunction> stays;
      for (const std::vector<RationalFunction>& own : terms) stays.push_back(sum(own) * interval);
      std::vector<RationalFunction>& row = table.emplace_back();
      for (const Sparse<RationalFunction>& gain : gains) row.push_back(dot(stays, gain));
    }
    return table;
  };
}

std::optional<Cover> acyclic_cover(Analysis& analysis, std::span<const Mark> marks) {
  // With fewer, one fraction for the whole transform is short enough.
  constexpr std::size_t kLeastVariables = 3;
  Budget& budget = analysis.budget();
  if (analysis.has_derived_letters() || !budget.plan().allows(Method::Semigroup) ||
      analysis.chain().transitions.variable_count() < kLeastVariables)
    return {};
  const auto action = std::make_shared<LabelledGraph>(analysis.action());
  for (Vertex state = 0; state < marks.size(); ++state) {
    for (Letter a = 0; marks[state] != Mark::Open && a < action->letters(); ++a)
      action->set_target(state, a, state);
  }
  std::shared_ptr<const Semigroup> semigroup;
  budget.attempt({{Limit::Elements, 1'024 + 16 * std::uint64_t{action->size()}}}, [&] {
    semigroup = std::make_shared<Semigroup>(
        analysis.timings()("semigroup", [&] { return froidure_pin(*action, budget); }));
  });
  if (!semigroup || Components(semigroup->right).count() < semigroup->right.size()) return {};
  budget.plan().record(Method::Semigroup, semigroup->size(), [&] {
    return fmt::format("Took the right Cayley graph of an R-trivial semigroup of {}.",
                       counted(semigroup->size(), "element"));
  });
  return Cover{{semigroup->right, analysis.program().letter_weights()},
               [=](Vertex start) { return images_of(start, *semigroup, *action); }};
}

}  // namespace mkc
