#pragma once

#include <deque>
#include <functional>

#include "compiler/chain/state_store.h"
#include "compiler/program/program.h"

namespace mkc {

/// Runs rules on the states that an explorer is about to visit, on several threads. The explorer then takes
/// the results in order. It visits by itself a state where anything went wrong, so the chain and its first
/// error are the same for any number of threads.
class Scouts {
 public:
  /// What one thread found for several states.
  struct Trail {
    /// Throws unless `target` is a state that can be packed here.
    void add(const Value& target);

    PackedStates targets;
    std::vector<const TransitionRule::Edge*> edges;  ///< For each target, if the job lists them.
    std::vector<Value> values;                       ///< Whatever else it keeps.
  };
  /// The part of a trail that is of one state.
  struct Report {
    const Trail* trail = nullptr;
    std::size_t begin = 0;
    std::size_t end = 0;
    std::size_t first_value = 0;
    std::uint64_t steps = 0;  ///< They have not been paid for.
  };
  /// It must only run code that `can_run`, and change nothing but its arguments.
  using Job = std::function<void(Interpreter&, const Value& state, Trail&)>;

  /// An empty `job` gives no reports.
  Scouts(const Interpreter& interpreter, const StateStore& states, const Budget& budget, Job job)
      : interpreter_(interpreter), states_(states), budget_(budget), job_(std::move(job)) {}

  /// Whether `code` and the functions that it calls hold no formula and no label.
  static bool can_run(const Code& code, const Interpreter& interpreter);

  /// Ask for the states in order. Null if the explorer is to visit this one.
  const Report* report_on(Vertex state);

 private:
  struct Scout {
    Scout(const Interpreter& original, const Budget& limits)
        : budget(limits), formulas(budget), interpreter(original, formulas, budget) {}

    Budget budget;
    Formulas formulas;
    Interpreter interpreter;
  };

  void send_out(std::size_t count);
  Report visit(Scout& scout, Vertex state, Trail& trail) const;

  const Interpreter& interpreter_;
  const StateStore& states_;
  const Budget& budget_;
  Job job_;
  std::deque<Scout> scouts_;
  std::vector<Trail> trails_ = std::vector<Trail>(8);
  Vertex first_ = 0;  ///< The state of the first report.
  std::vector<Report> reports_;
};

}  // namespace mkc
