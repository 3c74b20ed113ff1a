#include "compiler/chain/explore.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "compiler/chain/commands.h"
#include "compiler/chain/diagram.h"
#include "compiler/chain/numbering.h"
#include "compiler/chain/scouts.h"
#include "compiler/program/folding.h"
#include "compiler/program/weights.h"
#include "runtime/support/ensure.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

class ActionExplorer {
 public:
  ActionExplorer(const Program& program, Chain& chain, Budget& budget)
      : program_(program),
        interpreter_(program.environment->interpreter),
        chain_(chain),
        budget_(budget),
        states_(program, chain, budget) {}

  void run(Diagnostics& diagnostics, Horizon* horizon) {
    constexpr std::uint32_t kStatesBeforeUnrolling = 16;
    const bool takes_all_mentioned = chain_.states.size() == 0;
    for (const Action& action : program_.acting()->actions) index_table(action, takes_all_mentioned);
    chain_.action = LabelledGraph(program_.alphabet.size());
    std::vector<bool> has_failed(program_.alphabet.size());
    Scouts scouts(interpreter_, chain_.states, budget_, job_for_scouts());
    bool is_sound = true;
    while (chain_.action.size() < chain_.states.size()) {
      const Vertex from = chain_.action.add_vertex();
      if (from == kStatesBeforeUnrolling) unroll_rules();
      if (horizon != nullptr) interpreter_.enter(chain_.states.value(from));
      const bool stays = horizon != nullptr && horizon->has(from, chain_.states.size());
      if (is_sound && !stays && from >= kStatesBeforeUnrolling && follow(scouts.report_on(from), from))
        continue;
      const Value state = chain_.states.value(from);
      interpreter_.enter(state);
      for (Letter a = 0; a < has_failed.size(); ++a) {
        if (has_failed[a]) continue;
        try {
          chain_.action.set_target(from, a,
                                   stays ? from : image(program_.acting()->generator_of[a], from, state));
        } catch (const InputError& failure) {
          diagnostics.add(failure.diagnostic);
          has_failed[a] = true;
          is_sound = false;
          if (!states_.is_closed()) return;
        }
      }
    }
  }

 private:
  struct IsLess {
    bool operator()(const Value& a, const Value& b) const { return compare(a, b) < 0; }
  };

  void index_table(const Action& action, bool takes_all_mentioned) {
    std::map<Value, const Value*, IsLess>& table = tables_.emplace_back();
    for (const auto& [from, to] : action.table) {
      if (states_.is_closed() || takes_all_mentioned) {
        states_.number(from);
        states_.number(to);
      }
      if (table.emplace(from.value, &to.value).second) continue;
      fail("second-image", from.range,
           fmt::format("this table already sends `{}` somewhere", shown(from.value)),
           "a generator is a function; for a random choice, use several generators");
    }
  }

  void unroll_rules() {
    std::vector<FunctionId> rules;
    for (const Letter generator : program_.acting()->generator_of) {
      if (const auto rule = program_.acting()->actions[generator].rule) rules.push_back(*rule);
    }
    unroll(rules, interpreter_, budget_);
  }

  Scouts::Job job_for_scouts() const {
    for (const Letter generator : program_.acting()->generator_of) {
      const auto rule = program_.acting()->actions[generator].rule;
      if (!rule || !Scouts::can_run(interpreter_.function(*rule).body, interpreter_)) return {};
    }
    return [this](Interpreter& interpreter, const Value& state, Scouts::Trail& trail) {
      interpreter.enter(state);
      for (const Letter generator : program_.acting()->generator_of)
        trail.add(interpreter.apply(*program_.acting()->actions[generator].rule, state));
    };
  }

  /// Sets the images of `from` as `report` has them. False if they must be found here after all.
  bool follow(const Scouts::Report* report, Vertex from) {
    if (report == nullptr) return false;
    const PackedStates& targets = report->trail->targets;
    Letter a = 0;
    try {
      budget_.spend(Limit::Steps, report->steps, "evaluation had not ended");
      for (std::size_t i = report->begin; i < report->end; ++i, ++a) {
        const Vertex to = states_.is_closed() ? states_.find(targets, i) : states_.add(targets, i);
        if (to == kNoVertex) return false;
        chain_.action.set_target(from, a, to);
      }
    } catch (const LimitReached& limit) {
      throw InputError(
          limit_reached(limit, program_.acting()->actions[program_.acting()->generator_of[a]].range));
    }
    return true;
  }

  Vertex image(Letter generator, Vertex from, const Value& state) {
    const Action& action = program_.acting()->actions[generator];
    if (!action.rule) {
      const auto entry = tables_[generator].find(state);
      return entry == tables_[generator].end() ? from : states_.add(*entry->second);
    }
    Value to;
    try {
      to = interpreter_.apply(*action.rule, state);
      interpreter_.arithmetic().state({to, action.range}, "a state");
      if (!states_.is_closed()) return states_.add(to);
    } catch (InputError& failure) {
      std::string& hint = failure.diagnostic.hint.text;
      hint = fmt::format("`{}` was acting on the state `{}`{}{}", action.generator, shown(state),
                         hint.empty() ? "" : "; ", hint);
      throw;
    } catch (const LimitReached& limit) {
      throw InputError(limit_reached(limit, action.range));
    }
    if (const Vertex known = states_.find(to); known != kNoVertex) return known;
    fail("leaves-states", action.range,
         fmt::format("`{}` sends the state `{}` to `{}`, which is not one of the states", action.generator,
                     shown(state), shown(to)),
         "add it to `states`, or keep the action inside them with `min`, `max` or `%`");
  }

  const Program& program_;
  Interpreter& interpreter_;
  Chain& chain_;
  Budget& budget_;
  Numbering states_;
  std::vector<std::map<Value, const Value*, IsLess>> tables_;  ///< For each generator.
};

}  // namespace

std::optional<Chain> explore(const Program& program, Budget& budget, Diagnostics& diagnostics,
                             Horizon* horizon) {
  Chain chain;
  if (program.has_generators()) {
    ActionExplorer(program, chain, budget).run(diagnostics, horizon);
    if (diagnostics.has_failed()) return {};
    chain.set_transitions({chain.action, program.letter_weights()}, program.time);
    return chain;
  }
  if (program.is_matrix()) {
    const Numbering states(program, chain, budget);
    ensure(chain.states.size() == program.matrix()->size(), "each row of a matrix has a state of its own");
  }
  WeightedGraph graph = program.is_matrix() ? *program.matrix()
                        : program.network() != nullptr
                            ? explore_network(program, chain, budget, diagnostics, nullptr)
                            : explore_diagram(program, chain, budget, diagnostics, horizon);
  if (diagnostics.has_failed()) return {};
  check_domain(program, graph);
  chain.set_transitions(std::move(graph), program.time);
  return chain;
}

}  // namespace mkc
