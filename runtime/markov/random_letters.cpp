#include "runtime/markov/random_letters.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "runtime/support/text.h"

namespace mkc {
namespace {

void check_letters(const Budget& budget, std::uint64_t letters, Vertex states, Vertex rows) {
  const auto progress = [&] {
    return "the first " + counted(rows, "state") + " of the diagram called for " + counted(letters, "letter");
  };
  budget.check(Limit::Letters, letters, progress);
  check_size(budget, Limit::States, states, static_cast<Letter>(letters), progress);
}

RandomLetters by_cutting(const WeightedGraph& chain, const Budget& budget) {
  std::set<Rational> cuts;
  for (Vertex from = 0; from < chain.size(); ++from) {
    Rational total;
    chain.for_each_edge(
        from, [&](Vertex, const RationalFunction& weight) { cuts.insert(total += weight.coefficient()); });
    check_letters(budget, cuts.size(), chain.size(), from + 1);
  }
  RandomLetters letters{LabelledGraph(static_cast<Letter>(cuts.size()), chain.size())};
  Rational previous;
  for (const Rational& cut : cuts) letters.probabilities.emplace_back(cut - std::exchange(previous, cut));
  for (Vertex from = 0; from < chain.size(); ++from) {
    Rational total;
    auto cut = cuts.begin();
    Letter letter = 0;
    chain.for_each_edge(from, [&](Vertex to, const RationalFunction& weight) {
      total += weight.coefficient();
      for (; cut != cuts.end() && *cut <= total; ++cut) letters.action.set_target(from, letter++, to);
    });
  }
  return letters;
}

RandomLetters by_choosing(const WeightedGraph& chain, bool pairs_rows, const Budget& budget) {
  std::vector<std::vector<WeightedGraph::Edge>> rows(chain.size());
  std::vector<Vertex> leader(chain.size());
  std::map<std::vector<WeightId>, Vertex> leaders;
  std::uint64_t count = 1;
  for (Vertex from = 0; from < chain.size(); ++from) {
    for (const WeightedGraph::Edge edge : chain.edges(from)) rows[from].push_back(edge);
    if (pairs_rows) std::ranges::stable_sort(rows[from], {}, &WeightedGraph::Edge::weight);
    std::vector<WeightId> weights;
    for (const WeightedGraph::Edge edge : rows[from]) weights.push_back(edge.weight);
    leader[from] = pairs_rows ? leaders.try_emplace(weights, from).first->second : from;
    if (leader[from] == from) check_letters(budget, count *= rows[from].size(), chain.size(), from + 1);
  }
  RandomLetters letters{LabelledGraph(static_cast<Letter>(count), chain.size()),
                        std::vector<RationalFunction>(count, 1)};
  std::vector<std::size_t> choices(chain.size());
  for (Letter letter = 0; letter < count; ++letter) {
    // The digits of a letter's number are its choices, with the last state's changing fastest.
    std::uint64_t rest = letter;
    for (Vertex from = chain.size(); from-- > 0;) {
      if (leader[from] != from) continue;
      choices[from] = rest % rows[from].size();
      rest /= rows[from].size();
      letters.probabilities[letter] =
          letters.probabilities[letter] * chain.weights()[rows[from][choices[from]].weight];
    }
    for (Vertex from = 0; from < chain.size(); ++from)
      letters.action.set_target(from, letter, rows[from][choices[leader[from]]].to);
  }
  return letters;
}

/// The moves of one rule whose weights are multiples of one formula. In each state they lie end to end.
struct Lane {
  struct Stretch {
    Vertex from;
    Vertex to;
    Rational begin;
    Rational end;
  };

  std::vector<Stretch> stretches;
  std::set<Rational> cuts;
};

LabelledGraph action_of(std::span<const std::vector<Vertex>> maps, Vertex states) {
  LabelledGraph action(static_cast<Letter>(maps.size()), states);
  for (Letter letter = 0; letter < maps.size(); ++letter) {
    for (Vertex state = 0; state < states; ++state) action.set_target(state, letter, maps[letter][state]);
  }
  return action;
}

}  // namespace

RandomLetters random_letters(const WeightedGraph& chain, bool pairs_rows, Budget& budget) {
  return chain.is_numeric() ? by_cutting(chain, budget) : by_choosing(chain, pairs_rows, budget);
}

RandomLetters letters_of_rules(const Moves& moves, Budget& budget) {
  WeightTable shapes;
  std::vector<WeightId> shape_of;
  for (const RationalFunction& weight : moves.weights.all())
    shape_of.push_back(shapes.intern(weight.is_zero() ? weight : weight / weight.coefficient().abs()));
  std::map<std::pair<std::uint32_t, WeightId>, Lane> lanes;
  std::uint64_t count = 0;
  for (const auto& [from, to, rule, weight] : moves.moves) {
    Lane& lane = lanes[{rule, shape_of[weight]}];
    const Rational begin =
        !lane.stretches.empty() && lane.stretches.back().from == from ? lane.stretches.back().end : 0;
    lane.stretches.push_back({from, to, begin, begin + moves.weights[weight].coefficient().abs()});
    if (lane.cuts.insert(lane.stretches.back().end).second)
      check_letters(budget, ++count, moves.states, from + 1);
  }
  std::vector<std::vector<Vertex>> maps;
  std::vector<RationalFunction> rates;
  for (const auto& [key, lane] : lanes) {
    Rational previous;
    for (const Rational& cut : lane.cuts) {
      std::vector<Vertex> map(moves.states);
      std::iota(map.begin(), map.end(), 0);
      for (const Lane::Stretch& stretch : lane.stretches) {
        if (stretch.begin < cut && cut <= stretch.end) map[stretch.from] = stretch.to;
      }
      maps.push_back(std::move(map));
      rates.push_back(shapes[key.second] * (cut - std::exchange(previous, cut)));
    }
  }
  return {action_of(maps, moves.states), std::move(rates)};
}

void add_idle_letter(RandomLetters& letters, const RationalFunction& probability) {
  if (probability.is_zero()) return;
  const LabelledGraph& moving = letters.action;
  LabelledGraph action(moving.letters() + 1, moving.size());
  for (Vertex state = 0; state < moving.size(); ++state) {
    for (Letter a = 0; a < action.letters(); ++a)
      action.set_target(state, a, a < moving.letters() ? moving.target(state, a) : state);
  }
  letters.action = std::move(action);
  letters.probabilities.push_back(probability);
}

}  // namespace mkc
