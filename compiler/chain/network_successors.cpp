// The moves of a network. In each state, the guards are tested first, so that nothing else is evaluated for a
// channel that is blocked. The enabled commands of a group give its outcomes, and those of a channel are all
// their combinations. A draft uses only what the tables already know, and needs no interpreter.

#include <fmt/format.h>

#include <array>
#include <deque>

#include "compiler/chain/initial_states.h"
#include "compiler/chain/network_tables.h"
#include "compiler/chain/successors.h"

namespace mkc {
namespace {

/// Finds the edges out of states of a network. Each thread has its own.
class CommandRunner {
 public:
  CommandRunner(NetworkTables& tables, const Exploration& exploration)
      : tables_(tables), exploration_(exploration) {}

  /// Adds the edges of `from` to `drafts`, with their weights as tags. Unless the tables `may_learn` what
  /// they lack, it returns false if they lack anything.
  bool run(Vertex from, Drafts& drafts, bool may_learn) {
    // A longer row is left to the thread that can check it against the limit.
    constexpr double kLongRow = 100'000;
    ++visits_;
    may_learn_ = may_learn;
    has_missed_ = false;
    exploration_.chain.states.read(from, now_);
    if (may_learn) tables_.enter(now_);
    const double choices = find_open_channels();
    if (has_missed_) return false;
    const double count = evaluate_open_channels();
    if (has_missed_ || (count > kLongRow && !may_learn)) return false;
    if (count > kLongRow) {
      exploration_.budget.check(Limit::States, work_units(count), [&] {
        return fmt::format("the state {} alone has {:.3g} edges", exploration_.states.quoted(from), count);
      });
    }
    const WeightId share = tables_.is_discrete() && choices > 1
                               ? WeightId(noted(tables_.share(static_cast<std::int64_t>(choices), may_learn)))
                               : kOne;
    next_ = now_;
    rules_.clear();
    for (const std::vector<std::uint32_t>* channel : open_) combine(*channel, share, drafts);
    if (open_.empty() && tables_.is_discrete()) combine({}, kOne, drafts);
    return !has_missed_;
  }

  /// If rules are wanted, those of the edges of the last state. Each combination of branches is a rule.
  const std::vector<std::uint32_t>& rules() const { return rules_; }

 private:
  static constexpr WeightId kOne = NetworkTables::kOne;

  struct Outcome {
    const Network::Branch* branch;
    WeightId weight;
    std::size_t first_value;  ///< Of those that it writes, in `values_`.
  };
  struct Group {
    std::uint64_t tested = 0;  ///< At which visit.
    std::uint64_t evaluated = 0;
    std::vector<NetworkTables::Command*> enabled;
    std::vector<Outcome> outcomes;
  };

  /// Notes a miss, and then gives 0 in its place.
  std::uint32_t noted(std::uint32_t known) {
    if (known != Lookup::kUnknown) [[likely]]
      return known;
    has_missed_ = true;
    return 0;
  }

  std::uint32_t ask(Lookup& lookup, const auto& compute) {
    return may_learn_ ? lookup(now_.data(), compute) : noted(lookup.known(now_.data()));
  }

  std::size_t count_enabled(std::uint32_t number) {
    Group& group = groups_[number];
    if (std::exchange(group.tested, visits_) == visits_) return group.enabled.size();
    group.enabled.clear();
    for (NetworkTables::Command& command : tables_.groups()[number]) {
      if (may_learn_ ? command.guard.holds(now_.data(), [&](const Code& part) { return tables_.test(part); })
                     : noted(command.guard.known(now_.data())) != 0)
        group.enabled.push_back(&command);
    }
    return group.enabled.size();
  }

  /// Returns how many choices they have.
  double find_open_channels() {
    open_.clear();
    double choices = 0;
    for (const std::vector<std::uint32_t>& channel : network_.channels) {
      double count = 1;
      for (auto group = channel.begin(); group != channel.end() && count > 0; ++group)
        count *= static_cast<double>(count_enabled(*group));
      if (has_missed_) break;
      if (count > 0) open_.push_back(&channel);
      choices += count;
    }
    return choices;
  }

  std::int64_t value_of(const Network::Write& write, Lookup& lookup) {
    const Network::Variable& variable = network_.variables[write.variable];
    if (static_cast<std::uint64_t>(variable.high) - static_cast<std::uint64_t>(variable.low) >= INT32_MAX)
      return may_learn_ ? tables_.written(write) : noted(Lookup::kUnknown);
    return variable.low +
           ask(lookup, [&] { return static_cast<std::uint32_t>(tables_.written(write) - variable.low); });
  }

  WeightId product(WeightId a, WeightId b) {
    if (a == kOne || b == kOne) return a == kOne ? b : a;
    const std::uint64_t key = std::uint64_t{a} << 32U | b;
    auto& [recent, known] = recent_products_[hash_combine(0, key) % recent_products_.size()];
    if (recent == key) return known;
    const WeightId found = tables_.product(a, b, may_learn_);
    if (found != NetworkTables::kUnknown) std::tie(recent, known) = std::pair(key, found);
    return noted(found);
  }

  void evaluate(Group& group) {
    if (std::exchange(group.evaluated, visits_) == visits_) return;
    group.outcomes.clear();
    for (NetworkTables::Command* command : group.enabled) {
      parts_.clear();
      for (NetworkTables::Branch& branch : command->branches) {
        const WeightId weight =
            ask(branch.weight, [&] { return std::uint32_t{tables_.weight_of(branch.written->weight)}; });
        if (tables_.is_zero(weight)) continue;
        parts_.push_back(weight);
        group.outcomes.push_back({branch.written, weight, values_.size()});
        for (std::size_t i = 0; i < branch.values.size(); ++i)
          values_.push_back(value_of(branch.written->writes[i], branch.values[i]));
      }
      if (!parts_.empty() && (!tables_.is_discrete() || (parts_.size() == 1 && parts_[0] == kOne))) continue;
      const WeightId scale = noted(tables_.scale(*command->written, parts_, may_learn_));
      for (Outcome& outcome : std::span(group.outcomes).last(parts_.size()))
        outcome.weight = product(outcome.weight, scale);
    }
  }

  /// Returns how many edges they make.
  double evaluate_open_channels() {
    values_.clear();
    double count = 0;
    for (const std::vector<std::uint32_t>* channel : open_) {
      double own = 1;
      for (const std::uint32_t group : *channel) {
        evaluate(groups_[group]);
        own *= static_cast<double>(groups_[group].outcomes.size());
      }
      count += own;
    }
    return count;
  }

  /// Adds an edge for each way to go on from `next_`, with an outcome of each of `groups`.
  void combine(std::span<const std::uint32_t> groups, WeightId weight, Drafts& drafts) {
    if (groups.empty()) {
      drafts.targets.add(next_);
      drafts.tags.push_back(weight);
      if (exploration_.wants_rules)
        rules_.push_back(rule_numbers_.try_emplace(taken_, rule_numbers_.size()).first->second);
      return;
    }
    for (const Outcome& outcome : groups_[groups[0]].outcomes) {
      const std::vector<Network::Write>& writes = outcome.branch->writes;
      for (std::size_t i = 0; i < writes.size(); ++i)
        next_[writes[i].variable] = values_[outcome.first_value + i];
      taken_.push_back(outcome.branch);
      combine(groups.subspan(1), product(weight, outcome.weight), drafts);
      taken_.pop_back();
      for (const Network::Write& write : writes) next_[write.variable] = now_[write.variable];
    }
  }

  NetworkTables& tables_;
  const Exploration& exploration_;
  const Network& network_ = *exploration_.program.network();
  std::array<std::pair<std::uint64_t, WeightId>, 512> recent_products_{};  ///< Weight 0 is 1, so no key is 0.
  std::map<std::vector<const Network::Branch*>, std::uint32_t> rule_numbers_;
  std::uint64_t visits_ = 0;

  // These are of the current visit.
  bool may_learn_ = false;
  bool has_missed_ = false;
  std::vector<Group> groups_ = std::vector<Group>(network_.groups.size());
  std::vector<std::int64_t> now_ = network_.start;
  std::vector<std::int64_t> next_;
  std::vector<std::int64_t> values_;
  std::vector<const std::vector<std::uint32_t>*> open_;
  std::vector<const Network::Branch*> taken_;
  std::vector<WeightId> parts_;
  std::vector<std::uint32_t> rules_;
};

class NetworkSuccessors final : public Successors {
 public:
  explicit NetworkSuccessors(Exploration& exploration) : Successors(exploration) {
    const Network& network = *program_.network();
    tests_ = network.channels.size();
    for (const std::vector<Network::Command>& commands : network.groups) tests_ += commands.size();
    runners_.emplace_back(tables_, exploration);
    if (!exploration.starts.empty()) return;
    const auto add = [&](std::span<const std::int64_t> state) {
      own_.clear();
      own_.targets.add(state);
      states_.number(own_.targets, 0);
    };
    network.initial ? for_each_initial_state(network, interpreter_, budget_, add) : add(network.start);
    if (store_.size() == 0)
      fail("no-states", network.initial->range, "no state satisfies this condition, so none is initial");
    if (store_.size() == 1) exploration.chain.start = 0;
  }

  bool prepare_drafts(unsigned workers) override {
    while (runners_.size() < workers) runners_.emplace_back(tables_, exploration_);
    return !exploration_.wants_rules;
  }

  bool draft(unsigned worker, Vertex state, Drafts& drafts) override {
    return runners_[worker].run(state, drafts, false);
  }

  void list(StateRow& row, const Draft* draft) override {
    const Draft found = completed(row.from, draft);
    for (std::size_t i = found.begin; i < found.end; ++i)
      row.edges.push_back({states_.number(found.all->targets, i), found.all->tags[i]});
    if (exploration_.wants_rules) row.rules = runners_[0].rules();
  }

  // The commands run here too, so a model that is faulty in a goal is refused, as PRISM refuses it.
  bool is_absorbing(Vertex state, const Draft* draft) override {
    const Draft found = completed(state, draft);
    for (std::size_t i = found.begin; i < found.end; ++i) {
      if (store_.find(found.all->targets, i) != state) return false;
    }
    return true;
  }

 private:
  Draft completed(Vertex state, const Draft* draft) {
    budget_.spend(Limit::Steps, 1 + tests_ / 8, "commands were still being tried");
    if (draft != nullptr) return *draft;
    own_.clear();
    runners_[0].run(state, own_, true);
    return {&own_, 0, own_.tags.size()};
  }

  NetworkTables tables_{program_, weights_, budget_, exploration_.diagnostics};
  std::size_t tests_;  ///< Of guards and channels, in each state.
  std::deque<CommandRunner> runners_;
  Drafts own_;
};

}  // namespace

std::unique_ptr<Successors> network_successors(Exploration& exploration) {
  return std::make_unique<NetworkSuccessors>(exploration);
}

}  // namespace mkc
