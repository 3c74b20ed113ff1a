#include "compiler/model/state_space.h"

#include <fmt/core.h>

#include <algorithm>
#include <deque>
#include <unordered_map>

#include "compiler/model/probabilities.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

std::string label_of(const Value& state) {
  std::string label;
  state.write(label);
  return label;
}

/// Numbers states by their labels, which are canonical.
class StateTable {
 public:
  StateTable(std::vector<std::string>& labels, Budget& budget) : labels_(labels), budget_(budget) {}

  Vertex size() const { return static_cast<Vertex>(labels_.size()); }

  /// kNoVertex for a state that was never added.
  Vertex find(const Value& state) {
    return table_.find(spell(state), [&](Vertex known) { return labels_[known] == label_; });
  }

  Vertex add(const Value& state) {
    const Vertex vertex =
        table_.intern(spell(state), size(), [&](Vertex known) { return labels_[known] == label_; });
    if (vertex < size()) return vertex;
    const auto progress = [&] {
      return fmt::format("new states kept coming; the last was `{}`", excerpt(label_));
    };
    budget_.check(Limit::States, size() + 1, progress);
    // A state is kept, so its steps stand for its memory.
    budget_.spend(Limit::Steps, 2 * label_.size(), progress);
    labels_.push_back(label_);
    return vertex;
  }

  /// Fails for a state that was never added.
  Vertex expect(const Written& state) {
    const Vertex vertex = find(state.value);
    if (vertex != kNoVertex) return vertex;
    fail("not-a-state", state.range, fmt::format("`{}` is not one of the states", excerpt(label_)),
         "add it to `states`");
  }

 private:
  std::uint64_t spell(const Value& state) {
    label_.clear();
    state.write(label_);
    budget_.spend(Limit::Steps, 4 + label_.size() / 2,
                  [&] { return "exploring had found " + counted(size(), "state"); });
    return std::hash<std::string>()(label_);
  }

  std::vector<std::string>& labels_;
  Budget& budget_;
  IndexTable table_;
  std::string label_;
};

class Explorer {
 public:
  Explorer(Declarations& declarations, Model& model, Budget& budget)
      : declared_(declarations), model_(model), states_(model.states, budget) {}

  void run(std::span<const Letter> letters, Diagnostics& diagnostics) {
    seed();
    std::vector<std::unordered_map<std::string, Value>> tables;
    for (const WrittenGenerator& generator : declared_.generators)
      tables.push_back(table_of(*generator.action));
    model_.action = LabelledGraph(static_cast<Letter>(letters.size()));
    std::vector<bool> has_failed(letters.size());
    for (; !pending_.empty(); pending_.pop_front()) {
      const Vertex from = model_.action.add_vertex();
      if (from == kFewStates) unroll_rules(letters);
      for (Letter a = 0; a < letters.size(); ++a) {
        if (has_failed[a]) continue;
        try {
          model_.action.set_target(from, a,
                                   image(declared_.generators[letters[a]], tables[letters[a]], from));
        } catch (const InputError& failure) {
          diagnostics.add(failure.diagnostic);
          has_failed[a] = true;
          if (!is_declared()) return;
        }
      }
    }
  }

 private:
  static constexpr Vertex kFewStates = 16;

  bool is_declared() { return declared_.first(Keyword::States).has_value(); }

  void unroll_rules(std::span<const Letter> letters) {
    std::vector<std::uint32_t> rules;
    for (const Letter letter : letters) {
      if (const auto rule = declared_.generators[letter].action->rule) rules.push_back(*rule);
    }
    declared_.evaluator.unroll(rules);
  }

  Vertex visit(const Value& state) {
    const Vertex before = states_.size();
    const Vertex vertex = states_.add(state);
    if (vertex == before) pending_.push_back(state);
    return vertex;
  }

  void seed() {
    for (const Value& state : declared_.states) visit(state);
    if (declared_.start)
      model_.start = is_declared() ? states_.expect(*declared_.start) : visit(declared_.start->value);
    if (is_declared() || declared_.start) return;
    for (const WrittenGenerator& generator : declared_.generators) {
      for (const auto& [from, to] : generator.action->table) {
        visit(from.value);
        visit(to.value);
      }
    }
    if (pending_.empty()) {
      fail("no-states", *declared_.first(Keyword::Action), "the generators have no states to act on",
           "declare them with `states`, or give a `start` from which they are reached");
    }
  }

  std::unordered_map<std::string, Value> table_of(const WrittenAction& action) {
    std::unordered_map<std::string, Value> table;
    for (const auto& [from, to] : action.table) {
      if (is_declared()) {
        states_.expect(from);
        states_.expect(to);
      }
      if (table.emplace(label_of(from.value), to.value).second) continue;
      fail("second-image", from.range,
           fmt::format("this table already sends `{}` somewhere", excerpt(label_of(from.value))),
           "a generator is a function; for a random choice, use several generators");
    }
    return table;
  }

  Vertex image(const WrittenGenerator& generator, const std::unordered_map<std::string, Value>& table,
               Vertex from) {
    const WrittenAction& action = *generator.action;
    if (!action.rule) {
      const auto entry = table.find(model_.states[from]);
      return entry == table.end() ? from : visit(entry->second);
    }
    Value to;
    try {
      to = declared_.evaluator.machine().apply(*action.rule, pending_.front());
      declared_.evaluator.arithmetic().state({to, action.range}, "a state");
      if (!is_declared()) return visit(to);
    } catch (InputError& failure) {
      std::string& hint = failure.diagnostic.hint.text;
      hint = fmt::format("`{}` was acting on the state `{}`{}{}", generator.name,
                         excerpt(model_.states[from]), hint.empty() ? "" : "; ", hint);
      throw;
    } catch (const LimitReached& limit) {
      throw InputError(limit_reached(limit, action.range));
    }
    if (const Vertex known = states_.find(to); known != kNoVertex) return known;
    fail("leaves-states", action.range,
         fmt::format("`{}` sends the state `{}` to `{}`, which is not one of the states", generator.name,
                     excerpt(model_.states[from]), excerpt(label_of(to))),
         "add it to `states`, or keep the action inside them with `min`, `max` or `%`");
  }

  Declarations& declared_;
  Model& model_;
  StateTable states_;
  std::deque<Value> pending_;  ///< The states that the generators have yet to act on.
};

using Rows = std::vector<std::vector<WeightedGraph::Edge>>;

/// Renumbers the states that the start reaches in the order of a search from it, and drops the rest.
void keep_reachable(Rows& rows, Model& model) {
  std::vector<Vertex> number(rows.size(), kNoVertex);
  std::vector<Vertex> order{*model.start};
  number[order[0]] = 0;
  Rows kept;
  std::vector<std::string> labels;
  for (std::size_t next = 0; next < order.size(); ++next) {
    labels.push_back(std::move(model.states[order[next]]));
    auto& row = kept.emplace_back(std::move(rows[order[next]]));

    for (WeightedGraph::Edge& edge : row) {
      if (number[edge.to] == kNoVertex) {
        number[edge.to] = static_cast<Vertex>(order.size());
        order.push_back(edge.to);
      }
      edge.to = number[edge.to];
    }
  }
  rows = std::move(kept);
  model.states = std::move(labels);
  model.start = 0;
}

/// `row` still holds the numbers of the transitions as they were written.
void check_row(Declarations& declared, const Model& model, Vertex state,
               const std::vector<WeightedGraph::Edge>& row, Diagnostics& diagnostics) {
  const std::string label = excerpt(model.states[state]);
  if (row.empty()) {
    diagnostics.add(error("no-transition", model.origin,
                          fmt::format("no transition leaves the state `{}`", label),
                          fmt::format("if the chain stays there, write `{0} -> {0}: 1`", label)));
    return;
  }
  const auto first =
      std::min_element(row.begin(), row.end(), [](auto a, auto b) { return a.weight < b.weight; });
  const Range place = declared.transitions[first->weight].from.range;
  std::vector<RationalFunction> terms;
  model.diagram.for_each_edge(state, [&](Vertex to, const RationalFunction& probability) {
    terms.push_back(probability);
    if (!probability.is_number() || probability.coefficient().sign() > 0) return;
    diagnostics.add(error("negative-probability", place,
                          fmt::format("the transitions from `{}` to `{}` sum to {}, which is negative", label,
                                      excerpt(model.states[to]), excerpt(to_string(probability)))));
  });
  if (const RationalFunction total = sum(terms); total != 1) {
    diagnostics.add(error("row-sum", place,
                          fmt::format("the transitions out of `{}` sum to {}{}, not to 1", label,
                                      excerpt(to_string(total)), where_fixed(model)),
                          fmt::format("what is left over needs an edge too: `{0} -> {0}: ...`", label)));
  }
}

}  // namespace

void explore_action(Declarations& declarations, std::span<const Letter> letters, Model& model, Budget& budget,
                    Diagnostics& diagnostics) {
  Explorer(declarations, model, budget).run(letters, diagnostics);
}

void collect_diagram(Declarations& declarations, std::span<const RationalFunction> point, Model& model,
                     Budget& budget, Diagnostics& diagnostics) {
  StateTable states(model.states, budget);
  const bool is_declared = declarations.first(Keyword::States).has_value();
  const auto number = [&](const Written& state) {
    return is_declared ? states.expect(state) : states.add(state.value);
  };
  for (const Value& state : declarations.states) states.add(state);
  if (declarations.start) model.start = number(*declarations.start);
  std::vector<Value> written;
  for (const Written& probability : declarations.transition_probabilities)
    written.push_back(probability.value);
  const std::vector<RationalFunction> weights = declarations.formulas.evaluate(written, point);
  Rows rows;
  for (WeightId i = 0; i < written.size() && !diagnostics.is_full(); ++i) {
    const auto& [from, to] = declarations.transitions[i];
    try {
      if (weights[i].is_number() && weights[i].coefficient().sign() < 0) {
        fail("negative-probability", declarations.transition_probabilities[i].range,
             fmt::format("the probability of `{} -> {}` is {}{}, which is negative",
                         excerpt(label_of(from.value)), excerpt(label_of(to.value)),
                         excerpt(to_string(weights[i])), where_fixed(model)));
      }
      // `k -> k + 1: 1 - k/n` may name a state past the last, since it never goes there.
      if (weights[i].is_zero()) {
        if (!is_declared) states.add(from.value);
        continue;
      }
      const Vertex source = number(from);
      const Vertex target = number(to);
      rows.resize(states.size());
      rows[source].push_back({target, i});
    } catch (const InputError& failure) {
      diagnostics.add(failure.diagnostic);
    }
  }
  if (diagnostics.has_failed()) return;
  rows.resize(states.size());
  if (!is_declared && model.start) keep_reachable(rows, model);
  for (Vertex state = 0; state < rows.size() && !diagnostics.is_full(); ++state) {
    std::vector<WeightedGraph::Edge> edges = rows[state];
    for (WeightedGraph::Edge& edge : edges)
      edge.weight = model.diagram.weights().intern(weights[edge.weight]);
    model.diagram.add_vertex(edges);
    check_row(declarations, model, state, rows[state], diagnostics);
  }
}

}  // namespace mkc
