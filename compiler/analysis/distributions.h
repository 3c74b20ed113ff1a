#pragma once

#include <optional>
#include <utility>
#include <vector>

#include "compiler/analysis/analysis.h"

namespace mkc {

/// The stationary distributions of a chain.
template <class Value>
struct Distributions {
  bool operator==(const Distributions&) const = default;

  /// For each closed class, over its own states.
  std::vector<std::vector<Value>> of_class;
  /// Over all states. Absent if there is no start, and may be if there is just one closed class.
  std::optional<std::vector<Value>> from_start;
};

/// Summands of Psi, each with the place in `Green::ideal` of the element that it belongs to.
template <class Value>
using PsiTerms = std::vector<std::pair<Vertex, Value>>;

/// `values` has one entry for each path. With □, those that never reach K(S) tend to 0, and are left out.
template <class Value>
PsiTerms<Value> by_element(Analysis& analysis, const KleeneExpressions& expressions,
                           std::vector<Value> values) {
  PsiTerms<Value> terms;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const Vertex element = expressions.paths[i].element;
    if (analysis.green().in_ideal(element))
      terms.emplace_back(analysis.place_in_ideal(element), std::move(values[i]));
  }
  return terms;
}

/// Carries Psi from K(S) to the states: from s, the long-run chance of t is that of the elements w with
/// w.s = t. `add` sums a vector of values. With one closed class, the start is only used if `needs_start`.
template <class Value, class Add>
auto carry_to_states(Analysis& analysis, const PsiTerms<Value>& psi, bool needs_start, const Add& add) {
  const Chain& chain = analysis.chain();
  using Total = decltype(add(std::vector<Value>()));
  const auto from = [&](std::optional<Vertex> state, std::size_t size) {
    const std::vector<Vertex> images = analysis.images(state);
    std::vector<std::vector<Value>> groups(size);
    for (const auto& [element, value] : psi) {
      const Vertex image = images[element];
      groups[state ? Vertex(chain.components.position(image)) : image].push_back(value);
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

}  // namespace mkc
