// A breadth-first search, in batches. Threads list the edges of a batch from what the tables already know.
// Then one thread numbers their targets in order, and visits in their turn the states that need the
// interpreter. So the chain and its first error are the same for any number of threads.

#include "compiler/chain/commands.h"

#include <fmt/format.h>

#include <algorithm>
#include <deque>
#include <map>

#include "compiler/chain/initial_states.h"
#include "compiler/chain/successors.h"
#include "runtime/support/parallel.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

class NetworkExplorer {
 public:
  NetworkExplorer(const Program& program, Chain& chain, Budget& budget, Diagnostics& diagnostics,
                  Moves* moves)
      : program_(program),
        network_(*program.network()),
        states_(chain.states),
        budget_(budget),
        moves_(moves),
        tables_(program, graph_.weights(), budget, diagnostics) {
    std::size_t tests = network_.channels.size();
    for (const std::vector<Network::Command>& commands : network_.groups) tests += commands.size();
    steps_for_a_state_ = 1 + tests / 8;
    workers_.emplace_back(tables_, states_, budget);
  }

  /// Returns how many there are.
  Vertex add_initial_states() {
    PackedStates packed;
    const auto add = [&](std::span<const std::int64_t> state) {
      packed.truncate(0);
      packed.add(state);
      states_.add(packed, 0);
      pay_for(1);
    };
    network_.initial ? for_each_initial_state(network_, program_.environment->interpreter, budget_, add)
                     : add(network_.start);
    if (states_.size() == 0)
      fail("no-states", network_.initial->range, "no state satisfies this condition, so none is initial");
    return states_.size();
  }

  WeightedGraph run() && {
    for (std::size_t wanted = 1; graph_.size() < states_.size();) {
      const std::size_t count = std::min<std::size_t>(wanted, states_.size() - graph_.size());
      const std::size_t shares = std::min(shares_.size(), 1 + count / 32);
      prepare(count, shares);
      std::size_t edges = 1;
      for (const Share& share : std::span(shares_).first(shares)) edges += add_rows(share);
      wanted = std::clamp<std::size_t>(count * kEdgesInABatch / (edges + 4 * count), 1, 2 * wanted);
    }
    if (moves_ != nullptr) moves_->weights = graph_.weights();
    return std::move(graph_);
  }

 private:
  static constexpr std::size_t kEdgesInABatch = 100'000;
  static constexpr std::size_t kMissed = SIZE_MAX;

  /// One thread's part of a batch.
  struct alignas(64) Share {
    Successors::Edges edges;
    std::vector<std::size_t> ends;  ///< Of the edges of each state, or kMissed.
  };

  void prepare(std::size_t count, std::size_t shares) {
    const unsigned workers =
        workers_for(budget_, shares,
                    400 * static_cast<double>(count) *
                        (1 + static_cast<double>(graph_.edge_count()) / (graph_.size() + 1)));
    while (workers_.size() < workers) workers_.emplace_back(tables_, states_, budget_);
    const auto fill = [&](unsigned worker, std::size_t number) {
      Share& share = shares_[number];
      share.edges.truncate(0);
      share.ends.clear();
      std::size_t misses = 0;
      for (std::size_t i = number * count / shares; i < (number + 1) * count / shares; ++i) {
        // Where nearly all states need the interpreter, trying first would only double the work.
        const bool is_tried = moves_ == nullptr && share.edges.size() < 4 * kEdgesInABatch &&
                              (misses < 64 || 8 * misses < 7 * share.ends.size());
        const bool is_done =
            is_tried && workers_[worker].try_to_add(static_cast<Vertex>(graph_.size() + i), share.edges);
        share.ends.push_back(is_done ? share.edges.size() : kMissed);
        misses += is_done ? 0 : 1;
      }
    };
    shares == 1 ? fill(0, 0) : parallel_for(workers, shares, fill);
  }

  /// Returns how many edges they have.
  std::size_t add_rows(const Share& share) {
    std::size_t begin = 0;
    std::size_t others = 0;
    for (const std::size_t end : share.ends) {
      if (end != kMissed) {
        add_row(share.edges, std::exchange(begin, end), end);
        continue;
      }
      own_.truncate(0);
      workers_[0].add(graph_.size(), own_, moves_ != nullptr);
      add_row(own_, 0, own_.size());
      others += own_.size();
    }
    return begin + others;
  }

  void add_row(const Successors::Edges& edges, std::size_t begin, std::size_t end) {
    budget_.spend(Limit::Steps, steps_for_a_state_, "commands were still being tried");
    row_.clear();
    for (std::size_t i = begin; i < end; ++i) {
      const Vertex to = states_.add(edges.targets, i);
      row_.push_back({to, edges.weights[i]});
      if (moves_ == nullptr) continue;
      const std::uint32_t rule = rules_.try_emplace(edges.makers[i], rules_.size()).first->second;
      if (to != graph_.size()) moves_->moves.push_back({graph_.size(), to, rule, edges.weights[i]});
    }
    pay_for(row_.size());
    graph_.add_vertex(row_);
  }

  void pay_for(std::size_t edges) {
    const auto progress = [&] {
      std::vector<std::int64_t> last(network_.variables.size());
      states_.read(states_.size() - 1, last);
      return fmt::format("exploring had found {}; the last was {}", counted(states_.size(), "state"),
                         tables_.shown(last));
    };
    budget_.check(Limit::States, states_.size(), progress);
    // An edge is kept, so its steps stand for its memory.
    budget_.spend(Limit::Steps, edges * (2 + network_.variables.size() / 16), progress);
  }

  const Program& program_;
  const Network& network_;
  StateStore& states_;
  Budget& budget_;
  Moves* moves_;
  WeightedGraph graph_;
  NetworkTables tables_;
  std::uint64_t steps_for_a_state_;
  std::deque<Successors> workers_;
  std::vector<Share> shares_ = std::vector<Share>(8);
  Successors::Edges own_;
  std::vector<WeightedGraph::Edge> row_;
  std::map<std::vector<const Network::Branch*>, std::uint32_t> rules_;
};

}  // namespace

WeightedGraph explore_network(const Program& program, Chain& chain, Budget& budget, Diagnostics& diagnostics,
                              Moves* moves) {
  NetworkExplorer explorer(program, chain, budget, diagnostics, moves);
  if (explorer.add_initial_states() == 1) chain.start = 0;
  return std::move(explorer).run();
}

}  // namespace mkc
