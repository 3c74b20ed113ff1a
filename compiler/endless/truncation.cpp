#include "compiler/endless/truncation.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/support/text.h"

namespace mkc {

Truncation::Truncation(const Stride& known, Horizon horizon, Explore explore)
    : horizon_(std::move(horizon)), explore_(std::move(explore)) {
  add_counter(known);
}

void Truncation::add_counter(const Stride& stride) {
  constexpr std::int64_t kFirstMargin = 4;
  constexpr std::int64_t kLargest = std::int64_t{1} << 60U;
  std::vector<std::int64_t> values;
  for (const Value& start : horizon_.starts) {
    const Value* part = part_at(start, stride[0].first);
    values.push_back(
        part != nullptr && part->small() != nullptr ? std::clamp(*part->small(), -kLargest, kLargest) : 0);
  }
  // A move must not leave the box at once.
  const std::int64_t margin = margins_.emplace_back(kFirstMargin * std::abs(stride[0].second));
  counters_.push_back(stride);
  horizon_.bounds.push_back(
      {stride[0].first, std::ranges::min(values) - margin, std::ranges::max(values) + margin});
}

Chain Truncation::explored() {
  for (;;) {
    try {
      return explore_(horizon_);
    } catch (const Endless& another) {
      add_counter(another.stride);
    }
  }
}

std::vector<Vertex> Truncation::outside(const Chain& chain) const {
  std::vector<Vertex> states;
  for (Vertex state = 0; state < chain.size(); ++state) {
    if (chain.transitions.successors(state).size() <= 1 &&
        first_passed(horizon_.bounds, chain.states.value(state)))
      states.push_back(state);
  }
  return states;
}

Truncation::Blocked Truncation::blocked() {
  const Chain whole = explored();
  Blocked result{.edges = std::vector<std::vector<Vertex>>(counters_.size())};
  std::vector<Vertex> number(whole.size());
  for (const Vertex state : outside(whole)) number[state] = kNoVertex;
  for (Vertex state = 0; state < whole.size(); ++state) {
    if (number[state] != kNoVertex) number[state] = result.chain.states.add(whole.states.value(state));
  }
  WeightedGraph graph(whole.transitions.weights());
  std::vector<WeightedGraph::Edge> edges;
  for (Vertex from = 0; from < whole.size(); ++from) {
    if (number[from] == kNoVertex) continue;
    edges.clear();
    for (const auto [to, weight] : whole.transitions.edges(from)) {
      if (number[to] == kNoVertex) {
        std::vector<Vertex>& edge = result.edges[*first_passed(horizon_.bounds, whole.states.value(to))];
        if (edge.empty() || edge.back() != number[from]) edge.push_back(number[from]);
      }
      if (number[to] != kNoVertex || whole.time == Time::Discrete)
        edges.push_back({number[to] != kNoVertex ? number[to] : number[from], weight});
    }
    graph.add_vertex(edges);
  }
  result.chain.start = 0;
  result.chain.set_transitions(std::move(graph), whole.time);
  return result;
}

void Truncation::widen(std::size_t counter, bool is_nearly_enough) {
  // Each round should cost a few times the last, however many counters there are.
  const std::int64_t parts = is_nearly_enough ? 8 : std::max<std::int64_t>(2, std::ssize(counters_));
  const std::int64_t more = std::max<std::int64_t>(1, 2 * margins_[counter] / parts);
  margins_[counter] += more;
  horizon_.bounds[counter].low -= more;
  horizon_.bounds[counter].high += more;
}

void Truncation::widen() {
  for (std::size_t counter = 0; counter < counters_.size(); ++counter) widen(counter);
}

std::string Truncation::described(const Program& program) const {
  std::vector<std::string> parts;
  for (std::size_t i = 0; i < counters_.size(); ++i) {
    const Bound& bound = horizon_.bounds[i];
    const bool rises = counters_[i][0].second > 0;
    parts.push_back(fmt::format("`{}` {} {}", name_of_part(program, bound.counter),
                                rises ? "up to" : "down to", rises ? bound.high : bound.low));
  }
  return joined(parts, " and ");
}

}  // namespace mkc
