#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compiler/model/model.h"
#include "runtime/markov/closed_class.h"
#include "runtime/semigroup/green.h"
#include "runtime/support/timings.h"

namespace mkc {

/// The transition matrix, and how it falls into classes.
struct Chain {
  Vertex size() const { return transitions.size(); }
  bool is_recurrent(Vertex state) const { return components.is_closed(components.of(state)); }
  bool has_one_closed_class() const { return classes.size() == 1; }
  /// Irreducible and aperiodic.
  bool is_ergodic() const { return components.count() == 1 && classes[0].period == 1; }
  /// The transitions among the states of one class, numbered by their places in it.
  WeightedGraph within(const ClosedClass& closed) const { return transitions.restricted_to(closed.states); }

  WeightedGraph transitions;
  Components components;
  std::vector<ClosedClass> classes;
};

/// What is known of a model. Each part is computed when it is first asked for, and may throw LimitReached.
class Analysis {
 public:
  Analysis(const Model& model, Budget& budget, Timings& timings)
      : model_(model), budget_(budget), timings_(timings) {}

  const Model& model() const { return model_; }
  Budget& budget() const { return budget_; }
  Timings& timings() const { return timings_; }
  bool is_presented() const { return model_.kind == ChainKind::Presented; }
  bool has_start() const { return is_presented() || model_.start; }

  /// For a diagram, the letters are derived.
  const Alphabet& alphabet();
  /// Edge a leads from the state s to a.s. The states of a presented chain are K(S).
  const LabelledGraph& action();
  /// Throws InfiniteSemigroup.
  const Semigroup& semigroup();
  const Green& green();
  const Chain& chain();
  const std::vector<std::string>& labels();

  /// Whether each probability, of a letter or of a transition, is a number.
  bool is_numeric() const;

  /// `𝟙`, `1`, `0` or the least word.
  std::string label_of_element(Vertex element);
  /// The place of an element of K(S) in `Green::ideal`, which is its state if the chain is presented.
  Vertex place_in_ideal(Vertex element);
  /// For each element w of K(S), the state w.`state`. Without a state, w applied to the start.
  std::vector<Vertex> images(std::optional<Vertex> state);
  /// The state that the text of `flag` names. Throws UsageError.
  Vertex state_named(std::string_view flag, const std::string& text);

 private:
  void derive_letters();

  const Model& model_;
  Budget& budget_;
  Timings& timings_;
  std::optional<Alphabet> alphabet_;
  std::optional<LabelledGraph> action_;
  std::optional<Semigroup> semigroup_;
  std::optional<Green> green_;
  std::optional<Chain> chain_;
  std::optional<std::vector<std::string>> labels_;
};

/// Throws if the words of all vertices of `tree` are too long to write.
void check_spellable(const ShortlexTree& tree, const Budget& budget);

}  // namespace mkc
