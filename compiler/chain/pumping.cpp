// A proof that a chain has no end, in the manner of Karp and Miller (1969). Take a path from a state s to s +
// d. If each of its moves can also be made m*d farther on, for every m, then all the states s + m*d are
// reached. The search tree suggests the paths, and a symbolic run proves them. So a finite chain is never
// taken for an endless one, however late its bound comes.

#include "compiler/chain/pumping.h"

#include <algorithm>
#include <set>

#include "compiler/chain/symbolic_run.h"

namespace mkc {
namespace {

class PumpSearch {
 public:
  PumpSearch(const Exploration& exploration, std::span<const Vertex> known_after, const Horizon* horizon)
      : exploration_(exploration), known_after_(known_after), horizon_(horizon) {}

  /// Looks along the path of the search to `end`.
  std::optional<Stride> look_from(Vertex end) {
    constexpr std::size_t kShortCycle = 4;
    const std::vector<Value> path = path_to(end);
    for (std::size_t length = 1; 2 * length < path.size(); ++length) {
      // A long cycle is looked for only at the end.
      const std::size_t earliest = length <= kShortCycle ? 2 * length : path.size() - 1;
      for (std::size_t last = path.size() - 1; last >= earliest; --last) {
        exploration_.budget.spend(Limit::Steps, path[last].size(), kBusy);
        const std::optional<Stride> stride = stride_between(path[last - length], path[last]);
        if (!stride || stride != stride_between(path[last - 2 * length], path[last - length])) continue;
        if (!is_worth_trying(*stride)) continue;
        std::int64_t rounds = 1;
        if (is_pump(std::span(path).subspan(last - length, length + 1), *stride, rounds)) return stride;
        // A cycle that is shorter than the period of the rules says nothing of longer ones.
        if (rounds == 1) hopeless_.insert(direction_of(*stride));
      }
    }
    return {};
  }

 private:
  std::vector<Value> path_to(Vertex state) const {
    const std::size_t longest = std::clamp<std::size_t>(known_after_.size() / 16, 16, 2'048);
    std::vector<Value> path;
    for (;;) {
      exploration_.budget.spend(Limit::Steps,
                                path.emplace_back(exploration_.chain.states.value(state)).size(), kBusy);
      const auto rows = std::ranges::upper_bound(known_after_, state) - known_after_.begin();
      if (rows == 0 || path.size() > longest) break;
      state = static_cast<Vertex>(rows - 1);
    }
    std::ranges::reverse(path);
    return path;
  }

  static Stride direction_of(const Stride& stride) {
    return scaled(shortest(stride), stride[0].second > 0 ? 1 : -1);
  }

  bool is_worth_trying(const Stride& stride) {
    const Network* network = exploration_.program.network();
    for (const auto& [counter, step] : stride) {
      if (horizon_ != nullptr && std::ranges::count(horizon_->bounds, counter, &Bound::counter) > 0)
        return false;
      if (network != nullptr && (step > 0 ? network->variables[counter[0]].high != INT64_MAX
                                          : network->variables[counter[0]].low != INT64_MIN))
        return false;
    }
    return !hopeless_.contains(direction_of(stride)) && tried_.insert(stride).second;
  }

  /// Whether `from` leads to `to` on all levels.
  bool leads_to(LargeLevel& run, const Value& from, const Value& to, const Stride& stride) const {
    const Value state = run.on_every_level(from, stride);
    for (std::size_t i = 0; horizon_ != nullptr && i < horizon_->stops.size(); ++i) {
      horizon_->prepare();
      if (run.holds(*horizon_->stops[i], state)) return false;
    }
    const Value next = shifted(to, stride, Value(std::int64_t{1}), run.arithmetic());
    RationalFunction weight;
    for (const SymbolicRun::Move& move : run.some_moves(state)) {
      if (run.least_level() > 1) return false;
      try {
        if (compare(run.on_level(move.to, 1, move.range), to) == 0 &&
            compare(run.on_level(move.to, 2, move.range), next) == 0)
          weight = weight + move.weight;
      } catch (const Irregular&) {
        continue;  // The proof can do without this move.
      }
    }
    return !weight.is_zero();
  }

  /// `rounds` grows until so many cycles fit the period of the rules.
  bool is_pump(std::span<const Value> cycle, const Stride& stride, std::int64_t& rounds) const {
    constexpr std::int64_t kMostRounds = 10'000;
    LargeLevel run(exploration_.program, {horizon_ != nullptr ? horizon_->oracle : nullptr});
    while (rounds <= kMostRounds) {
      try {
        for (std::int64_t round = 0; round < rounds; ++round) {
          const auto at = [&](std::size_t i) {
            return shifted(cycle[i], stride, Value(round), run.arithmetic());
          };
          for (std::size_t i = 0; i + 1 < cycle.size(); ++i) {
            if (!leads_to(run, at(i), at(i + 1), scaled(stride, rounds))) return false;
          }
        }
        return true;
      } catch (const LargeLevel::LongerPeriod& longer) {
        rounds *= longer.factor;
        run.take_least_level();
      } catch (const Irregular&) {
        return false;
      }
    }
    return false;
  }

  const Exploration& exploration_;
  std::span<const Vertex> known_after_;
  const Horizon* horizon_;
  std::set<Stride> tried_;
  std::set<Stride> hopeless_;
};

}  // namespace

bool may_be_endless(const Program& program, const Horizon* horizon) {
  if (!program.states.empty() ||
      (horizon != nullptr && (horizon->steps != UINT64_MAX || horizon->rows != kNoVertex)))
    return false;
  if (const Network* network = program.network()) {
    return std::ranges::any_of(network->variables, [](const Network::Variable& variable) {
      return variable.low == INT64_MIN || variable.high == INT64_MAX;
    });
  }
  return program.acting() != nullptr || program.has_rules();
}

void refuse_endless(const Exploration& exploration, std::span<const Vertex> known_after,
                    const Horizon* horizon, std::uint64_t work) {
  constexpr std::uint64_t kLeastAllowance = 50'000;
  constexpr std::uint64_t kEnds = 3;
  Budget& budget = exploration.budget;
  const Interpreter::Aside aside(exploration.program.environment->interpreter);
  const Budget::Account steps(budget, Limit::Steps);
  const Budget::Account arithmetic(budget, Limit::Work);
  const std::uint64_t allowance = kLeastAllowance + work / 32;
  const std::uint64_t first = exploration.graph.size();
  const std::uint64_t last = exploration.chain.states.size() - 1;
  std::optional<Stride> stride;
  try {
    const Budget::Trial trial(budget, {{Limit::Steps, allowance}, {Limit::Work, 1'000 * allowance}});
    PumpSearch search(exploration, known_after, horizon);
    for (std::uint64_t i = 0; i < kEnds && i <= last - first && !stride; ++i)
      stride =
          search.look_from(static_cast<Vertex>(first + (last - first) * ((2 * i) % kEnds) / (kEnds - 1)));
  } catch (const LimitReached&) {
    return;
  } catch (const InputError&) {
    return;
  }
  if (stride) throw Endless(exploration.program, std::move(*stride));
}

}  // namespace mkc
