#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compiler/chain/state_store.h"
#include "runtime/markov/closed_class.h"

namespace mkc {

/// The states, the transition matrix, and how it falls into classes.
struct Chain {
  Vertex size() const { return transitions.size(); }
  bool is_recurrent(Vertex state) const { return components.is_closed(components.of(state)); }
  bool has_one_closed_class() const { return classes.size() == 1; }
  /// Irreducible and aperiodic.
  bool is_ergodic() const { return components.count() == 1 && classes[0].period == 1; }
  /// The transitions among the states of one class, numbered by their places in it.
  WeightedGraph within(const ClosedClass& closed) const { return transitions.restricted_to(closed.states); }

  /// Sets the transitions, and with them the classes.
  void set_transitions(WeightedGraph graph, Time kind) {
    time = kind;
    transitions = std::move(graph);
    components = Components(transitions);
    classes = closed_classes(transitions, components, time);
  }

  StateStore states;  ///< Empty if the chain is presented, since its states are then elements of K(S).
  std::optional<Vertex> start;
  LabelledGraph action;  ///< Edge a leads from s to a.s. Empty for a diagram.
  Time time = Time::Discrete;
  WeightedGraph transitions;  ///< Probabilities or rates.
  Components components;
  std::vector<ClosedClass> classes;
};

/// "4 states, irreducible, of period 2".
std::string describe(const Chain& chain);

}  // namespace mkc
