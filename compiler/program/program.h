#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "compiler/program/alphabet.h"
#include "compiler/program/interpreter.h"
#include "compiler/program/network.h"
#include "compiler/program/parameters.h"
#include "runtime/markov/time.h"
#include "runtime/semigroup/presentation.h"
#include "runtime/solver/weighted_graph.h"

namespace mkc {

/// What resolved code runs in, and what values refer to.
struct Environment {
  Environment(const Source& source, Budget& budget)
      : names(source, budget), formulas(budget), interpreter(names, formulas, budget) {}

  Names names;
  Formulas formulas;
  Interpreter interpreter;
  std::deque<std::string> labels;  ///< Of the named states that no name declares, as in a matrix file.
};

/// A value and the place where it was written.
struct Written {
  Value value;
  Range range;
};

struct Arrow {
  Written from;
  Written to;
};

/// What a generator does to a state.
struct Action {
  std::string generator;
  Range range;
  std::optional<FunctionId> rule;  ///< Without one, the table holds.
  std::vector<Arrow> table;
};

struct Transition {
  Arrow arrow;
  std::optional<WeightId> probability;  ///< Absent for `rest`.
  Range probability_range;
};

/// A `transitions` or `rates` statement that mentions the current state, and so runs once for each state.
struct TransitionRule {
  struct Edge {
    Code from;
    Code to;
    std::optional<Code> probability;  ///< Absent for `rest`.
    Range range;
  };

  std::vector<Code> clauses;
  std::vector<Edge> edges;
  StateUse state_use = StateUse::None;
};

/// A question with a name.
struct Query {
  std::string name;
  Range range;
  FunctionId function;
};

enum class ChainKind : std::uint8_t { Presented, Acting, Diagram };

/// A chain before it is explored: its start and the moves out of a state, with every name resolved. It does
/// not know which language it came from. Its source and its budget must outlive it.
struct Program {
  /// The probability of each letter, or in continuous time its rate.
  std::vector<RationalFunction> letter_weights() const {
    std::vector<RationalFunction> weights = alphabet.probabilities;
    for (RationalFunction& weight : weights) weight = weight * total_rate;
    return weights;
  }

  bool has_rules() const { return !rules.empty() || network; }

  ChainKind kind = ChainKind::Presented;
  Time time = Time::Discrete;  ///< In continuous time, the "probability" of an edge is its rate.
  Range origin;                ///< Where to report what concerns the whole chain.
  std::shared_ptr<Environment> environment;
  Parameters parameters;
  std::vector<RationalFunction> point;  ///< What each declared parameter stands for: itself, or its value.

  Alphabet alphabet;                ///< Empty for a diagram.
  RationalFunction total_rate = 1;  ///< Of the letters. Their probabilities are their shares of it.
  /// For each letter, its place among all the generators, those of probability 0 included.
  std::vector<Letter> generator_of;

  // A presented chain.
  Presentation presentation;
  /// For each letter of the presentation: a generator, `a^-1` or `0`.
  std::vector<std::string> presentation_letters;
  /// The relations that the user wrote come first. The rest define the inverses and the zero.
  std::size_t written_relations = 0;

  // The other kinds.
  std::vector<Value> states;     ///< If there are any, no move may leave them.
  bool has_text_labels = false;  ///< The states may be any text, as in a matrix file.
  std::optional<Written> start;
  std::vector<Action> actions;  ///< Of all the generators.
  std::vector<Transition> transitions;
  WeightTable probabilities;  ///< Of `transitions`.
  std::vector<TransitionRule> rules;
  std::shared_ptr<const Network> network;  ///< In place of all these.
  /// In place of `transitions`, the rows of all the states, with their sums already checked.
  std::optional<WeightedGraph> matrix;
};

}  // namespace mkc
