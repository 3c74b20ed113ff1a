#include "runtime/solver/certificate.h"

#include <vector>

#include "runtime/algebra/function_digest.h"
#include "runtime/algebra/modular_point.h"

namespace mkc {
namespace {

/// Throws DivisionByZero if the point is a pole.
bool balances_at(ModularPoint at, const WeightedGraph& rates, std::span<const RationalFunction> masses) {
  const std::vector<std::uint64_t> weights = at(rates.weights().all());
  const std::vector<std::uint64_t> values = at(masses);
  std::vector<std::uint64_t> in(rates.size());
  std::vector<std::uint64_t> out(rates.size());
  bool has_mass = false;
  for (Vertex from = 0; from < rates.size(); ++from) {
    has_mass |= values[from] != 0;
    for (const auto [to, weight] : rates.edges(from)) {
      const std::uint64_t flow = at.multiply(values[from], weights[weight]);
      out[from] = at.add(out[from], flow);
      in[to] = at.add(in[to], flow);
    }
  }
  return has_mass && in == out;
}

}  // namespace

HashStream challenge(std::string_view purpose, const WeightedGraph& graph,
                     std::span<const RationalFunction> candidate) {
  Digest digest(purpose);
  graph.add_to(digest);
  add_functions(digest, graph.weights().all());
  add_functions(digest, candidate);
  return digest.finish();
}

bool certifies_balance(const WeightedGraph& rates, std::span<const RationalFunction> masses) {
  // Someone who tries input after input could get lucky at one point, but not at two.
  constexpr int kPoints = 2;
  HashStream words = challenge("balance", rates, masses);
  for (int passed = 0; passed < kPoints;) {
    try {
      if (!balances_at(ModularPoint(std::ref(words)), rates, masses)) return false;
      ++passed;
    } catch (const DivisionByZero&) {
      continue;  // A pole proves nothing.
    }
  }
  return true;
}

}  // namespace mkc
