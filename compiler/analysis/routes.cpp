// The routes `paths` and `classes` find the distribution Psi on K(S), and the action carries it to the
// states: from s, the long-run chance of t is that of the elements w with w.s = t. The route `states` needs
// no S.

#include "compiler/analysis/routes.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "compiler/analysis/route_choice.h"
#include "compiler/syntax/diagnostic.h"
#include "runtime/markov/balance.h"
#include "runtime/markov/in_floats.h"
#include "runtime/markov/walk.h"
#include "runtime/support/ensure.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// Parts of Psi: each belongs to the element of K(S) with that place in `Green::ideal`.
template <class Value>
using Parts = std::vector<std::pair<Vertex, Value>>;

template <class Value, class Add>
auto carried(Analysis& analysis, const Parts<Value>& psi, bool needs_start, const Add& add) {
  const Chain& chain = analysis.chain();
  using Total = decltype(add(std::vector<Value>()));
  const auto from = [&](std::optional<Vertex> state, std::size_t size) {
    const std::vector<Vertex> images = analysis.images(state);
    std::vector<std::vector<Value>> groups(size);
    for (const auto& [element, value] : psi) {
      groups[state ? chain.components.position(images[element]) : images[element]].push_back(value);
    }
    std::vector<Total> totals;
    totals.reserve(size);
    for (const std::vector<Value>& group : groups) totals.push_back(add(group));
    return totals;
  };
  Distributions<Total> result;
  for (const ClosedClass& closed : chain.classes)
    result.of_class.push_back(from(closed.states[0], closed.states.size()));
  if (analysis.has_start() && (needs_start || !chain.has_one_closed_class()))
    result.from_start = from({}, chain.size());
  return result;
}

/// `values` has one entry for each path. With □, those that never reach K(S) tend to 0, and are left out.
template <class Value>
Parts<Value> by_element(Analysis& analysis, const KleeneExpressions& expressions, std::vector<Value> values) {
  const std::vector<Vertex>& ideal = analysis.green().ideal;
  Parts<Value> parts;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const auto found = std::lower_bound(ideal.begin(), ideal.end(), expressions.paths[i].element);
    if (found == ideal.end() || *found != expressions.paths[i].element) continue;
    parts.emplace_back(static_cast<Vertex>(found - ideal.begin()), std::move(values[i]));
  }
  return parts;
}

/// For each class, the chance that the walk from 𝟙 on a Cayley graph enters K(S) there.
std::vector<RationalFunction> entry_chances(Analysis& analysis, const LabelledGraph& graph,
                                            const Components& classes, std::size_t minimal_ideals) {
  return minimal_ideals == 1
             ? std::vector<RationalFunction>(classes.count(), 1)
             : Walk({graph, analysis.alphabet().probabilities}, classes, analysis.budget()).absorption(kRoot);
}

std::vector<RationalFunction> left_entry_chances(Analysis& analysis) {
  const Green& green = analysis.green();
  return entry_chances(analysis, analysis.semigroup().left, green.l_classes, green.minimal_left_ideals);
}

/// Psi(w) = alpha(R) beta(L) / |H|.
Parts<RationalFunction> psi_by_classes(Analysis& analysis) {
  const Green& green = analysis.green();
  const auto alpha =
      entry_chances(analysis, analysis.semigroup().right, green.r_classes, green.minimal_right_ideals);
  const auto beta = left_entry_chances(analysis);
  const Rational share(1, static_cast<std::int64_t>(green.group_order()));
  Parts<RationalFunction> psi;
  psi.reserve(green.ideal.size());
  for (const Vertex w : green.ideal) {
    psi.emplace_back(psi.size(), alpha[green.r_classes.of(w)] * (beta[green.l_classes.of(w)] * share));
  }
  return psi;
}

Parts<RationalFunction> psi_by_paths(Analysis& analysis) {
  Pipeline pipeline(analysis, {.with_zero = needs_zero(analysis)});
  const KleeneExpressions& expressions = pipeline.kleene();
  return by_element(analysis, expressions, analysis.timings()("rational", [&] {
    return path_probabilities(expressions, analysis.alphabet().probabilities, analysis.model().field);
  }));
}

/// The distributions of the closed classes, each weighed by its chance.
template <class Value>
std::vector<Value> mixture(const Chain& chain, const std::vector<std::vector<Value>>& of_class,
                           const std::vector<Value>& chances) {
  std::vector<Value> result(chain.size());
  for (std::size_t c = 0; c < chain.classes.size(); ++c) {
    const std::vector<Vertex>& states = chain.classes[c].states;
    for (std::size_t i = 0; i < states.size(); ++i) result[states[i]] = chances[c] * of_class[c][i];
  }
  return result;
}

Distributions<RationalFunction> by_states(Analysis& analysis) {
  const Chain& chain = analysis.chain();
  Distributions<RationalFunction> result;
  for (const ClosedClass& closed : chain.classes) {
    result.of_class.push_back(
        balance(chain.transitions.restricted_to(closed.states), Scale::SumIsOne, analysis.budget()));
  }
  if (chain.has_one_closed_class() || !analysis.has_start()) return result;
  const std::vector<RationalFunction> chances =
      analysis.is_presented()
          ? left_entry_chances(analysis)
          : Walk(chain.transitions, chain.components, analysis.budget()).absorption(*analysis.model().start);
  std::vector<RationalFunction> of_classes;
  for (const ClosedClass& closed : chain.classes) {
    of_classes.push_back(chances[analysis.is_presented()
                                     ? analysis.green().l_classes.of(analysis.green().ideal[closed.states[0]])
                                     : closed.component]);
  }
  result.from_start = mixture(chain, result.of_class, of_classes);
  return result;
}

void certify(const Chain& chain, const Distributions<RationalFunction>& found) {
  for (std::size_t c = 0; c < chain.classes.size(); ++c) {
    ensure(is_stationary_at_random_point(chain.transitions.restricted_to(chain.classes[c].states),
                                         found.of_class[c]),
           "the distribution of a closed class is stationary");
  }
  ensure(!found.from_start || is_stationary_at_random_point(chain.transitions, *found.from_start),
         "the distribution from the start is stationary");
}

}  // namespace

Stationary stationary(Analysis& analysis, Route route) {
  const auto add = [](const std::vector<RationalFunction>& terms) { return sum(terms); };
  Distributions<RationalFunction> found = analysis.timings()("solve", [&] {
    if (route == Route::Auto) {
      Choice choice = choose_route(analysis);
      route = choice.route;
      if (choice.found) return std::move(*choice.found);
    }
    if (route == Route::States) return by_states(analysis);
    return carried(analysis, route == Route::Paths ? psi_by_paths(analysis) : psi_by_classes(analysis), false,
                   add);
  });
  analysis.timings()("certificate", [&] { certify(analysis.chain(), found); });
  return {std::move(found), route};
}

Distributions<double> stationary_in_floats(Analysis& analysis) {
  const Chain& chain = analysis.chain();
  if (!analysis.is_numeric()) {
    throw UsageError(
        "--float needs a number for each parameter",
        fmt::format("give values to {} with --at", excerpt(joined(analysis.model().parameters(), ", "))));
  }
  Distributions<double> result;
  for (const ClosedClass& closed : chain.classes) {
    result.of_class.push_back(
        balance_in_floats(chain.transitions.restricted_to(closed.states), analysis.budget()));
  }
  if (chain.has_one_closed_class() || !analysis.has_start()) return result;
  // The closed classes of a presented chain are those of the left Cayley graph, in the same order.
  const std::vector<double> chances =
      analysis.is_presented()
          ? absorption_in_floats({analysis.semigroup().left, analysis.alphabet().probabilities}, kRoot,
                                 analysis.budget())
          : absorption_in_floats(chain.transitions, *analysis.model().start, analysis.budget());
  result.from_start = mixture(chain, result.of_class, chances);
  return result;
}

Distributions<PathsForm> stationary_by_length(Analysis& analysis, Route route, const LetterField& letters) {
  return analysis.timings()("solve", [&] {
    const bool has_zero = needs_zero(analysis);
    Parts<RationalFunction> psi;
    if (route == Route::Paths) {
      Pipeline pipeline(analysis, {.with_zero = has_zero});
      psi = by_element(analysis, pipeline.kleene(), path_weights(pipeline.kleene(), letters.variables));
    } else {
      const std::vector<RationalFunction> weights(letters.variables.begin(),
                                                  letters.variables.end() - (has_zero ? 1 : 0));
      const Green& green = analysis.green();
      Walk walk({analysis.semigroup().right, weights}, green.r_classes, analysis.budget(), 1 - sum(weights));
      const std::vector<RationalFunction> mass =
          has_zero ? walk.for_ever(walk.from(kRoot)) : walk.until_absorbed(walk.from(kRoot));
      for (const Vertex w : green.ideal)
        psi.emplace_back(psi.size(), has_zero ? mass[w] * letters.variables.back() : mass[w]);
    }
    return carried(analysis, psi, true,
                   [](const std::vector<RationalFunction>& terms) { return PathsForm{sum(terms).tidied()}; });
  });
}

Distributions<std::string> stationary_nested(Analysis& analysis, const LetterField& letters) {
  return analysis.timings()("solve", [&] {
    Pipeline pipeline(analysis, {.with_zero = needs_zero(analysis)});
    const KleeneExpressions& expressions = pipeline.kleene();
    const auto psi = by_element(analysis, expressions, nested_forms(expressions, letters, analysis.budget()));
    return carried(analysis, psi, true, [](const std::vector<std::string>& terms) {
      return terms.empty() ? "0" : joined(terms, " + ");
    });
  });
}

}  // namespace mkc
