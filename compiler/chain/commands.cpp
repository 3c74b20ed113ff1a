// In each state, the guards are tested first, so that nothing else is evaluated for a channel that is
// blocked. The enabled commands of a group give its outcomes, and those of a channel are all their
// combinations.

#include "compiler/chain/commands.h"

#include <fmt/core.h>

#include <algorithm>
#include <map>
#include <unordered_map>

#include "compiler/chain/initial_states.h"
#include "runtime/algebra/decimal.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/support/text.h"
#include "runtime/support/work.h"

namespace mkc {
namespace {

class NetworkExplorer {
 public:
  NetworkExplorer(const Program& program, Chain& chain, Budget& budget, Diagnostics& diagnostics,
                  Moves* moves)
      : program_(program),
        network_(*program.network),
        states_(chain.states),
        budget_(budget),
        diagnostics_(diagnostics),
        moves_(moves),
        interpreter_(program.environment->interpreter),
        value_of_(program.environment->formulas, program.point),
        groups_(network_.groups.size()),
        now_(network_.variables.size()) {}

  /// Returns how many there are.
  Vertex add_initial_states() {
    if (!network_.initial) return add(network_.start) + 1;
    for_each_initial_state(network_, interpreter_, budget_,
                           [&](std::span<const std::int64_t> state) { add(state); });
    if (states_.size() == 0)
      fail("no-states", network_.initial->range, "no state satisfies this condition, so none is initial");
    return states_.size();
  }

  WeightedGraph run() && {
    for (from_ = 0; from_ < states_.size(); ++from_) {
      states_.read(from_, now_);
      interpreter_.enter_parts(network_.first_slot, now_);
      try {
        add_row();
      } catch (InputError& failure) {
        std::string& hint = failure.diagnostic.hint.text;
        hint = fmt::format("the state was {}{}{}", shown(now_), hint.empty() ? "" : "; ", hint);
        throw;
      }
    }
    if (moves_ != nullptr) moves_->weights = graph_.weights();
    return std::move(graph_);
  }

 private:
  struct Outcome {
    const Network::Branch* branch;
    WeightId weight;
    std::size_t first_value;  ///< Of those that it writes, in `values_`.
  };
  /// What is known of a group in the current state.
  struct Group {
    Vertex tested = kNoVertex;
    Vertex evaluated = kNoVertex;
    std::vector<const Network::Command*> enabled;
    std::vector<Outcome> outcomes;
  };

  bool is_discrete() const { return program_.time == Time::Discrete; }

  std::string shown(std::span<const std::int64_t> state) const {
    constexpr std::size_t kMostShown = 24;
    std::vector<std::string> parts;
    for (std::size_t i = 0; i < std::min(state.size(), kMostShown); ++i) {
      const Network::Variable& variable = network_.variables[i];
      parts.push_back(variable.name + "=" +
                      (!variable.is_truth ? std::to_string(state[i])
                       : state[i] != 0    ? "true"
                                          : "false"));
    }
    return "(" + joined(parts, ", ") + (state.size() > kMostShown ? ", ...)" : ")");
  }

  Vertex add(std::span<const std::int64_t> state) {
    const Vertex vertex = states_.add(state);
    const auto progress = [&] {
      return fmt::format("exploring had found {}; the last was {}", counted(states_.size(), "state"),
                         shown(state));
    };
    budget_.check(Limit::States, states_.size(), progress);
    // An edge is kept, so its steps stand for its memory.
    budget_.spend(Limit::Steps, 4 + state.size() / 4, progress);
    return vertex;
  }

  const Group& tested(std::uint32_t number) {
    Group& group = groups_[number];
    if (std::exchange(group.tested, from_) == from_) return group;
    group.enabled.clear();
    for (const Network::Command& command : network_.groups[number]) {
      if (interpreter_.test(command.guard)) group.enabled.push_back(&command);
    }
    return group;
  }

  WeightId weight_of(const Code& code) {
    const bool is_constant = code.instruction == Instruction::Constant;
    if (const auto known = is_constant ? constants_.find(&code) : constants_.end(); known != constants_.end())
      return known->second;
    const std::size_t before = graph_.weights().size();
    const WeightId id = graph_.weights().intern(value_of_(interpreter_.run(code)));
    const RationalFunction& weight = graph_.weights()[id];
    if (id == before)
      budget_.spend(Limit::Steps, weight.is_number() ? 100 : 1'000, "new weights kept coming");
    if (weight.is_number() && weight.coefficient().sign() < 0) {
      fail("negative-probability", code.range,
           fmt::format("this {} is {}{}, which is negative", is_discrete() ? "probability" : "rate",
                       excerpt(to_string(weight)), program_.parameters.where_fixed()));
    }
    return is_constant ? constants_[&code] = id : id;
  }

  WeightId product(WeightId a, WeightId b) {
    if (a == one_ || b == one_) return a == one_ ? b : a;
    const auto [entry, is_new] = products_.try_emplace(std::uint64_t{a} << 32U | b);
    if (is_new) {
      budget_.spend(Limit::Steps, 200, "new weights kept coming");
      entry->second = graph_.weights().intern(graph_.weights()[a] * graph_.weights()[b]);
    }
    return entry->second;
  }

  /// What the weights of `command`, which are in `parts_`, are to be multiplied by.
  WeightId check_sum(const Network::Command& command) {
    if (parts_.empty() && !is_discrete())
      fail("zero-total", command.range,
           "this command is enabled, but its rates are all 0" + program_.parameters.where_fixed(),
           "strengthen its guard");
    const WeightId id = !is_discrete()   ? one_
                        : parts_.empty() ? graph_.weights().intern(0)
                                         : graph_.weights().sum_of(parts_);
    if (id == one_) return one_;
    const RationalFunction total = graph_.weights()[id];
    if (!total.is_number() || (total.coefficient() - 1).abs() > Rational(1, 100'000)) {
      fail("row-sum", command.range,
           fmt::format("the probabilities of this command sum to {}{}, not to 1", excerpt(to_string(total)),
                       program_.parameters.where_fixed()),
           total.is_number() ? "" : "tie the parameters together, as in --at q=1-p");
    }
    if (!std::exchange(has_scaled_, true)) {
      diagnostics_.add(
          warning("rounded-sums", command.range,
                  fmt::format("probabilities are scaled to sum to 1; the first that do not are off by {}",
                              decimal((total.coefficient() - 1).abs(), 2)),
                  "write them as fractions, such as 1/3"));
    }
    return graph_.weights().intern(total.inverse());
  }

  std::int64_t written(const Network::Write& write) {
    constexpr std::int64_t kLargest = (std::int64_t{1} << 61U) - 1;
    const Value value = interpreter_.run(write.value);
    const Network::Variable& variable = network_.variables[write.variable];
    const std::int64_t low = std::max(variable.low, -kLargest);
    const std::int64_t high = std::min(variable.high, kLargest);
    if (value.small() != nullptr && low <= *value.small() && *value.small() <= high) return *value.small();
    fail("leaves-states", write.range,
         fmt::format("this sets `{}` to {}, which is outside its range {}..{}", variable.name,
                     excerpt(interpreter_.arithmetic()
                                 .integer({value, write.range}, "the new value")
                                 .number()
                                 .to_string()),
                     low, high),
         "widen the range, or strengthen the guard");
  }

  void evaluate(Group& group) {
    if (std::exchange(group.evaluated, from_) == from_) return;
    group.outcomes.clear();
    for (const Network::Command* command : group.enabled) {
      parts_.clear();
      for (const Network::Branch& branch : command->branches) {
        const WeightId weight = weight_of(branch.weight);
        if (graph_.weights()[weight].is_zero()) continue;
        parts_.push_back(weight);
        group.outcomes.push_back({&branch, weight, values_.size()});
        for (const Network::Write& write : branch.writes) values_.push_back(written(write));
      }
      const std::size_t count = parts_.size();
      const WeightId scale = check_sum(*command);
      for (Outcome& outcome : std::span(group.outcomes).last(count))
        outcome.weight = product(outcome.weight, scale);
    }
  }

  void add_edge(WeightId weight) {
    const Vertex to = add(next_);
    edges_.push_back({to, weight});
    if (moves_ != nullptr && to != from_)
      moves_->moves.push_back({from_, to, rules_.try_emplace(taken_, rules_.size()).first->second, weight});
  }

  /// Adds an edge for each way to go on from `next_`, with an outcome of each of `groups`.
  void combine(std::span<const std::uint32_t> groups, WeightId weight) {
    if (groups.empty()) return add_edge(weight);
    for (const Outcome& outcome : groups_[groups[0]].outcomes) {
      const std::vector<Network::Write>& writes = outcome.branch->writes;
      for (std::size_t i = 0; i < writes.size(); ++i)
        next_[writes[i].variable] = values_[outcome.first_value + i];
      taken_.push_back(outcome.branch);
      combine(groups.subspan(1), product(weight, outcome.weight));
      taken_.pop_back();
      for (const Network::Write& write : writes) next_[write.variable] = now_[write.variable];
    }
  }

  void add_row() {
    open_.clear();
    double choices = 0;
    for (const std::vector<std::uint32_t>& channel : network_.channels) {
      double count = 1;
      for (auto group = channel.begin(); group != channel.end() && count > 0; ++group)
        count *= static_cast<double>(tested(*group).enabled.size());
      if (count > 0) open_.push_back(&channel);
      choices += count;
    }
    budget_.spend(Limit::Steps, network_.channels.size(), "commands were still being tried");
    edges_.clear();
    values_.clear();
    next_ = now_;
    double count = 0;
    for (const std::vector<std::uint32_t>* channel : open_) {
      double own = 1;
      for (const std::uint32_t group : *channel) {
        evaluate(groups_[group]);
        own *= static_cast<double>(groups_[group].outcomes.size());
      }
      count += own;
    }
    budget_.check(Limit::States, work_units(count),
                  [&] { return fmt::format("the state {} alone has {:.3g} edges", shown(now_), count); });
    const WeightId share = is_discrete() && choices > 1
                               ? graph_.weights().intern(Rational(1, static_cast<std::int64_t>(choices)))
                               : one_;
    for (const std::vector<std::uint32_t>* channel : open_) combine(*channel, share);
    if (open_.empty() && is_discrete()) edges_.push_back({from_, one_});
    graph_.add_vertex(edges_);
  }

  const Program& program_;
  const Network& network_;
  StateStore& states_;
  Budget& budget_;
  Diagnostics& diagnostics_;
  Moves* moves_;
  Interpreter& interpreter_;
  FormulaValues value_of_;
  WeightedGraph graph_;
  WeightId one_ = graph_.weights().intern(1);
  std::unordered_map<const Code*, WeightId> constants_;
  std::unordered_map<std::uint64_t, WeightId> products_;
  std::map<std::vector<const Network::Branch*>, std::uint32_t> rules_;
  bool has_scaled_ = false;
  // These are of the current state.
  Vertex from_ = 0;
  std::vector<Group> groups_;
  std::vector<std::int64_t> now_;
  std::vector<std::int64_t> next_;
  std::vector<std::int64_t> values_;
  std::vector<const std::vector<std::uint32_t>*> open_;
  std::vector<const Network::Branch*> taken_;
  std::vector<WeightedGraph::Edge> edges_;
  std::vector<WeightId> parts_;
};

}  // namespace

WeightedGraph explore_network(const Program& program, Chain& chain, Budget& budget, Diagnostics& diagnostics,
                              Moves* moves) {
  NetworkExplorer explorer(program, chain, budget, diagnostics, moves);
  if (explorer.add_initial_states() == 1) chain.start = 0;
  return std::move(explorer).run();
}

}  // namespace mkc
