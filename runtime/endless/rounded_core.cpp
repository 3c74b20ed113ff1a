#include "runtime/endless/rounded_core.h"

#include <algorithm>

#include "runtime/markov/hitting.h"
#include "runtime/markov/region.h"

namespace mkc {
namespace {

std::unique_ptr<FloatTail> tail_in_floats(const TailInFloats& part) {
  const auto varies = [](const Tail::Move& move) { return move.step != 0 && !move.weight.is_number(); };
  const Tail& tail = part.tail();
  if (tail.phases == 1 && part.mark(0) == Mark::Open && std::ranges::any_of(tail.moves, varies))
    return birth_death_in_floats(part);
  return repeating_in_floats(part);
}

bool is_never_negative(const Sparse<Ball>& values) {
  return std::ranges::all_of(
      values, [](const auto& entry) { return entry.second.is_zero() || entry.second.sign() > 0; });
}

Sparse<Ball> absolute_values(Sparse<Ball> values) {
  for (auto& [vertex, value] : values) value = value.abs();
  return values;
}

}  // namespace

EndlessReward reward_of_time(const EndlessChain& chain) {
  EndlessReward reward;
  for (Vertex state = 0; state < chain.core.size(); ++state) reward.core.emplace_back(state, 1);
  for (const Tail& tail : chain.tails) reward.tails.emplace_back(tail.phases, 1);
  return reward;
}

Ball one_less(const Ball& small) {
  constexpr double kMostBits = 1 << 16;
  const double extra = small.is_zero() ? 0 : std::clamp(-small.log2_size(), 0.0, kMostBits);
  return Ball(1, small.bits() + std::lround(extra)) - small;
}

RoundedCore::RoundedCore(const EndlessProblem& problem, Rational leak, Precision precision, std::int64_t bits)
    : problem_(problem),
      leak_(std::move(leak)),
      precision_(precision),
      bits_(bits),
      tails_(problem.chain.tails.size()) {
  marks_.assign(problem.marks.begin(), problem.marks.end());
  marks_.resize(problem.chain.core.size(), Mark::Open);
  marks_.insert(marks_.end(), {Mark::Goal, Mark::Barred});
  explore();
  // Each chance is within 2^-aim of its centre.
  if (rough_ > 0) slack_ = rounding_factor(2.0 * rough_, static_cast<std::int64_t>(aim()));
}

Ball RoundedCore::reach() const {
  const auto chance = [&](const std::vector<Mark>& marks) {
    const std::vector<Prospect> prospect = prospects(graph_, marks);
    if (prospect[problem_.start] != Prospect::Maybe)
      return Ball(prospect[problem_.start] == Prospect::Surely ? 1 : 0);
    return reach_chances<Ball>(finite(marks), prospect)[0][0] * slack_;
  };
  Ball found = chance(marks_);
  if (found.is_exact() || found.to_double() < 0.5) return found;
  // A chance near 1 is known best from that of missing.
  std::vector<Mark> opposite = marks_;
  const std::vector<Prospect> prospect = prospects(graph_, marks_);
  for (Vertex v = 0; v < graph_.size(); ++v) {
    if (prospect[v] != Prospect::Maybe)
      opposite[v] = prospect[v] == Prospect::Never ? Mark::Goal : Mark::Barred;
  }
  return one_less(chance(opposite));
}

bool RoundedCore::is_certain() const {
  return prospects(graph_, marks_)[problem_.start] == Prospect::Surely;
}

FloatOrInfinite RoundedCore::total(const EndlessReward& reward) {
  Gains gains = gains_of(reward);
  const Components components(graph_);
  for (const std::uint32_t own : components.closed()) {
    const std::span<const Vertex> members = components.members(own);
    if (std::ranges::all_of(members, [&](Vertex v) { return gains.values[v].is_zero(); })) continue;
    const int sign = means_in(members, {gains.values})[0].sign();
    gains.rises = gains.rises || sign >= 0;
    gains.falls = gains.falls || sign <= 0;
  }
  if (gains.rises && gains.falls)
    throw Diverges("the walk gains and loses without end, and floats cannot tell what that comes to");
  if (gains.rises || gains.falls) return {{}, gains.rises ? 1 : -1};
  return {totals(components, gains.values, {&problem_.start, 1})[0]};
}

std::vector<Ball> RoundedCore::moments(std::uint64_t order) {
  const Components components(graph_);
  std::vector<Vertex> all;
  for (Vertex v = 0; v < graph_.size(); ++v) all.push_back(v);
  Table<Ball> lower{std::vector<Ball>(graph_.size(), Ball(1))};
  std::vector<std::vector<Sparse<Ball>>> ends;  // By order, and then by stay.
  std::vector<Ball> found;
  while (found.size() < order) {
    problem_.budget.spend(
        Limit::Work, work_units(static_cast<double>(lower.size() * graph_.edge_count()) * ball_cost(bits_)),
        "the moments were being found");
    std::vector<Ball> gains(graph_.size());
    for (Vertex v = 0; v < first_stay(); ++v) {
      if (is_active(v)) gains[v] = lower.back()[v];
    }
    std::vector<Sparse<Ball>>& latest = ends.emplace_back(stays_.size());
    for (std::size_t t = 0; t < tails_.size(); ++t) {
      if (!tails_[t]) continue;
      const std::vector<Sparse<Ball>> rows = tails_[t]->ends(ends.size());
      for (std::size_t i = 0; i < stays_.size(); ++i) {
        if (stays_[i].tail == t) latest[i] = rows[stays_[i].phase];
      }
    }
    for (std::size_t i = 0; i < stays_.size(); ++i) {
      Ball& gain = gains[first_stay() + i];
      for (std::size_t k = 0; k < ends.size(); ++k) gain += dot(lower[ends.size() - 1 - k], ends[k][i]);
      note_accuracy(gain);
    }
    lower.push_back(totals(components, gains, all));
    found.push_back(lower.back()[problem_.start]);
  }
  return found;
}

std::vector<Ball> RoundedCore::long_run(std::span<const EndlessReward> rewards) {
  const Gains time = gains_of(reward_of_time(problem_.chain));
  if (time.rises) throw NoValue("the chain is not stable: far out, the counter does not drift back");
  Table<Ball> columns{time.values};
  for (const EndlessReward& reward : rewards) {
    Gains gains = gains_of(reward);
    if (gains.rises || gains.falls)
      throw Diverges("the mean is not finite, as the far levels count too much");
    columns.push_back(std::move(gains.values));
  }
  const Components components(graph_);
  std::vector<std::uint32_t> classes = components.closed();
  std::erase_if(classes, [&](std::uint32_t own) { return !is_reached_[components.members(own)[0]]; });
  std::vector<Ball> result(rewards.size());
  std::vector<Payoff<Ball>> payoffs(rewards.size());
  for (const std::uint32_t own : classes) {
    const std::vector<Ball> means = means_in(components.members(own), columns);
    if (means[0].sign() <= 0) throw TooFewBits();
    for (std::size_t j = 0; j < rewards.size(); ++j) {
      result[j] = means[j + 1] / means[0];
      for (const Vertex v : components.members(own)) payoffs[j].final.emplace_back(v, result[j]);
    }
  }
  for (std::size_t j = 0; classes.size() > 1 && j < rewards.size(); ++j)
    result[j] = values(components, payoffs[j], {&problem_.start, 1})[0];
  return result;
}

void RoundedCore::explore() {
  const EndlessChain& chain = problem_.chain;
  std::vector<std::vector<std::pair<Stay, RationalFunction>>> entries(chain.core.size());
  std::vector<std::vector<Vertex>> vertex_of;
  for (std::size_t t = 0; t < chain.tails.size(); ++t) {
    vertex_of.emplace_back(chain.tails[t].phases, kNoVertex);
    for (const Tail::Link& link : chain.tails[t].entries)
      entries[link.state].push_back({{t, link.phase}, link.weight});
  }
  std::vector<std::vector<Sparse<Ball>>> ends(chain.tails.size());
  std::vector<std::vector<WeightedGraph::Edge>> edges(first_stay());
  is_reached_.assign(first_stay(), false);
  is_reached_[problem_.start] = true;
  std::vector<Vertex> stack{problem_.start};
  const auto link = [&](Vertex from, Vertex to, const Rational& weight) {
    edges[from].push_back({to, graph_.weights().intern(weight)});
    if (!is_reached_[to]) stack.push_back(to);
    is_reached_[to] = true;
  };
  const auto add_stay = [&](const Stay& stay) {
    const auto vertex = static_cast<Vertex>(edges.size());
    stays_.push_back(stay);
    edges.emplace_back();
    marks_.push_back(Mark::Open);
    is_reached_.push_back(true);
    if (!tails_[stay.tail]) {
      tails_[stay.tail] = tail_in_floats({problem_, stay.tail, leak_, bits_, aim()});
      ends[stay.tail] = tails_[stay.tail]->ends(0);
    }
    const Sparse<Ball>& row = ends[stay.tail][stay.phase];
    for (const auto& [state, chance] : row) {
      if (row.size() > 1 && chance.accurate_bits() < aim()) throw TooFewBits();
      link(vertex, state, row.size() == 1 ? 1 : chance.to_rational());
    }
    if (row.size() > 1) ++rough_;
    return vertex;
  };
  while (!stack.empty()) {
    const Vertex state = stack.back();
    stack.pop_back();
    if (marks_[state] != Mark::Open) continue;
    chain.core.for_each_edge(
        state, [&](Vertex to, const RationalFunction& weight) { link(state, to, number_in(weight)); });
    if (!leak_.is_zero()) link(state, first_stay() - 1, leak_);
    for (const auto& [stay, weight] : entries[state]) {
      Vertex& vertex = vertex_of[stay.tail][stay.phase];
      if (vertex == kNoVertex) vertex = add_stay(stay);
      link(state, vertex, number_in(weight));
    }
  }
  for (std::vector<WeightedGraph::Edge>& row : edges) graph_.add_vertex(row);
}

RoundedCore::Gains RoundedCore::gains_of(const EndlessReward& reward) {
  Gains gains{std::vector<Ball>(graph_.size())};
  for (const auto& [state, value] : reward.core) {
    if (is_active(state)) gains.values[state] += Ball(number_in(value), bits_);
  }
  for (std::size_t t = 0; t < reward.tails.size(); ++t) {
    if (!tails_[t] || reward.tails[t].empty()) continue;
    const std::vector<Earning> earnings = tails_[t]->earnings(reward.tails[t]);
    for (std::size_t i = 0; i < stays_.size(); ++i) {
      if (stays_[i].tail != t) continue;
      const Earning& own = earnings[stays_[i].phase];
      gains.values[first_stay() + i] = own.value;
      gains.rises = gains.rises || own.rises;
      gains.falls = gains.falls || own.falls;
      note_accuracy(own.value);
    }
  }
  return gains;
}

Ball RoundedCore::with_slack(const Ball& value, const Ball& absolute) {
  Ball found = value.widened(absolute * (slack_ - Ball(1)));
  if (value != absolute && found.accurate_bits() < absolute.accurate_bits() - 1)
    bits_after_cancelling_ = std::min(bits_after_cancelling_, found.accurate_bits());
  return found;
}

std::vector<Ball> RoundedCore::means_in(std::span<const Vertex> members, const Table<Ball>& columns) {
  std::vector<Ball> means;
  if (members.size() == 1) {
    for (const std::vector<Ball>& column : columns) means.push_back(column[members[0]]);
    return means;
  }
  std::vector<Sparse<Ball>> rewards(columns.size());
  std::vector<std::size_t> absolute;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    for (Vertex i = 0; i < members.size(); ++i) {
      if (!columns[j][members[i]].is_zero()) rewards[j].emplace_back(i, columns[j][members[i]]);
    }
    absolute.push_back(is_never_negative(rewards[j]) ? j : rewards.size());
    if (absolute[j] != j) rewards.push_back(absolute_values(rewards[j]));
  }
  Evidence evidence;
  const std::vector<Ball> found = stationary_means<Ball>(graph_.restricted_to(members), std::move(rewards),
                                                         precision_, problem_.budget, evidence);
  for (std::size_t j = 0; j < columns.size(); ++j) means.push_back(with_slack(found[j], found[absolute[j]]));
  return means;
}

std::vector<Ball> RoundedCore::values(const Components& components, const Payoff<Ball>& payoff,
                                      std::span<const Vertex> starts) {
  std::vector<Payoff<Ball>> payoffs{payoff};
  if (!is_never_negative(payoff.running) || !is_never_negative(payoff.final))
    payoffs.push_back({absolute_values(payoff.running), absolute_values(payoff.final)});
  const Problem problem = finite(marks_);
  Region<Ball> region(problem, [&](Vertex v) { return !components.is_closed(components.of(v)); });
  std::vector<Ball> found;
  for (const std::vector<Ball>& row : region.values(payoffs, starts))
    found.push_back(with_slack(row[0], row.back()));
  return found;
}

std::vector<Ball> RoundedCore::totals(const Components& components, const std::vector<Ball>& gains,
                                      std::span<const Vertex> starts) {
  Payoff<Ball> payoff;
  for (Vertex v = 0; v < gains.size(); ++v) {
    if (!gains[v].is_zero()) payoff.running.emplace_back(v, gains[v]);
  }
  return values(components, payoff, starts);
}

}  // namespace mkc
