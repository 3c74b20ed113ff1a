#include "compiler/chain/explore.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>

#include "compiler/program/folding.h"
#include "compiler/program/positivity.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/support/ensure.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

std::string shown(const Value& state) {
  std::string label;
  state.write(label);
  return excerpt(label);
}

/// Numbers states under the limits. It starts with those that the program declares, and its start.
class Numbering {
 public:
  Numbering(const Program& program, Chain& chain, Budget& budget)
      : states_(chain.states), budget_(budget), is_closed_(!program.states.empty()) {
    for (const Value& state : program.states) add(state);
    if (program.start) chain.start = number(*program.start);
  }

  /// Whether all the states are declared.
  bool is_closed() const { return is_closed_; }

  Vertex find(const Value& state) {
    const Vertex vertex = states_.find(state);
    pay_for_packing();
    return vertex;
  }

  Vertex add(const Value& state) {
    const Vertex before = states_.size();
    const Vertex vertex = states_.add(state);
    pay_for_packing();
    if (vertex < before) return vertex;
    const auto progress = [&] {
      return fmt::format("new states kept coming; the last was `{}`", shown(state));
    };
    budget_.check(Limit::States, states_.size(), progress);
    // A state is kept, so its steps stand for its memory.
    budget_.spend(Limit::Steps, 4 * states_.last_size(), progress);
    return vertex;
  }

  /// Adds the state, or fails if that would leave the declared ones.
  Vertex number(const Written& state) {
    const Vertex vertex = is_closed_ ? find(state.value) : add(state.value);
    if (vertex != kNoVertex) return vertex;
    fail("not-a-state", state.range, fmt::format("`{}` is not one of the states", shown(state.value)),
         "add it to `states`");
  }

 private:
  void pay_for_packing() {
    budget_.spend(Limit::Steps, 4 + states_.last_size(),
                  [&] { return "exploring had found " + counted(states_.size(), "state"); });
  }

  StateStore& states_;
  Budget& budget_;
  bool is_closed_;
};

class ActionExplorer {
 public:
  ActionExplorer(const Program& program, Chain& chain, Budget& budget)
      : program_(program),
        interpreter_(program.environment->interpreter),
        chain_(chain),
        budget_(budget),
        states_(program, chain, budget) {}

  void run(Diagnostics& diagnostics) {
    constexpr std::uint32_t kStatesBeforeUnrolling = 16;
    const bool takes_all_mentioned = chain_.states.size() == 0;
    for (const Action& action : program_.actions) index_table(action, takes_all_mentioned);
    chain_.action = LabelledGraph(program_.alphabet.size());
    std::vector<bool> has_failed(program_.alphabet.size());
    while (chain_.action.size() < chain_.states.size()) {
      const Vertex from = chain_.action.add_vertex();
      if (from == kStatesBeforeUnrolling) unroll_rules();
      const Value state = chain_.states.value(from);
      for (Letter a = 0; a < has_failed.size(); ++a) {
        if (has_failed[a]) continue;
        try {
          chain_.action.set_target(from, a, image(program_.generator_of[a], from, state));
        } catch (const InputError& failure) {
          diagnostics.add(failure.diagnostic);
          has_failed[a] = true;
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
    for (const Letter generator : program_.generator_of) {
      if (const auto rule = program_.actions[generator].rule) rules.push_back(*rule);
    }
    unroll(rules, interpreter_, budget_);
  }

  Vertex image(Letter generator, Vertex from, const Value& state) {
    const Action& action = program_.actions[generator];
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

class DiagramExplorer {
 public:
  DiagramExplorer(const Program& program, Chain& chain, Budget& budget)
      : program_(program), chain_(chain), states_(program, chain, budget) {}

  WeightedGraph run(Diagnostics& diagnostics) {
    for (std::size_t i = 0; i < program_.transitions.size() && !diagnostics.is_full(); ++i) {
      try {
        add(program_.transitions[i]);
      } catch (const InputError& failure) {
        diagnostics.add(failure.diagnostic);
      }
    }
    if (diagnostics.has_failed()) return {};
    rows_.resize(chain_.states.size());
    if (!states_.is_closed() && chain_.start) keep_reachable();
    WeightedGraph graph(program_.probabilities);
    for (Vertex state = 0; state < rows_.size() && !diagnostics.is_full(); ++state) {
      graph.add_vertex(rows_[state].edges);
      check_row(graph, state, diagnostics);
    }
    return graph;
  }

 private:
  struct Row {
    std::vector<WeightedGraph::Edge> edges;
    Range place;  ///< Of its first transition.
  };

  void add(const Transition& transition) {
    const auto& [from, to] = transition.arrow;
    const RationalFunction& probability = program_.probabilities[transition.probability];
    if (probability.is_number() && probability.coefficient().sign() < 0) {
      fail("negative-probability", transition.probability_range,
           fmt::format("the probability of `{} -> {}` is {}{}, which is negative", shown(from.value),
                       shown(to.value), excerpt(to_string(probability)), program_.parameters.where_fixed()));
    }
    // `k -> k + 1: 1 - k/n` may name a state past the last, since it never goes there.
    if (probability.is_zero()) {
      if (!states_.is_closed()) states_.add(from.value);
      return;
    }
    const Vertex source = states_.number(from);
    const Vertex target = states_.number(to);
    rows_.resize(chain_.states.size());
    if (rows_[source].edges.empty()) rows_[source].place = from.range;
    rows_[source].edges.push_back({target, transition.probability});
  }

  /// Renumbers the states that the start reaches in the order of a search from it, and drops the rest.
  void keep_reachable() {
    std::vector<Vertex> number(rows_.size(), kNoVertex);
    std::vector<Vertex> order{*chain_.start};
    number[order[0]] = 0;
    std::vector<Row> kept;
    StateStore reached;
    for (std::size_t next = 0; next < order.size(); ++next) {
      reached.add(chain_.states.value(order[next]));
      for (WeightedGraph::Edge& edge : kept.emplace_back(std::move(rows_[order[next]])).edges) {
        if (number[edge.to] == kNoVertex) {
          number[edge.to] = static_cast<Vertex>(order.size());
          order.push_back(edge.to);
        }
        edge.to = number[edge.to];
      }
    }
    rows_ = std::move(kept);
    chain_.states = std::move(reached);
    chain_.start = 0;
  }

  void check_row(const WeightedGraph& graph, Vertex state, Diagnostics& diagnostics) const {
    const auto label = [&](Vertex vertex) { return excerpt(chain_.states.label(vertex)); };
    const Range place = rows_[state].place;
    if (rows_[state].edges.empty()) {
      diagnostics.add(error("no-transition", program_.origin,
                            fmt::format("no transition leaves the state `{}`", label(state)),
                            fmt::format("if the chain stays there, write `{0} -> {0}: 1`", label(state))));
      return;
    }
    std::vector<RationalFunction> terms;
    graph.for_each_edge(state, [&](Vertex to, const RationalFunction& probability) {
      terms.push_back(probability);
      if (!probability.is_number() || probability.coefficient().sign() > 0) return;
      diagnostics.add(error("negative-probability", place,
                            fmt::format("the transitions from `{}` to `{}` sum to {}, which is negative",
                                        label(state), label(to), excerpt(to_string(probability)))));
    });
    if (const RationalFunction total = sum(terms); total != 1) {
      diagnostics.add(
          error("row-sum", place,
                fmt::format("the transitions out of `{}` sum to {}{}, not to 1", label(state),
                            excerpt(to_string(total)), program_.parameters.where_fixed()),
                fmt::format("what is left over needs an edge too: `{0} -> {0}: ...`", label(state))));
    }
  }

  const Program& program_;
  Chain& chain_;
  Numbering states_;
  std::vector<Row> rows_;
};

}  // namespace

std::optional<Chain> explore(const Program& program, Budget& budget, Diagnostics& diagnostics) {
  Chain chain;
  if (program.kind == ChainKind::Acting) {
    ActionExplorer(program, chain, budget).run(diagnostics);
    if (diagnostics.has_failed()) return {};
    chain.set_transitions({chain.action, program.alphabet.probabilities});
    return chain;
  }
  if (program.matrix) {
    const Numbering states(program, chain, budget);
    ensure(chain.states.size() == program.matrix->size(), "each row of a matrix has a state of its own");
  }
  WeightedGraph graph =
      program.matrix ? *program.matrix : DiagramExplorer(program, chain, budget).run(diagnostics);
  if (diagnostics.has_failed()) return {};
  check_transitions_positive(program, graph);
  chain.set_transitions(std::move(graph));
  return chain;
}

}  // namespace mkc
