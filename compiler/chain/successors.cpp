// In each state, the guards are tested first, so that nothing else is evaluated for a channel that is
// blocked. The enabled commands of a group give its outcomes, and those of a channel are all their
// combinations.

#include "compiler/chain/successors.h"

#include <fmt/format.h>

#include "runtime/support/work.h"

namespace mkc {

constexpr WeightId kOne = NetworkTables::kOne;

void Successors::Edges::truncate(std::size_t count) {
  targets.truncate(count);
  weights.resize(count);
  makers.resize(std::min(makers.size(), count));
}

Successors::Successors(NetworkTables& tables, const StateStore& states, Budget& budget)
    : tables_(tables),
      network_(tables.network()),
      states_(states),
      budget_(budget),
      groups_(network_.groups.size()),
      now_(network_.variables.size()) {}

std::uint32_t Successors::noted(std::uint32_t known) {
  if (known != Lookup::kUnknown) [[likely]]
    return known;
  has_missed_ = true;
  return 0;
}

template <class Compute>
std::uint32_t Successors::ask(Lookup& lookup, const Compute& compute) {
  return may_learn_ ? lookup(now_.data(), compute) : noted(lookup.known(now_.data()));
}

std::size_t Successors::count_enabled(std::uint32_t number) {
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

std::int64_t Successors::value_of(const Network::Write& write, Lookup& lookup) {
  const Network::Variable& variable = network_.variables[write.variable];
  if (static_cast<std::uint64_t>(variable.high) - static_cast<std::uint64_t>(variable.low) >= INT32_MAX)
    return may_learn_ ? tables_.written(write) : noted(Lookup::kUnknown);
  return variable.low +
         ask(lookup, [&] { return static_cast<std::uint32_t>(tables_.written(write) - variable.low); });
}

WeightId Successors::product(WeightId a, WeightId b) {
  if (a == kOne || b == kOne) return a == kOne ? b : a;
  const std::uint64_t key = std::uint64_t{a} << 32U | b;
  auto& [recent, known] = recent_products_[hash_combine(0, key) % recent_products_.size()];
  if (recent == key) return known;
  const WeightId found = tables_.product(a, b, may_learn_);
  if (found != NetworkTables::kUnknown) std::tie(recent, known) = std::pair(key, found);
  return noted(found);
}

void Successors::evaluate(Group& group) {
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

// Adds an edge for each way to go on from `next_`, with an outcome of each of `groups`.
void Successors::combine(std::span<const std::uint32_t> groups, WeightId weight) {
  if (groups.empty()) {
    edges_->targets.add(next_);
    edges_->weights.push_back(weight);
    if (with_makers_) edges_->makers.push_back(taken_);
    return;
  }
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

void Successors::visit(Vertex from, Edges& edges) {
  // A longer row is left to the thread that can check it against the limit.
  constexpr double kLongRow = 100'000;
  ++visits_;
  has_missed_ = false;
  edges_ = &edges;
  states_.read(from, now_);
  if (may_learn_) tables_.enter(now_);
  open_.clear();
  double choices = 0;
  for (const std::vector<std::uint32_t>& channel : network_.channels) {
    double count = 1;
    for (auto group = channel.begin(); group != channel.end() && count > 0; ++group)
      count *= static_cast<double>(count_enabled(*group));
    if (has_missed_) return;
    if (count > 0) open_.push_back(&channel);
    choices += count;
  }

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
  if (count > kLongRow && may_learn_)
    budget_.check(Limit::States, work_units(count), [&] {
      return fmt::format("the state {} alone has {:.3g} edges", tables_.shown(now_), count);
    });
  has_missed_ |= count > kLongRow && !may_learn_;
  if (has_missed_) return;

  const WeightId share = tables_.is_discrete() && choices > 1
                             ? WeightId(noted(tables_.share(static_cast<std::int64_t>(choices), may_learn_)))
                             : kOne;
  next_ = now_;
  for (const std::vector<std::uint32_t>* channel : open_) combine(*channel, share);
  if (open_.empty() && tables_.is_discrete()) combine({}, kOne);
}

bool Successors::try_to_add(Vertex from, Edges& edges) {
  const std::size_t before = edges.size();
  may_learn_ = with_makers_ = false;
  visit(from, edges);
  if (has_missed_) edges.truncate(before);
  return !has_missed_;
}

void Successors::add(Vertex from, Edges& edges, bool with_makers) try {
  may_learn_ = true;
  with_makers_ = with_makers;
  visit(from, edges);
} catch (InputError& failure) {
  std::string& hint = failure.diagnostic.hint.text;
  hint = fmt::format("the state was {}{}{}", tables_.shown(now_), hint.empty() ? "" : "; ", hint);
  throw;
}

}  // namespace mkc
