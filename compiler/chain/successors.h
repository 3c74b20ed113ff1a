#pragma once

#include <memory>

#include "compiler/chain/numbering.h"

namespace mkc {

/// What the explorer and the Successors of one program both work on.
struct Exploration {
  const Program& program;
  Budget& budget;
  Diagnostics& diagnostics;
  bool wants_rules = false;       ///< Whether each row must say which rule made each edge.
  std::span<const Value> starts;  ///< As in a Horizon.
  Chain chain;
  Numbering states{program, starts, chain, budget};
  WeightedGraph graph;
};

/// What one thread has found out about the edges of several states, end to end.
struct Drafts {
  void clear() {
    targets.clear();
    tags.clear();
    values.clear();
    steps = 0;
  }

  PackedStates targets;
  std::vector<std::uint32_t> tags;  ///< For each target, its weight or the rule that gives that.
  std::vector<Value> values;        ///< What those rules need for it.
  std::uint64_t steps = 0;          ///< Of the interpreter. They have not been paid for.
};

/// The part of some Drafts that is of one state.
struct Draft {
  const Drafts* all = nullptr;
  std::size_t begin = 0;  ///< In `targets` and `tags`.
  std::size_t end = 0;
  std::size_t first_value = 0;
  std::uint64_t steps = 0;
};

/// The edges out of one state, while they are listed.
struct StateRow {
  Vertex from = 0;
  std::vector<WeightedGraph::Edge> edges;
  std::vector<std::uint32_t> rules;  ///< For each edge, if they are wanted.
  // For an error: the rule or the action that is running, if any.
  std::optional<Range> running;
  std::string_view generator;
};

/// The moves of one kind of program. Making it numbers the initial states that only its kind knows of.
class Successors {
 public:
  virtual ~Successors() = default;

  /// Gets ready for `draft` on so many threads. Returns false if it cannot draft.
  virtual bool prepare_drafts(unsigned workers) = 0;
  /// Adds the edges of `state` to `drafts`, and changes nothing that threads share. Returns false if that is
  /// not possible, or if it meets an error.
  virtual bool draft(unsigned worker, Vertex state, Drafts& drafts) = 0;

  /// Numbers the targets and fills `row`, from `draft` unless that is null. Throws InputError.
  virtual void list(StateRow& row, const Draft* draft) = 0;
  /// Fills the row of a state on the horizon.
  virtual void list_as_absorbing(StateRow& row) {
    if (program_.time == Time::Discrete) row.edges.push_back({row.from, weights_.intern(1)});
  }
  /// Is asked of a state in which a question stops. True if the horizon would change nothing there.
  virtual bool is_absorbing(Vertex /*state*/, const Draft* /*draft*/) { return false; }
  /// After an error in `list`, leaves out the move that failed. False if the search cannot go on without it.
  virtual bool drop_failed_move() { return false; }
  /// Checks a row once the graph has added up its parallel edges.
  virtual void check_row(Vertex /*state*/) {}
  /// Checks the graph once it is complete.
  virtual void check_graph() {}

 protected:
  explicit Successors(Exploration& exploration) : exploration_(exploration) {}

  Exploration& exploration_;
  const Program& program_ = exploration_.program;
  Budget& budget_ = exploration_.budget;
  Numbering& states_ = exploration_.states;
  StateStore& store_ = exploration_.chain.states;
  WeightTable& weights_ = exploration_.graph.weights();
  Interpreter& interpreter_ = program_.environment->interpreter;
};

std::unique_ptr<Successors> action_successors(Exploration& exploration);
std::unique_ptr<Successors> diagram_successors(Exploration& exploration);
std::unique_ptr<Successors> network_successors(Exploration& exploration);

}  // namespace mkc
