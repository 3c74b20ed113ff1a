#pragma once

#include <deque>
#include <memory>
#include <optional>
#include <string>
#include <variant>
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
  bool is_broken = false;  ///< It has no function, since it had an error.
};

/// The walk on a semigroup that is given by generators and relations.
struct Presented {
  Presentation presentation;
  /// For each letter of the presentation: a generator, `a^-1` or `0`.
  std::vector<std::string> letters;
  /// The relations that the user wrote come first. The rest define the inverses and the zero.
  std::size_t written_relations = 0;
};

/// Generators that act on states.
struct Acting {
  std::vector<Action> actions;       ///< Of all the generators, those of probability 0 included.
  std::vector<Letter> generator_of;  ///< For each letter of the alphabet, its place in `actions`.
};

/// Edges that are written out, and rules that make more.
struct Diagram {
  std::vector<Transition> transitions;
  WeightTable probabilities;  ///< Of `transitions`.
  std::vector<TransitionRule> rules;
};

/// A chain before it is explored: its start and the moves out of a state, with every name resolved. It does
/// not know which language it came from. Its source and its budget must outlive it.
struct Program {
  // Each of these five is null unless the moves are of its kind.
  const Presented* presented() const { return std::get_if<Presented>(&moves); }
  const Acting* acting() const { return std::get_if<Acting>(&moves); }
  const Diagram* diagram() const { return std::get_if<Diagram>(&moves); }
  const WeightedGraph* matrix() const { return std::get_if<WeightedGraph>(&moves); }
  const Network* network() const {
    const auto* shared = std::get_if<std::shared_ptr<const Network>>(&moves);
    return shared != nullptr ? shared->get() : nullptr;
  }

  bool is_presented() const { return presented() != nullptr; }
  bool is_matrix() const { return matrix() != nullptr; }
  /// Without generators, the letters are derived from the edges.
  bool has_generators() const { return is_presented() || acting() != nullptr; }
  bool has_rules() const { return diagram() != nullptr ? !diagram()->rules.empty() : network() != nullptr; }

  /// There must be one.
  Value start_state() const {
    if (network() == nullptr) return start->value;
    return Value(std::vector<Value>(network()->start.begin(), network()->start.end()));
  }

  /// The probability of each letter, or in continuous time its rate.
  std::vector<RationalFunction> letter_weights() const {
    std::vector<RationalFunction> weights = alphabet.probabilities;
    for (RationalFunction& weight : weights) weight = weight * total_rate;
    return weights;
  }

  /// A WeightedGraph is a matrix: it has a row for each of `states`, and its sums have been checked.
  std::variant<Presented, Acting, Diagram, std::shared_ptr<const Network>, WeightedGraph> moves;
  Time time = Time::Discrete;  ///< In continuous time, the "probability" of an edge is its rate.
  Range origin;                ///< Where to report what concerns the whole chain.
  std::shared_ptr<Environment> environment;
  Parameters parameters;
  std::vector<RationalFunction> point;  ///< What each declared parameter stands for: itself, or its value.

  Alphabet alphabet;                ///< The generators whose probability is not 0.
  RationalFunction total_rate = 1;  ///< Of the letters. Their probabilities are their shares of it.

  std::vector<Value> states;     ///< Those that are declared. If there are any, no move may leave them.
  bool has_text_labels = false;  ///< The states may be any text, as in a matrix file.
  std::optional<Written> start;  ///< A Network has its own.
  Sparse<Rational> start_law;    ///< A matrix may have this instead, by the places in `states`.
};

}  // namespace mkc
