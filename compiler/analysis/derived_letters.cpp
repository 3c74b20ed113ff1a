// A rule is a natural letter: it is drawn, and then applies or does nothing. In continuous time any rules can
// be drawn in this way. In discrete time their probabilities must fit into 1, wherever the chain is valid. If
// they do not, rules that never apply together may still share letters. The last resort is to derive letters
// from the matrix.

#include "compiler/analysis/derived_letters.h"

#include <algorithm>

#include "compiler/chain/explore.h"
#include "runtime/markov/uniformise.h"

namespace mkc {
namespace {

/// The chain itself always converges. A faster clock gives each state a loop, so that its steps do too.
RationalFunction aperiodic_clock(const Chain& chain, const RationalFunction& clock) {
  const WeightedGraph steps = uniformised(chain.transitions, clock);
  const std::vector<ClosedClass> classes = closed_classes(steps, chain.components, Time::Discrete);
  return std::ranges::any_of(classes, [](const ClosedClass& closed) { return closed.period > 1; }) ? 2 * clock
                                                                                                   : clock;
}

DerivedLetters from_rates(const Moves& moves, const Chain& chain, Budget& budget) {
  RandomLetters letters = letters_of_rules(moves, budget);
  const RationalFunction total = sum(letters.probabilities);
  const RationalFunction clock = total.is_zero() ? 1 : aperiodic_clock(chain, total);
  add_idle_letter(letters, clock - total);
  divide_all(letters.probabilities, clock);
  return {std::move(letters), clock};
}

/// Whether `value` is a probability wherever those of `chain` are.
bool is_probability(const RationalFunction& value, const WeightedGraph& chain) {
  if (value.is_number()) return value.coefficient().sign() >= 0;
  for (Vertex from = 0; from < chain.size(); ++from) {
    for (const WeightId weight : chain.weight_ids(from)) {
      if (chain.weights()[weight] == value) return true;
    }
  }
  return false;
}

std::optional<RandomLetters> from_probabilities(const Moves& moves, const Chain& chain, Budget& budget) {
  std::optional<RandomLetters> letters;
  if (!budget.attempt({}, [&] { letters = letters_of_rules(moves, budget); })) return {};
  const RationalFunction rest = 1 - sum(letters->probabilities);
  if (!is_probability(rest, chain.transitions)) return {};
  add_idle_letter(*letters, rest);
  return letters;
}

}  // namespace

RationalFunction least_clock(const Chain& chain) {
  return aperiodic_clock(chain, uniform_rate(chain.transitions));
}

DerivedLetters derived_letters(const Program& program, const Chain& chain, Budget& budget) {
  if (program.time == Time::Discrete && !program.has_rules())
    return {random_letters(chain.transitions, false, budget)};
  if (!program.has_rules() && chain.transitions.is_numeric()) {
    const RationalFunction clock = least_clock(chain);
    return {random_letters(uniformised(chain.transitions, clock), false, budget), clock};
  }
  Moves moves =
      program.is_matrix() ? Moves{chain.size(), chain.transitions.weights()} : moves_of(program, budget);
  for (Vertex from = 0; program.is_matrix() && from < chain.size(); ++from) {
    for (const auto [to, weight] : chain.transitions.edges(from)) {
      if (to != from) moves.moves.push_back({from, to, 0, weight});
    }
  }
  if (program.time == Time::Continuous) {
    // On a line, a letter that moves only one way brings states together, which a swap never does.
    const bool is_line = chain.states.value(0).list() == nullptr;
    for (Moves::Move& move : moves.moves)
      move.rule =
          2 * move.rule +
          (is_line && compare(chain.states.value(move.to), chain.states.value(move.from)) < 0 ? 1 : 0);
    return from_rates(moves, chain, budget);
  }
  if (std::optional<RandomLetters> letters = from_probabilities(moves, chain, budget))
    return {std::move(*letters)};
  for (Moves::Move& move : moves.moves) move.rule = 0;
  if (std::optional<RandomLetters> letters = from_probabilities(moves, chain, budget))
    return {std::move(*letters)};
  return {random_letters(chain.transitions, true, budget)};
}

}  // namespace mkc
