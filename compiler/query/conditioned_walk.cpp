#include "compiler/query/conditioned_walk.h"

#include <map>

#include "runtime/markov/hitting.h"

namespace mkc {

ConditionedWalk::ConditionedWalk(const WeightedGraph& chain, Time time, std::span<const Vertex> first_states,
                                 std::size_t conditions,
                                 const std::function<bool(std::size_t, Vertex)>& holds, Budget& budget)
    : graph(chain.weights()) {
  // A vertex is a state and the set of conditions that have yet to hold.
  std::map<std::vector<bool>, std::vector<Vertex>> layers;
  std::vector<std::pair<Vertex, const std::vector<bool>*>> vertices;
  const auto arrive = [&](Vertex state, std::vector<bool> open) {
    for (std::size_t i = 0; i < conditions; ++i) open[i] = open[i] && !holds(i, state);
    auto& [key, layer] = *layers.try_emplace(std::move(open), chain.size(), kNoVertex).first;
    budget.check(Limit::States, layers.size() * chain.size(), "the walk was being conditioned");
    if (layer[state] == kNoVertex) {
      layer[state] = static_cast<Vertex>(vertices.size());
      vertices.emplace_back(state, &key);
    }
    return layer[state];
  };
  for (const Vertex state : first_states)
    starts.push_back(arrive(state, std::vector<bool>(conditions, true)));
  WeightedGraph whole(chain.weights());
  std::vector<Mark> all_marks;
  while (whole.size() < vertices.size()) {
    const auto [state, open] = vertices[whole.size()];
    std::vector<WeightedGraph::Edge> edges;
    for (const auto [to, weight] : chain.edges(state)) edges.push_back({arrive(to, *open), weight});
    whole.add_vertex(edges);
    all_marks.push_back(*open == std::vector<bool>(conditions) ? Mark::Goal : Mark::Open);
  }

  const std::vector<Prospect> prospect = prospects(whole, all_marks);
  const auto kept = static_cast<Vertex>(whole.size() - std::ranges::count(prospect, Prospect::Never));
  std::vector<Vertex> place(whole.size(), kept);
  for (Vertex vertex = 0; vertex < whole.size(); ++vertex) {
    if (prospect[vertex] == Prospect::Never) continue;
    place[vertex] = static_cast<Vertex>(state_of.size());
    state_of.push_back(vertices[vertex].first);
    marks.push_back(all_marks[vertex]);
  }
  for (Vertex vertex = 0; vertex < whole.size(); ++vertex) {
    std::vector<WeightedGraph::Edge> edges;
    for (const auto [to, weight] : whole.edges(vertex)) edges.push_back({place[to], weight});
    if (place[vertex] != kept) graph.add_vertex(edges);
  }
  std::vector<WeightedGraph::Edge> stays;
  if (time == Time::Discrete) stays.push_back({kept, graph.weights().intern(1)});
  graph.add_vertex(stays);
  marks.push_back(Mark::Barred);
  for (Vertex& start : starts) start = place[start];
}

}  // namespace mkc
