#include "compiler/analysis/route_choice.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "runtime/planner/balance.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// Then elimination costs so much more with each state that any smaller system wins.
bool has_many_parameters(const Analysis& analysis) {
  return analysis.parameters().names().size() > 4;
}

std::size_t largest_open(const Components& classes) {
  std::size_t largest = 1;
  for (std::uint32_t c = 0; c < classes.count(); ++c) {
    if (!classes.is_closed(c)) largest = std::max(largest, classes.members(c).size());
  }
  return largest;
}

/// The longest step between two states, as they are numbered.
std::uint64_t bandwidth(const WeightedGraph& transitions) {
  std::uint32_t longest = 0;
  for (Vertex from = 0; from < transitions.size(); ++from) {
    for (const Vertex to : transitions.successors(from))
      longest = std::max(longest, std::max(from, to) - std::min(from, to));
  }
  return longest;
}

/// Whether a high power of the product of all letters stays as it is under one more letter, on one side or on
/// the other. It does if S is R-trivial or L-trivial, which is when a large S is most worth having.
bool settles(const LabelledGraph& action) {
  std::vector<Vertex> power(action.size());
  for (Vertex state = 0; state < power.size(); ++state) {
    power[state] = state;
    for (Letter a = 0; a < action.letters(); ++a) power[state] = action.target(power[state], a);
  }
  for (std::size_t exponent = 1; exponent < power.size(); exponent *= 2) {
    const std::vector<Vertex> root = power;
    for (Vertex& image : power) image = root[image];
  }
  bool absorbs_later = true;
  bool absorbs_earlier = true;
  for (Vertex state = 0; state < power.size(); ++state) {
    for (Letter a = 0; a < action.letters(); ++a) {
      absorbs_later = absorbs_later && action.target(power[state], a) == power[state];
      absorbs_earlier = absorbs_earlier && power[action.target(state, a)] == power[state];
    }
  }
  return absorbs_later || absorbs_earlier;
}

}  // namespace

bool may_choose_semigroup(const Analysis& analysis) {
  return !analysis.has_derived_letters() && analysis.budget().plan().allows(Method::Semigroup);
}

std::vector<RationalFunction> masses_if_symmetric(Analysis& analysis, const WeightedGraph& rates) {
  if (analysis.is_presented() || !analysis.chain().has_one_closed_class() || has_many_parameters(analysis))
    return {};
  const auto most = static_cast<Vertex>(2 * std::sqrt(rates.edge_count()));
  std::optional<std::vector<RationalFunction>> masses;
  analysis.budget().attempt({{Limit::Work, 1'000'000 + 2'000 * std::uint64_t{rates.edge_count()}}}, [&] {
    masses = balance_in_lumps(rates, Scale::SumIsOne, most, analysis.budget());
  });
  return masses ? std::move(*masses) : std::vector<RationalFunction>();
}

Route route_by_counts(Analysis& analysis) {
  const Chain& chain = analysis.chain();
  std::size_t system =
      analysis.has_start() && !chain.has_one_closed_class() ? largest_open(chain.components) : 1;
  for (const ClosedClass& closed : chain.classes) system = std::max(system, closed.states.size());
  // Carrying Psi to the states takes one pass over S for each closed class.
  constexpr std::size_t kMostClasses = 64;
  if (system == 1 || chain.classes.size() > kMostClasses) return Route::States;
  // With few parameters, S is worth no more elements than eliminating along a narrow band would take steps.
  constexpr std::uint64_t kWideBand = 8;
  const std::uint64_t band =
      has_many_parameters(analysis) ? kWideBand : std::min(kWideBand, bandwidth(chain.transitions));
  constexpr std::uint64_t kSmallS = 20'000;
  std::uint64_t elements = 1024 + band * band * system;
  if (elements > kSmallS && !analysis.is_presented() && !settles(chain.action)) elements = kSmallS;
  if (!analysis.budget().attempt({{Limit::Elements, elements}}, [&] { analysis.semigroup(); })) {
    analysis.budget().plan().record(Method::Route, 0, [&] {
      return fmt::format("Took the route states, since the semigroup passed {}.",
                         counted(elements, "element"));
    });
    return Route::States;
  }
  const Green& green = analysis.green();
  const std::size_t largest = std::max(green.minimal_right_ideals > 1 ? largest_open(green.r_classes) : 1,
                                       green.minimal_left_ideals > 1 ? largest_open(green.l_classes) : 1);
  return largest == 1 || largest * (has_many_parameters(analysis) ? 2 : 8) <= system ? Route::Classes
                                                                                     : Route::States;
}

void race_routes(Analysis& analysis, const std::function<void()>& by_states,
                 const std::function<void()>& by_classes) {
  Budget& budget = analysis.budget();
  std::uint64_t allowance = 1'000'000 + 100 * std::uint64_t{analysis.chain().transitions.edge_count()};
  if (budget.attempt({{Limit::Work, allowance}}, by_states)) return;
  if (route_by_counts(analysis) == Route::Classes) {
    for (allowance *= 8; allowance < budget.maximum(Limit::Work) / 20; allowance *= 8) {
      if (budget.attempt({{Limit::Work, allowance}}, by_classes) ||
          budget.attempt({{Limit::Work, allowance}}, by_states))
        return;
    }
  }
  by_states();
}

}  // namespace mkc
