// In each state, the guards are tested first, so that nothing else is evaluated for a channel that is
// blocked. The enabled commands of a group give its outcomes, and those of a channel are all their
// combinations.

#include "compiler/chain/commands.h"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <map>
#include <unordered_map>

#include "compiler/chain/initial_states.h"
#include "compiler/program/lookup.h"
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
        now_(network_.variables.size()) {
    for (const std::vector<Network::Command>& commands : network_.groups) {
      Group& group = groups_.emplace_back();
      for (const Network::Command& command : commands) group.commands.push_back(tabled(command));
      tests_ += commands.size();
    }
  }

  /// Returns how many there are.
  Vertex add_initial_states() {
    const auto add = [&](std::span<const std::int64_t> state) {
      states_.queue(state);
      add_queued();
    };
    network_.initial ? for_each_initial_state(network_, interpreter_, budget_, add) : add(network_.start);
    if (states_.size() == 0)
      fail("no-states", network_.initial->range, "no state satisfies this condition, so none is initial");
    return states_.size();
  }

  WeightedGraph run() && {
    for (from_ = 0; from_ < states_.size(); ++from_) {
      states_.read(from_, now_);
      is_entered_ = false;
      try {
        add_row();
      } catch (InputError& failure) {
        std::string& hint = failure.diagnostic.hint.text;
        hint = fmt::format("the state was {}{}{}", shown(now_), hint.empty() ? "" : "; ", hint);
        throw;
      }
      if (weights_.size() > kEdgesInABatch || from_ + 1 == states_.size()) add_rows();
    }
    if (moves_ != nullptr) moves_->weights = graph_.weights();
    return std::move(graph_);
  }

 private:
  static constexpr std::size_t kEdgesInABatch = 64;

  // The parts of the network, with their tables.
  struct Branch {
    const Network::Branch* written;
    Lookup weight;
    std::vector<Lookup> values;
  };
  struct Command {
    const Network::Command* written;
    Guard guard;
    std::vector<Branch> branches;
    std::vector<WeightId> checked;  ///< The weights whose sum was last checked.
    WeightId scale;                 ///< What came of that.
  };
  struct Outcome {
    const Network::Branch* branch;
    WeightId weight;
    std::size_t first_value;  ///< Of those that it writes, in `values_`.
  };
  struct Group {
    std::vector<Command> commands;
    // These are of the current state.
    Vertex tested = kNoVertex;
    Vertex evaluated = kNoVertex;
    std::vector<Command*> enabled;
    std::vector<Outcome> outcomes;
  };

  Command tabled(const Network::Command& command) {
    Command result{&command, Guard(command.guard, network_, interpreter_, cells_)};
    for (const Network::Branch& branch : command.branches) {
      Branch& own = result.branches.emplace_back(
          Branch{&branch, lookup_for(branch.weight, network_, interpreter_, cells_)});
      for (const Network::Write& write : branch.writes)
        own.values.push_back(lookup_for(write.value, network_, interpreter_, cells_));
    }
    return result;
  }

  /// In the current state.
  Interpreter& interpreter() {
    if (!std::exchange(is_entered_, true)) interpreter_.enter_parts(network_.first_slot, now_);
    return interpreter_;
  }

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

  void add_queued() {
    states_.add_queued(targets_);
    const auto progress = [&] {
      states_.read(states_.size() - 1, next_ = now_);
      return fmt::format("exploring had found {}; the last was {}", counted(states_.size(), "state"),
                         shown(next_));
    };
    budget_.check(Limit::States, states_.size(), progress);
    // An edge is kept, so its steps stand for its memory.
    budget_.spend(Limit::Steps, targets_.size() * (2 + now_.size() / 16), progress);
  }

  void add_rows() {
    add_queued();
    std::size_t next = 0;
    for (const std::size_t end : row_ends_) {
      edges_.clear();
      for (; next < end; ++next) {
        edges_.push_back({targets_[next], weights_[next]});
        if (moves_ != nullptr && targets_[next] != graph_.size())
          moves_->moves.push_back({graph_.size(), targets_[next], queued_rules_[next], weights_[next]});
      }
      graph_.add_vertex(edges_);
    }
    row_ends_.clear();
    weights_.clear();
    queued_rules_.clear();
  }

  const Group& tested(std::uint32_t number) {
    Group& group = groups_[number];
    if (std::exchange(group.tested, from_) == from_) return group;
    group.enabled.clear();
    for (Command& command : group.commands) {
      if (command.guard.holds(now_.data(), [&](const Code& part) { return interpreter().test(part); }))
        group.enabled.push_back(&command);
    }
    return group;
  }

  WeightId weight_of(const Code& code) {
    const std::size_t before = graph_.weights().size();
    const WeightId id = graph_.weights().intern(value_of_(interpreter().run(code)));
    const RationalFunction& weight = graph_.weights()[id];
    if (id == before)
      budget_.spend(Limit::Steps, weight.is_number() ? 100 : 1'000, "new weights kept coming");
    if (weight.is_number() && weight.coefficient().sign() < 0) {
      fail("negative-probability", code.range,
           fmt::format("this {} is {}{}, which is negative", is_discrete() ? "probability" : "rate",
                       excerpt(to_string(weight)), program_.parameters.where_fixed()));
    }
    return id;
  }

  WeightId product(WeightId a, WeightId b) {
    if (a == one_ || b == one_) return a == one_ ? b : a;
    const std::uint64_t key = std::uint64_t{a} << 32U | b;
    auto& [recent, known] = recent_products_[hash_combine(0, key) % recent_products_.size()];
    if (recent == key) return known;
    const auto [entry, is_new] = products_.try_emplace(key);
    if (is_new) {
      budget_.spend(Limit::Steps, 200, "new weights kept coming");
      entry->second = graph_.weights().intern(graph_.weights()[a] * graph_.weights()[b]);
    }
    recent = key;
    return known = entry->second;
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
    const Value value = interpreter().run(write.value);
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

  std::int64_t value_of(const Network::Write& write, Lookup& lookup) {
    const Network::Variable& variable = network_.variables[write.variable];
    if (static_cast<std::uint64_t>(variable.high) - static_cast<std::uint64_t>(variable.low) >= INT32_MAX)
      return written(write);
    return variable.low +
           lookup(now_.data(), [&] { return static_cast<std::uint32_t>(written(write) - variable.low); });
  }

  void evaluate(Group& group) {
    if (std::exchange(group.evaluated, from_) == from_) return;
    group.outcomes.clear();
    for (Command* command : group.enabled) {
      parts_.clear();
      for (Branch& branch : command->branches) {
        const WeightId weight =
            branch.weight(now_.data(), [&] { return std::uint32_t{weight_of(branch.written->weight)}; });
        if (graph_.weights()[weight].is_zero()) continue;
        parts_.push_back(weight);
        group.outcomes.push_back({branch.written, weight, values_.size()});
        for (std::size_t i = 0; i < branch.values.size(); ++i)
          values_.push_back(value_of(branch.written->writes[i], branch.values[i]));
      }
      if (parts_.empty() || parts_ != command->checked) {
        command->checked = parts_;
        command->scale = check_sum(*command->written);
      }
      for (Outcome& outcome : std::span(group.outcomes).last(parts_.size()))
        outcome.weight = product(outcome.weight, command->scale);
    }
  }

  void add_edge(WeightId weight) {
    states_.queue(next_);
    weights_.push_back(weight);
    if (moves_ != nullptr) queued_rules_.push_back(rules_.try_emplace(taken_, rules_.size()).first->second);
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
    budget_.spend(Limit::Steps, 1 + (network_.channels.size() + tests_) / 8,
                  "commands were still being tried");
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
    const auto [entry, is_new] =
        shares_.try_emplace(is_discrete() && choices > 1 ? static_cast<std::int64_t>(choices) : 1);
    if (is_new) entry->second = graph_.weights().intern(Rational(1, entry->first));
    const WeightId share = entry->second;
    for (const std::vector<std::uint32_t>* channel : open_) combine(*channel, share);
    if (open_.empty() && is_discrete()) add_edge(one_);
    row_ends_.push_back(weights_.size());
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
  std::array<std::pair<std::uint64_t, WeightId>, 512> recent_products_{};  ///< Weight 0 is 1, so no key is 0.
  std::uint64_t cells_ = kMostCells;
  std::uint64_t tests_ = 0;
  std::unordered_map<std::uint64_t, WeightId> products_;
  std::map<std::vector<const Network::Branch*>, std::uint32_t> rules_;
  std::map<std::int64_t, WeightId> shares_;  ///< One over each number of choices.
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
  bool is_entered_ = false;
  // These are of the edges that are queued.
  std::vector<std::size_t> row_ends_;
  std::vector<WeightId> weights_;
  std::vector<std::uint32_t> queued_rules_;
  std::vector<Vertex> targets_;
};

}  // namespace

WeightedGraph explore_network(const Program& program, Chain& chain, Budget& budget, Diagnostics& diagnostics,
                              Moves* moves) {
  NetworkExplorer explorer(program, chain, budget, diagnostics, moves);
  if (explorer.add_initial_states() == 1) chain.start = 0;
  return std::move(explorer).run();
}

}  // namespace mkc
