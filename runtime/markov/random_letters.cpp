#include "runtime/markov/random_letters.h"

#include <algorithm>
#include <set>

#include "runtime/support/text.h"

namespace mkc {
namespace {

void check_letters(const Budget& budget, std::uint64_t letters, const WeightedGraph& chain, Vertex rows) {
  const auto progress = [&] {
    return "the first " + counted(rows, "state") + " of the diagram called for " + counted(letters, "letter");
  };
  budget.check(Limit::Letters, letters, progress);
  check_size(budget, Limit::States, chain.size(), static_cast<Letter>(letters), progress);
}

RandomLetters by_cutting(const WeightedGraph& chain, const Budget& budget) {
  std::set<Rational> cuts;
  for (Vertex from = 0; from < chain.size(); ++from) {
    Rational total;
    chain.for_each_edge(
        from, [&](Vertex, const RationalFunction& weight) { cuts.insert(total += weight.coefficient()); });
    check_letters(budget, cuts.size(), chain, from + 1);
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

RandomLetters by_choosing(const WeightedGraph& chain, const Budget& budget) {
  std::uint64_t count = 1;
  for (Vertex from = 0; from < chain.size(); ++from)
    check_letters(budget, count *= chain.successors(from).size(), chain, from + 1);
  RandomLetters letters{LabelledGraph(static_cast<Letter>(count), chain.size()),
                        std::vector<RationalFunction>(count, 1)};
  for (Letter letter = 0; letter < count; ++letter) {
    // The digits of a letter's number are its choices, with the last state's changing fastest.
    std::uint64_t rest = letter;
    for (Vertex from = chain.size(); from-- > 0;) {
      const std::size_t choice = rest % chain.successors(from).size();
      rest /= chain.successors(from).size();
      letters.action.set_target(from, letter, chain.successors(from)[choice]);
      letters.probabilities[letter] =
          letters.probabilities[letter] * chain.weights()[chain.weight_ids(from)[choice]];
    }
  }
  return letters;
}

}  // namespace

RandomLetters random_letters(const WeightedGraph& chain, Budget& budget) {
  return chain.is_numeric() ? by_cutting(chain, budget) : by_choosing(chain, budget);
}

}  // namespace mkc
