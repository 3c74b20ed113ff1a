#pragma once

#include <span>
#include <string>
#include <vector>

#include "compiler/program/lookup.h"
#include "compiler/query/batch.h"
#include "compiler/query/conditioned_walk.h"

namespace mkc {

/// A finite value in some states, and 0 in the rest. Few of the values differ.
struct Reward {
  Sparse<std::uint32_t> states;  ///< Each with its place in `values`.
  std::vector<AnswerValue> values;
};

void name_state(Diagnostic& diagnostic, const Value& state);

/// Evaluates the arguments of questions in the states of one chain.
class StateEvaluator {
 public:
  StateEvaluator(const Batch& batch, const Chain& chain)
      : batch_(batch), instance_(*batch.questions[0]->context.instance), chain_(chain) {}

  /// From now on, states are the vertices of `walk`, which must outlive this.
  void follow(const ConditionedWalk& walk) { walk_ = &walk; }
  /// Tests condition i of `conditions` in a state.
  std::function<bool(std::size_t, Vertex)> tester(std::span<const Argument> conditions);

  /// Of the states that `starts` reach, until the walk stops. Any other is Barred.
  std::vector<Mark> marks(const Request& request, std::span<const Vertex> starts);
  /// Whether `marks` reached the state.
  bool is_reached(Vertex state) const { return is_seen_[state]; }
  Reward reward(const Request& request, std::span<const Vertex> states);

  /// The values of an expression, in order, each with the reward that is 1 where it is taken.
  struct Levels {
    std::vector<std::string> labels;
    std::vector<Reward> rewards;
  };
  Levels levels(const Request& request, std::span<const Vertex> states);

 private:
  Vertex in_chain(Vertex state) const { return walk_ != nullptr ? walk_->state_of[state] : state; }
  /// The different values in `states`. `places` gets the place of that of each state.
  std::vector<Value> values_in(const Request& request, std::span<const Vertex> states,
                               Sparse<std::uint32_t>& places);

  bool holds(Vertex state, const Argument& condition, std::optional<Guard>& guard);

  const Batch& batch_;
  ChainInstance& instance_;
  const Chain& chain_;
  const ConditionedWalk* walk_ = nullptr;
  std::vector<bool> is_seen_;
  const Network* network_ = instance_.program().network();
  std::vector<std::int64_t> variables_ =
      std::vector<std::int64_t>(network_ != nullptr ? network_->variables.size() : 0);
};

/// Runs `work`, and has any error name the current state.
template <class Work>
auto in_state(const Interpreter& interpreter, const Work& work) {
  try {
    return work();
  } catch (InputError& failure) {
    name_state(failure.diagnostic, interpreter.slot(Interpreter::kStateSlot));
    throw;
  }
}

}  // namespace mkc
