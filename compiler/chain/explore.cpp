// A breadth-first search, in batches. Threads draft the edges of a batch. Then one thread numbers their
// targets in order, and itself visits each state that has no draft, such as one with an error. The batches
// depend only on counted work, so the chain and its first error are the same for any number of threads.

#include "compiler/chain/explore.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/chain/pumping.h"
#include "compiler/chain/successors.h"
#include "compiler/program/lookup.h"
#include "compiler/program/weights.h"
#include "runtime/support/ensure.h"
#include "runtime/support/parallel.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

class Explorer {
 public:
  /// `moves`, unless it is null, gets the edges too.
  Explorer(Exploration& exploration, Horizon* horizon, Moves* moves)
      : exploration_(exploration), horizon_(horizon), moves_(moves) {
    if (horizon == nullptr || program_.network() == nullptr) return;
    std::uint64_t cells = kMostCells;
    for (const Code* stop : horizon->stops)
      guards_.emplace_back(*stop, *program_.network(), interpreter_, cells);
    variables_.resize(program_.network()->variables.size());
  }

  void run() {
    if (diagnostics_.has_failed()) return;
    for (std::uint64_t wanted = 1, work_of_a_state = 1; graph_.size() < store_.size();) {
      const std::size_t count = std::min<std::size_t>(wanted, store_.size() - graph_.size());
      const std::uint64_t before = work_so_far();
      draft_batch(count, work_of_a_state);
      for (const Draft& draft : drafts_) {
        add_row(draft.all != nullptr ? &draft : nullptr);
        // One fault in a rule shows at many states, so the first ends the search.
        if (stops_at_an_error_ ? diagnostics_.has_failed() : diagnostics_.is_full()) return;
      }
      work_of_a_state = (work_so_far() - before) / count;
      wanted = std::clamp<std::uint64_t>(kWorkInABatch / work_of_a_state, 1, 2 * wanted);
      if (may_be_endless_ && graph_.size() >= next_look_ && graph_.size() < store_.size()) {
        refuse_endless(exploration_, known_after_, horizon_, work_so_far() - work_at_start_);
        next_look_ = 2 * std::uint64_t{graph_.size()};
      }
    }
    if (!diagnostics_.has_failed()) successors_->check_graph();
  }

 private:
  // Work is counted in steps of the interpreter, each of which is about ten operations.
  static constexpr std::uint64_t kWorkInABatch = 5'000'000;
  static constexpr std::uint64_t kWorkOfAnEdge = 40;
  static constexpr std::size_t kLeastInAShare = 32;

  /// One thread's part of a batch. No two share a line of the cache.
  struct alignas(64) Share : Drafts {};

  std::uint64_t work_so_far() const {
    return budget_.spent(Limit::Steps) +
           kWorkOfAnEdge * (graph_.edge_count() + std::uint64_t{4} * graph_.size());
  }

  void draft_batch(std::size_t count, std::uint64_t work_of_a_state) {
    drafts_.assign(count, {});
    if (count < kLeastInAShare || is_out_of_range() || ++batches_ < next_drafted_batch_) return;
    const std::size_t shares = std::min(shares_.size(), 1 + count / kLeastInAShare);
    const unsigned workers = workers_for(budget_, shares, 10 * static_cast<double>(count * work_of_a_state));
    if (!successors_->prepare_drafts(workers)) return;
    parallel_for(workers, shares, [&](unsigned worker, std::size_t share) {
      draft_share(worker, shares_[share], share * count / shares, (share + 1) * count / shares);
    });
    // Where most drafts fail, they only double the work. So the next try waits, and longer each time.
    const bool was_wasted = 2 * std::ranges::count(drafts_, nullptr, &Draft::all) > std::ssize(drafts_);
    pause_ = was_wasted ? 2 * pause_ + 1 : 0;
    next_drafted_batch_ = batches_ + pause_;
  }

  void draft_share(unsigned worker, Drafts& all, std::size_t begin, std::size_t end) {
    all.clear();
    for (std::size_t i = begin; i < end; ++i) {
      // The states of a batch may be far costlier than those by which its size was chosen.
      if (all.steps + kWorkOfAnEdge * all.targets.size() > 4 * kWorkInABatch) return;
      const Draft before{&all, all.targets.size(), 0, all.values.size(), all.steps};
      if (successors_->draft(worker, static_cast<Vertex>(graph_.size() + i), all))
        drafts_[i] = {&all, before.begin, all.targets.size(), before.first_value, all.steps - before.steps};
    }
  }

  bool is_out_of_range() const {
    return horizon_ != nullptr && (depth_ >= horizon_->steps || graph_.size() >= horizon_->rows);
  }

  bool is_stop(Vertex state) {
    bool is_entered = false;
    const auto test = [&](const Code& condition) {
      if (!std::exchange(is_entered, true)) interpreter_.enter(store_.value(state));
      const Interpreter::Consulting consulting(interpreter_, horizon_->oracle);
      horizon_->prepare();
      return interpreter_.test(condition);
    };
    if (guards_.empty())
      return std::ranges::any_of(horizon_->stops, [&](const Code* stop) { return test(*stop); });
    store_.read(state, variables_);
    return std::ranges::any_of(guards_, [&](Guard& guard) { return guard.holds(variables_.data(), test); });
  }

  bool is_on_horizon(Vertex state, const Draft* draft) {
    if (state == next_level_) {
      next_level_ = store_.size();
      ++depth_;
    }
    const bool is_beyond = !horizon_->bounds.empty() && first_passed(horizon_->bounds, store_.value(state));
    return is_out_of_range() || is_beyond || (is_stop(state) && !successors_->is_absorbing(state, draft));
  }

  void name_state(Diagnostic& diagnostic) const {
    const std::string state = exploration_.states.quoted(row_.from);
    const std::string arrow = state.substr(0, state.size() - 1) + " -> ";
    if (diagnostic.message.find("the state " + state) != std::string::npos ||
        diagnostic.message.find(arrow) != std::string::npos)
      return;
    const std::string lead = !row_.generator.empty()
                                 ? fmt::format("`{}` was acting on the state", row_.generator)
                             : row_.running ? "the rule was running on the state"
                                            : "the state was";
    std::string& hint = diagnostic.hint.text;
    hint = fmt::format("{} {}{}{}", lead, state, hint.empty() ? "" : "; ", hint);
  }

  /// Returns false if a move failed, and the row is to be filled again without it.
  bool fill_row(const Draft* draft) {
    row_.edges.clear();
    row_ = {graph_.size(), std::move(row_.edges)};
    try {
      if (horizon_ != nullptr && is_on_horizon(row_.from, draft)) {
        ++horizon_->states_cut;
        successors_->list_as_absorbing(row_);
        return true;
      }
      if (draft != nullptr) budget_.spend(Limit::Steps, draft->steps, "evaluation had not ended");
      successors_->list(row_, draft);
      return true;
    } catch (InputError& failure) {
      name_state(failure.diagnostic);
      if (!successors_->drop_failed_move()) throw;
      diagnostics_.add(failure.diagnostic);
      return false;
    } catch (const LimitReached& limit) {
      constexpr Vertex kManyStates = 1'000;
      Diagnostic diagnostic = limit_reached(limit, row_.running.value_or(program_.origin));
      if (may_be_endless_ && limit.limit() == Limit::Steps && graph_.size() > kManyStates) {
        diagnostic.hint = fmt::format(
            "new states were still coming, such as {}; if they never end, the rules need a bound; if they "
            "do, "
            "--max-steps N raises the limit",
            exploration_.states.quoted(store_.size() - 1));
      } else if (!row_.running) {
        throw;
      }
      throw InputError(diagnostic);
    }
  }

  void add_row(const Draft* draft) {
    while (!fill_row(draft)) draft = nullptr;
    for (std::size_t i = 0; moves_ != nullptr && i < row_.edges.size(); ++i) {
      const auto [to, weight] = row_.edges[i];
      if (to != row_.from) moves_->moves.push_back({row_.from, to, row_.rules[i], weight});
    }
    graph_.add_vertex(row_.edges);
    if (may_be_endless_) known_after_.push_back(store_.size());
    successors_->check_row(row_.from);
  }

  Exploration& exploration_;
  Horizon* horizon_;
  Moves* moves_;
  const Program& program_ = exploration_.program;
  Budget& budget_ = exploration_.budget;
  Diagnostics& diagnostics_ = exploration_.diagnostics;
  const StateStore& store_ = exploration_.chain.states;
  WeightedGraph& graph_ = exploration_.graph;
  Interpreter& interpreter_ = program_.environment->interpreter;
  std::unique_ptr<Successors> successors_ = program_.acting() != nullptr ? action_successors(exploration_)
                                            : program_.diagram() != nullptr
                                                ? diagram_successors(exploration_)
                                                : network_successors(exploration_);
  const bool stops_at_an_error_ = program_.has_rules();
  StateRow row_;

  std::vector<Share> shares_ = std::vector<Share>(8);
  std::vector<Draft> drafts_;  ///< For each state of the batch.
  std::uint64_t batches_ = 0;  ///< Those that were wide enough to draft.
  std::uint64_t next_drafted_batch_ = 0;
  std::uint64_t pause_ = 0;

  std::uint64_t depth_ = 0;
  Vertex next_level_ = store_.size();  ///< The first state that is one step farther from the start.
  std::vector<Guard> guards_;          ///< In a network, the stops of the horizon with their tables.
  std::vector<std::int64_t> variables_;

  const bool may_be_endless_ = may_be_endless(program_, horizon_);
  const std::uint64_t work_at_start_ = work_so_far();
  std::uint64_t next_look_ = 64;
  std::vector<Vertex> known_after_{store_.size()};  ///< How many states there were after so many rows.
};

}  // namespace

std::optional<Chain> explore(const Program& program, Budget& budget, Diagnostics& diagnostics,
                             Horizon* horizon) {
  EarlierParts* earlier = horizon != nullptr ? horizon->earlier : nullptr;
  if (earlier != nullptr && earlier->states >= earlier->next_try) {
    earlier->next_try = 2 * earlier->states;
    if (std::optional<Chain> whole = try_to_explore(program, budget, diagnostics, earlier->next_try))
      return whole;
  }
  Exploration found{program, budget, diagnostics, false,
                    horizon != nullptr ? horizon->starts : std::span<const Value>()};
  if (program.is_matrix()) {
    found.graph = *program.matrix();
    ensure(found.chain.states.size() == found.graph.size(), "each row of a matrix has a state of its own");
  } else {
    Explorer(found, horizon, nullptr).run();
  }
  if (diagnostics.has_failed()) return {};
  if (!program.has_generators()) check_domain(program, found.graph);
  const Vertex size = found.graph.size();
  if (earlier != nullptr) earlier->states += size;
  budget.plan().record(Method::Exploring, size, [&] {
    return fmt::format("Explored {} and {}.", counted(size, "state"),
                       counted(found.graph.edge_count(), "edge"));
  });
  if (horizon != nullptr && horizon->states_cut > 0 && horizon->rows == kNoVertex) {
    budget.plan().record(Method::Horizon, size, [&] {
      return fmt::format("Stopped at {}, past which the question cannot see.",
                         counted(horizon->states_cut, "state"));
    });
  }
  found.chain.set_transitions(std::move(found.graph), program.time);
  return std::move(found.chain);
}

std::optional<Chain> try_to_explore(const Program& program, Budget& budget, Diagnostics& warnings,
                                    std::uint64_t most_states, Horizon* horizon, bool needs_domain) {
  const Budget::Account own(budget, Limit::Steps);
  Diagnostics found;
  std::optional<Chain> chain;
  try {
    budget.attempt({{Limit::States, most_states}}, [&] { chain = explore(program, budget, found, horizon); });
  } catch (const InputError& failure) {
    if (needs_domain && is_among(failure.diagnostic.name, " never-positive empty-domain ")) throw;
    return {};
  } catch (const Cancellation&) {
    return {};
  }
  if (!chain) return {};
  for (const Diagnostic& warning : found.sorted()) warnings.add(warning);
  return chain;
}

bool can_stop_at_horizon(const Program& program) {
  if (const Network* network = program.network()) return !network->initial;
  return program.start && program.states.empty();
}

Moves moves_of(const Program& program, Budget& budget) {
  const Budget::Account again(budget, Limit::Steps);
  Diagnostics none;
  Exploration found{program, budget, none, true};
  Moves moves;
  Explorer(found, nullptr, &moves).run();
  moves.states = found.graph.size();
  moves.weights = std::move(found.graph.weights());
  return moves;
}

}  // namespace mkc
