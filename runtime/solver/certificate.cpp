#include "runtime/solver/certificate.h"

#include <algorithm>
#include <vector>

#include "runtime/algebra/function_digest.h"
#include "runtime/solver/elimination.h"

namespace mkc {

HashStream challenge(std::string_view purpose, const WeightedGraph& graph,
                     std::span<const RationalFunction> candidate) {
  Digest digest(purpose);
  graph.add_to(digest);
  add_functions(digest, graph.weights().all());
  add_functions(digest, candidate);
  return digest.finish();
}

bool holds_at_random_points(HashStream& words, const std::function<bool(ModularPoint&)>& test, int points) {
  constexpr int kMostPoles = 64;
  int poles = 0;
  for (int passed = 0; passed < points && poles < kMostPoles;) {
    try {
      ModularPoint at(std::ref(words));
      if (!test(at)) return false;
      ++passed;
    } catch (const DivisionByZero&) {
      ++poles;  // A pole proves nothing.
    }
  }
  return poles < kMostPoles;
}

std::vector<std::uint64_t> net_inflows(const WeightedGraph& rates, std::span<const std::uint64_t> weights,
                                       std::span<const std::uint64_t> masses, const ModularPoint& at) {
  std::vector<std::uint64_t> net(rates.size());
  for (Vertex from = 0; from < rates.size(); ++from) {
    for (const auto [to, weight] : rates.edges(from)) {
      const std::uint64_t flow = at.multiply(masses[from], weights[weight]);
      net[from] = at.add(net[from], at.negative(flow));
      net[to] = at.add(net[to], flow);
    }
  }
  return net;
}

std::vector<std::uint64_t> drifts(const WeightedGraph& rates, std::span<const std::uint64_t> weights,
                                  std::span<const std::uint64_t> values, const ModularPoint& at) {
  std::vector<std::uint64_t> drift(rates.size());
  for (Vertex from = 0; from < rates.size(); ++from) {
    for (const auto [to, weight] : rates.edges(from))
      drift[from] =
          at.add(drift[from], at.multiply(weights[weight], at.add(values[to], at.negative(values[from]))));
  }
  return drift;
}

bool certifies_balance(const WeightedGraph& rates, std::span<const RationalFunction> masses) {
  HashStream words = challenge("balance", rates, masses);
  return holds_at_random_points(
      words,
      [&](ModularPoint& at) {
        const std::vector<std::uint64_t> weights = at(rates.weights().all());
        const std::vector<std::uint64_t> values = at(masses);
        return !std::ranges::all_of(values, std::logical_not<>()) &&
               std::ranges::all_of(net_inflows(rates, weights, values, at), std::logical_not<>());
      },
      1);
}

std::uint64_t sum_over_trees(const WeightedGraph& rates, const EliminationPlan& plan,
                             std::span<const std::uint64_t> weights, const ModularPoint& at) {
  const PointArithmetic arithmetic{at};
  Elimination<std::uint64_t, std::uint64_t> elimination(rates, plan);
  elimination.factor(arithmetic, weights);
  std::uint64_t product = 1;
  for (const std::uint64_t inverse : elimination.inverses()) product = at.multiply(product, inverse);
  return at.inverse(product);
}

std::vector<std::uint64_t> masses_at(const WeightedGraph& rates, const EliminationPlan& plan,
                                     std::span<const std::uint64_t> weights, const ModularPoint& at) {
  const PointArithmetic arithmetic{at};
  Elimination<std::uint64_t, std::uint64_t> elimination(rates, plan);
  std::vector<std::uint64_t> masses(rates.size(), 1);
  elimination.factor(arithmetic, weights);
  elimination.solve(arithmetic, weights, masses);
  return masses;
}

bool certifies_readings(const WeightedGraph& rates, const EliminationPlan& plan,
                        std::span<const std::vector<WeightedGraph::Edge>> readings,
                        std::span<const RationalFunction> values) {
  HashStream words = challenge("readings", rates, values);
  Digest digest("readings");
  for (const std::vector<WeightedGraph::Edge>& reading : readings)
    digest.add(std::as_bytes(std::span(reading)));
  const std::array seed{words(), words(), words(), words()};
  digest.add(std::as_bytes(std::span(seed)));
  words = digest.finish();
  return holds_at_random_points(
      words,
      [&](ModularPoint& at) {
        const std::vector<std::uint64_t> weights = at(rates.weights().all());
        const std::vector<std::uint64_t> claimed = at(values);
        const PointArithmetic arithmetic{at};
        const std::vector<std::uint64_t> masses = masses_at(rates, plan, weights, at);
        std::vector<std::uint64_t> found(readings.size());
        for (std::size_t i = 0; i < readings.size(); ++i) {
          for (const auto [vertex, weight] : readings[i])
            arithmetic.add_product(found[i], weights[weight], masses[vertex]);
          if (at.multiply(found[i], claimed[0]) != at.multiply(found[0], claimed[i])) return false;
        }
        return claimed[0] != 0 && found[0] != 0;
      },
      1);
}

}  // namespace mkc
