#include "runtime/planner/planner.h"

#include <fmt/format.h>

#include <limits>
#include <memory>
#include <unordered_map>

#include "runtime/planner/balance.h"
#include "runtime/planner/float_system.h"
#include "runtime/planner/linear_system.h"
#include "runtime/solver/bisimulation.h"
#include "runtime/solver/contraction.h"
#include "runtime/support/text.h"

namespace mkc {

/// A question on totals after its bisimulation, and what its solves left on the larger components.
template <class Number>
struct ReducedTotals {
  const WeightedGraph* rates;
  const Components* components;
  std::vector<Sparse<Number>> gains;
  std::vector<Vertex> starts;
  std::optional<Lumping> lumping;
  Components of_lumps;
  std::vector<BlockSolutions> solutions;
  std::vector<Vertex> origins;  ///< Of the vertices in `solutions`, if the graph was contracted.
};

namespace {

/// Exact arithmetic is costly enough to pay for seeking a bisimulation. In floats that is worth it only for a
/// graph that is too large to eliminate at once, and yet small next to the cost of a stubborn iteration.
template <class Number>
std::optional<Lumping> try_bisimulation(const WeightedGraph& rates, std::span<Sparse<Number>> rewards,
                                        Budget& budget) {
  constexpr Vertex kFewVertices = 1'000;
  constexpr std::size_t kManyEdges = 300'000;
  if (!budget.plan().allows(Method::Bisimulation) ||
      (!kIsExact<Number> && (rates.size() < kFewVertices || rates.edge_count() > kManyEdges)))
    return {};
  return bisimulation_for(rates, rewards, budget);
}

std::optional<Contracted> try_contraction(const WeightedGraph& rates, const Components& components,
                                          std::span<const Sparse<RationalFunction>> gains,
                                          std::span<const Vertex> starts, Budget& budget) {
  constexpr std::uint32_t kFewComponents = 200;
  // With more, a sum soon has too many terms, and a sweep keeps products as they are.
  constexpr std::size_t kMostVariables = 3;
  if (!budget.plan().allows(Method::Contraction) || components.count() < kFewComponents + 2 * starts.size() ||
      !rates.field() || rates.variable_count() > kMostVariables)
    return {};
  return contracted(rates, components, gains, starts, budget);
}

Components with_one_end(const WeightedGraph& rates) {
  Components components(rates);
  if (components.closed().size() > 1) throw Cancellation();
  return components;
}

template <class Number>
void merge_alike(ReducedTotals<Number>& totals, Precision precision, Budget& budget) {
  // Without a cycle, the sweep finds by itself the vertices that behave alike.
  if (totals.components->count() == totals.rates->size()) return;
  // One more gain keeps the last vertex in a lump of its own.
  totals.gains.push_back({{totals.rates->size() - 1, precision.number<Number>(1)}});
  totals.lumping = try_bisimulation<Number>(*totals.rates, totals.gains, budget);
  totals.gains.pop_back();
  if (!totals.lumping) return;
  totals.rates = &totals.lumping->rates;
  totals.components = &(totals.of_lumps = with_one_end(*totals.rates));
  for (Vertex& start : totals.starts) start = totals.lumping->lump_of[start];
}

/// It solves once for each different start, or once for each gain, whichever are fewer.
template <class Number>
Table<Number> sweep_totals(const WeightedGraph& rates, const Components& components,
                           std::span<const Sparse<Number>> gains, std::span<const Vertex> starts,
                           bool is_forward, Precision precision, Budget& budget,
                           std::vector<BlockSolutions>& solutions) {
  budget.plan().record(Method::Sweep, rates.size(), [&] {
    return fmt::format("Swept {} in {}, {}.", counted(rates.size() - 1, "state"),
                       counted(components.count() - 1, "strongly connected component"),
                       is_forward ? "forward from the start" : "back from the end");
  });
  LinearSystem<Number> system(rates, components, closed_as_sinks(components), budget, precision);
  std::vector<Sparse<Number>> sources;
  for (const Vertex start : starts) sources.push_back({{start, precision.number<Number>(1)}});
  Table<Number> table(starts.size());
  for (std::size_t i = 0; is_forward && i < starts.size(); ++i)
    table[i] = system.read(sources[i], false, gains, &solutions.emplace_back());
  for (std::size_t j = 0; !is_forward && j < gains.size(); ++j) {
    std::vector<Number> column = system.read(gains[j], true, sources, &solutions.emplace_back());
    for (std::size_t i = 0; i < starts.size(); ++i) table[i].push_back(std::move(column[i]));
  }
  return table;
}

Residues mixed_solution(const ReducedTotals<RationalFunction>& totals, bool is_forward, ModularPoint& at,
                        std::span<const std::uint64_t> factors, Budget& budget) {
  Residues sides(totals.rates->size());
  Residues found(totals.rates->size());
  for (std::size_t i = 0; i < factors.size(); ++i) {
    add_at(at, factors[i], is_forward ? Sparse<RationalFunction>{{totals.starts[i], 1}} : totals.gains[i],
           sides);
    add_at(at, factors[i], totals.solutions[i].known, found);
    for (const auto& [vertices, witness] : totals.solutions[i].witnessed) {
      auto vertex = vertices.begin();
      for (const std::uint64_t value : witness(at)) {
        std::uint64_t& own = found[*vertex++];
        own = at.add(own, at.multiply(factors[i], value));
      }
    }
  }
  // A contraction keeps the order of the vertices, so none moves down.
  for (std::size_t i = totals.origins.size(); i-- > 0;) found[totals.origins[i]] = found[i];
  return swept_at(at, *totals.rates, *totals.components, is_forward, std::move(sides), std::move(found),
                  budget);
}

}  // namespace

template <class Number>
std::vector<Number> stationary_masses(const WeightedGraph& rates, Precision precision, Budget& budget) {
  if constexpr (kIsExact<Number>) {
    return balance(rates, Scale::SumIsOne, budget);
  } else {
    const std::optional<Lumping> lumping = certified_lumps(rates, rates.size(), budget);
    const std::vector<Ball> shares =
        FloatSystem(lumping ? lumping->rates : rates, kNoVertex, precision, budget).balanced();
    return with_sum_one(lumping ? lumping->on_members(shares) : shares);
  }
}

bool needs_all_masses(std::size_t states, std::size_t rewards, const Budget& budget) {
  return !budget.plan().allows(Method::Readings) || 2 * rewards > states;
}

template <class Number>
std::vector<Number> stationary_means(const WeightedGraph& rates, std::vector<Sparse<Number>> rewards,
                                     Precision precision, Budget& budget, Evidence& evidence) {
  std::optional<Lumping> lumping = try_bisimulation<Number>(rates, rewards, budget);
  if (lumping && Components(lumping->rates).count() > 1) throw Cancellation();
  const WeightedGraph& reduced = lumping ? lumping->rates : rates;
  if constexpr (kIsExact<Number>) {
    Sparse<RationalFunction> everywhere;
    for (Vertex vertex = 0; vertex < reduced.size(); ++vertex) everywhere.emplace_back(vertex, 1);
    rewards.insert(rewards.begin(), std::move(everywhere));
    Balanced found = balanced_ratios(reduced, Scale::SumIsOne, rewards, budget);
    evidence = {.mixed = [masses = std::move(found.masses)](ModularPoint& at, auto) { return masses(at); }};
    if (lumping) evidence.lump_of = std::move(lumping->lump_of);
    return std::move(found.values);
  } else {
    return FloatSystem(reduced, kNoVertex, precision, budget).means(rewards);
  }
}

template <class Number>
Table<Number> expected_totals(const WeightedGraph& rates, const Components& components,
                              std::vector<Sparse<Number>> gains, std::span<const Vertex> starts,
                              Precision precision, Budget& budget, Evidence& evidence) {
  const bool is_forward = starts.size() < gains.size();
  const auto totals = std::make_shared<ReducedTotals<Number>>(
      ReducedTotals<Number>{&rates, &components, std::move(gains), {starts.begin(), starts.end()}});
  merge_alike(*totals, precision, budget);
  if constexpr (kIsExact<Number>) {
    evidence = {totals->lumping ? totals->lumping->lump_of : std::vector<Vertex>(), is_forward,
                [totals, is_forward, &budget](ModularPoint& at, std::span<const std::uint64_t> factors) {
                  return mixed_solution(*totals, is_forward, at, factors, budget);
                }};
    if (auto smaller =
            try_contraction(*totals->rates, *totals->components, totals->gains, totals->starts, budget)) {
      totals->origins = std::move(smaller->origins);
      return sweep_totals<Number>(smaller->rates, with_one_end(smaller->rates), smaller->gains,
                                  smaller->starts, is_forward, precision, budget, totals->solutions);
    }
  }
  return sweep_totals<Number>(*totals->rates, *totals->components, totals->gains, totals->starts, is_forward,
                              precision, budget, totals->solutions);
}

bool is_worth_lumping_for_steps(const WeightedGraph& chain, double steps, const Budget& budget) {
  constexpr Vertex kFewVertices = 100;
  constexpr double kManySteps = 10'000;
  return budget.plan().allows(Method::Bisimulation) && chain.size() > kFewVertices && steps > kManySteps;
}

Stepping choose_stepping(const WalkSize& size, Precision precision, Budget& budget) {
  const double lost = std::log2(size.roundings + 1);
  const double each_step =
      static_cast<double>(size.walks * (size.chain.edge_count() + size.chain.size() + 100));
  const double in_balls = size.steps * each_step * ball_cost(precision.working_bits());
  const bool is_native = precision.bits <= Precision::kMachineBits;
  const Stepping stepping = precision.bits + lost <= std::numeric_limits<double>::digits ? Stepping::Doubles
                            : precision.bits + lost <= std::numeric_limits<long double>::digits
                                ? Stepping::LongDoubles
                            : is_native && in_balls > allowance_for_bits(budget) ? Stepping::LongDoubles
                                                                                 : Stepping::Balls;
  const double by_steps = stepping == Stepping::Balls ? in_balls : size.steps * each_step;
  // A Taylor series comes before the squares.
  const std::int64_t bits = bits_for_squares(precision, size.squares);
  const double products = static_cast<double>(size.squares) + 2 * std::sqrt(static_cast<double>(bits));
  const double by_squares = 1e6 + static_cast<double>(size.times) * products *
                                      std::pow(size.chain.size(), 3.0) * ball_cost(bits) / 4;
  if (!budget.plan().allows(Method::Squaring) || by_squares > by_steps ||
      by_squares > 2 * allowance_for_bits(budget))
    return stepping;
  budget.spend(Limit::Work, work_units(by_squares), "the matrix was being squared");
  return Stepping::Squaring;
}

template std::vector<RationalFunction> stationary_masses(const WeightedGraph&, Precision, Budget&);
template std::vector<Ball> stationary_masses(const WeightedGraph&, Precision, Budget&);
template std::vector<RationalFunction> stationary_means(const WeightedGraph&,
                                                        std::vector<Sparse<RationalFunction>>, Precision,
                                                        Budget&, Evidence&);
template std::vector<Ball> stationary_means(const WeightedGraph&, std::vector<Sparse<Ball>>, Precision,
                                            Budget&, Evidence&);
template Table<RationalFunction> expected_totals(const WeightedGraph&, const Components&,
                                                 std::vector<Sparse<RationalFunction>>,
                                                 std::span<const Vertex>, Precision, Budget&, Evidence&);
template Table<Ball> expected_totals(const WeightedGraph&, const Components&, std::vector<Sparse<Ball>>,
                                     std::span<const Vertex>, Precision, Budget&, Evidence&);

}  // namespace mkc
