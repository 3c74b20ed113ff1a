// The long run of an endless walk. In each recurrent class that has a tail, a mean is what one cycle earns
// over the time that it takes. The walk may also be caught in the core, or on one level.

#include <algorithm>

#include "runtime/endless/questions.h"
#include "runtime/endless/watched_walk.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/signs.h"
#include "runtime/markov/final_test.h"

namespace mkc::tails {
namespace {

class LongRunOfWalk {
 public:
  explicit LongRunOfWalk(WatchedWalk& walk) : walk_(walk), known_(walk.known()), before_(walk.size()) {
    if (!walk.has_drifts_up_to(-1))
      throw NoSuchCase("the chain is not stable, so it has no stationary distribution");
    std::vector<bool> is_transient(walk.size(), true);
    for (const std::vector<Vertex>& end : walk.ends()) {
      const auto entry = std::ranges::find_if(end, [&](Vertex vertex) { return walk.is_entry(vertex); });
      if (entry == end.end()) {
        is_caught_ = true;
        if (walk.is_state(end[0])) traps_.push_back(end);
        continue;
      }
      std::vector<bool> is_member(walk.size());
      for (const Vertex vertex : end) {
        is_member[vertex] = true;
        is_transient[vertex] = false;
      }
      cycles_.push_back({end, walk.visits(*entry, is_member, true)[0], 1});
    }
    if (!is_caught_ && cycles_.size() == 1) return;
    before_ = walk.visits(known_.problem.start, is_transient)[0];
    for (Cycle& cycle : cycles_) {
      cycle.chance = 0;
      for (const Vertex vertex : cycle.vertices) cycle.chance += std::exchange(before_[vertex], 0);
    }
  }

  std::vector<ClosedForm> means() {
    std::vector<Earnings> earnings;
    std::vector<int> infinite;
    for (const EndlessReward& reward : known_.rewards) {
      earnings.push_back(walk_.running(reward));
      infinite.push_back(infinite_sign(earnings.back()));
      if (infinite.back() != 0) earnings.back() = walk_.running({});
    }
    earnings.push_back(walk_.time());
    Exacts totals = is_caught_ ? walk_.earned(before_, when_caught()) : Exacts(infinite.size());
    for (const Cycle& cycle : cycles_) {
      const Exacts own = walk_.earned(cycle.visits, earnings);
      const Exact scale = own.back().is_algebraic() ? cycle.chance / own.back() : 0;
      // Closed forms cancel only in a division.
      for (std::size_t j = 0; j < totals.size(); ++j) {
        totals[j] += own.back().is_algebraic()
                         ? own[j] * scale
                         : Exact::of(own[j].closed() / own.back().closed()) * cycle.chance;
      }
    }
    std::vector<ClosedForm> result;
    for (std::size_t j = 0; j < totals.size(); ++j) {
      const ClosedForm value = infinite[j] != 0 ? closed::infinity(infinite[j]) : totals[j].closed();
      result.push_back(simplified(value.in(known_.field()), known_.problem.domain));
    }
    return result;
  }

  /// For each tail in turn, those of its phases.
  std::vector<ClosedForm> masses(const ClosedForm& level) {
    Exacts flows(walk_.size());
    const Earnings time = walk_.time();
    for (const Cycle& cycle : cycles_) {
      const Exact scale = cycle.chance / walk_.earned(cycle.visits, {&time, 1})[0];
      for (const Vertex vertex : cycle.vertices) flows[vertex] = cycle.visits[vertex] * scale;
    }
    std::vector<ClosedForm> result;
    for (WatchedWalk::Side& side : walk_.sides()) {
      const auto times = [&](const Exacts& visits) {
        const Exacts entered(visits.begin() + side.first, visits.begin() + side.first + side.tail.size());
        return are_zero(entered) ? std::vector<ClosedForm>(entered.size())
                                 : side.excursions->times_on(level, entered);
      };
      std::vector<ClosedForm> own = times(flows);
      const std::vector<ClosedForm> stops = side.tail.frozen.empty() ? own : times(before_);
      for (const OpenTail::Class& frozen : side.tail.frozen) {
        ClosedForm chance;
        for (const Vertex phase : frozen.phases) chance = chance + stops[phase];
        const std::vector<RationalFunction> shares = shares_of(frozen.graph);
        for (std::size_t i = 0; i < shares.size(); ++i) own[frozen.phases[i]] = chance * shares[i];
      }
      result.insert(result.end(), own.begin(), own.end());
    }
    return result;
  }

 private:
  struct Cycle {
    std::vector<Vertex> vertices;
    Exacts visits;
    Exact chance;  ///< That the walk ends in its class.
  };

  std::vector<RationalFunction> shares_of(const WeightedGraph& graph) const {
    if (graph.size() == 1) return {1};
    Budget& budget = known_.problem.budget;
    std::vector<RationalFunction> shares =
        stationary_masses<RationalFunction>(graph, known_.problem.precision, budget);
    test_masses(graph, shares, budget);
    return shares;
  }

  /// A law that falls only as a power has moments that are infinite.
  int infinite_sign(const Earnings& earnings) {
    std::set<int> signs;
    for (std::size_t i = 0; i < walk_.sides().size(); ++i) {
      WatchedWalk::Side& side = walk_.sides()[i];
      const auto is_entered = [&](const Cycle& cycle) { return !cycle.visits[side.first].is_zero(); };
      if (side.tail.varies && std::ranges::any_of(cycles_, is_entered))
        signs.merge(side.excursions->infinities(earnings.tails[i]));
    }
    if (signs.size() > 1 || signs.contains(0))
      throw NoValue("this has no mean, since both its positive and its negative part are infinite");
    return signs.empty() ? 0 : *signs.begin();
  }

  /// For each reward, its mean in the class where the walk is caught, as what is earned on arriving there.
  std::vector<Earnings> when_caught() {
    const FieldPointer& wide = wider(known_.field());
    std::vector<Earnings> earnings(known_.rewards.size(), walk_.running({}));
    for (const std::vector<Vertex>& trap : traps_) {
      const std::vector<RationalFunction> shares = shares_of(walk_.graph_of(trap));
      std::vector<RationalFunction> by_state(walk_.size());
      for (std::size_t i = 0; i < trap.size(); ++i) by_state[trap[i]] = shares[i];
      for (std::size_t j = 0; j < earnings.size(); ++j) {
        const RationalFunction mean = dot(by_state, walk_.running(known_.rewards[j]).core.running);
        for (const Vertex state : mean.is_zero() ? std::span<const Vertex>() : trap)
          earnings[j].core.final.emplace_back(state, mean);
      }
    }
    for (std::size_t i = 0; i < walk_.sides().size(); ++i) {
      for (const OpenTail::Class& frozen : walk_.sides()[i].tail.frozen) {
        const std::vector<RationalFunction> shares = shares_of(frozen.graph);
        for (std::size_t j = 0; j < earnings.size(); ++j) {
          RationalFunction mean;
          for (std::size_t k = 0; k < shares.size(); ++k)
            mean = mean + moved(shares[k], wide) * reward_in(known_.rewards[j], i, frozen.phases[k], wide);
          for (const Vertex phase : frozen.phases) earnings[j].tails[i][phase] = coefficients_of(mean, wide);
        }
      }
    }
    return earnings;
  }

  WatchedWalk& walk_;
  const Case& known_;
  std::vector<Cycle> cycles_;
  std::vector<std::vector<Vertex>> traps_;  ///< The closed classes of the core.
  bool is_caught_ = false;                  ///< It can end in one of those, or on one level.
  Exacts before_;                           ///< The visits before it is in the class of a cycle.
};

}  // namespace

std::vector<ClosedForm> long_run_means(WatchedWalk& walk) {
  return LongRunOfWalk(walk).means();
}

}  // namespace mkc::tails

namespace mkc {

ClosedForm stability(const EndlessProblem& problem) {
  return tails::condition_for(
      problem, [](const tails::Case& known) { return tails::WatchedWalk(known, 0).has_drifts_up_to(-1); });
}

std::vector<ClosedForm> exact_long_run(const EndlessProblem& problem,
                                       std::span<const EndlessReward> rewards) {
  return tails::by_cases(problem, rewards, [](const tails::Case& known) {
    tails::WatchedWalk walk(known, 0);
    return long_run_means(walk);
  });
}

std::vector<std::vector<ClosedForm>> masses_on_level(const EndlessProblem& problem, const ClosedForm& level) {
  const std::vector<ClosedForm> all = tails::by_cases(problem, {}, [&](const tails::Case& known) {
    tails::WatchedWalk walk(known, 0);
    return tails::LongRunOfWalk(walk).masses(level);
  });
  std::vector<std::vector<ClosedForm>> masses;
  auto next = all.begin();
  for (const Tail& tail : problem.chain.tails) {
    masses.emplace_back(next, next + tail.phases);
    next += tail.phases;
  }
  return masses;
}

}  // namespace mkc
