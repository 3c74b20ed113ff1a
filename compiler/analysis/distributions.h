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
/// w.s = t. From a `recurrent` state the result is over its class, and else it is over all states, from the
/// start. `add` sums a vector of values.
template <class Value, class Add>
auto carried(Analysis& analysis, const PsiTerms<Value>& psi, std::optional<Vertex> recurrent,
             const Add& add) {
  const Components& components = analysis.chain().components;
  const std::vector<Vertex> images = analysis.images(recurrent);
  const std::size_t size =
      recurrent ? components.members(components.of(*recurrent)).size() : std::size_t{analysis.chain().size()};
  std::vector<std::vector<Value>> groups(size);
  for (const auto& [element, value] : psi)
    groups[recurrent ? Vertex(components.position(images[element])) : images[element]].push_back(value);
  std::vector<decltype(add(groups[0]))> totals;
  totals.reserve(groups.size());
  for (const std::vector<Value>& group : groups) totals.push_back(add(group));
  return totals;
}

}  // namespace mkc
