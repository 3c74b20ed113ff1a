#include "runtime/solver/polynomial_system.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <unordered_map>

namespace mkc {
namespace {

std::vector<double> row_maxima(const WeightedGraph& graph, const std::vector<double>& of_weight) {
  std::vector<double> maxima(graph.size());
  for (Vertex from = 0; from < graph.size(); ++from) {
    for (const WeightId id : graph.weight_ids(from)) maxima[from] = std::max(maxima[from], of_weight[id]);
  }
  return maxima;
}

}  // namespace

std::optional<PolynomialSystem> PolynomialSystem::of(const ClearedRates& rates) {
  constexpr std::uint64_t kHighestDegree = 1U << 22U;
  PolynomialSystem system(rates);
  if (!system.collect_factors()) return std::nullopt;
  system.bound_trees();
  system.dehomogenise();
  if (system.tree_degrees_.total > kHighestDegree) return std::nullopt;
  return system;
}

bool PolynomialSystem::add_factor(const Polynomial& polynomial) {
  constexpr std::size_t kMostVariables = 16;
  for (FactorId variable = 0; variable < polynomial.degrees().size(); ++variable) {
    if (polynomial.degrees()[variable] == 0 || std::ranges::count(variables_, variable) > 0) continue;
    if (axes() == kMostVariables) return false;
    variables_.push_back(variable);
  }
  Term term;
  std::vector<Term>& terms = factors_.emplace_back(polynomial.term_count());
  for (std::size_t i = 0; i < terms.size(); ++i) {
    polynomial.read_term(i, term);
    terms[i].coefficient = term.coefficient;
    for (const FactorId variable : variables_) terms[i].exponents.push_back(term.exponents[variable]);
  }
  return true;
}

bool PolynomialSystem::collect_factors() {
  std::unordered_map<FactorId, FactorId> numbers;
  for (const RationalFunction& weight : graph().weights().all()) {
    Powers& powers = weights_.emplace_back();
    for (const auto& [factor, exponent] : weight.powers()) {
      const auto [entry, is_new] = numbers.try_emplace(factor, factors_.size());
      if (is_new && !add_factor(field()->factor(factor))) return false;
      powers.push_back({entry->second, exponent});
    }
    if (!weight.cofactor()) continue;
    powers.push_back({static_cast<FactorId>(factors_.size()), 1});
    if (!add_factor(weight.cofactor())) return false;
  }
  for (std::vector<Term>& terms : factors_) {
    for (Term& term : terms) term.exponents.resize(axes());
  }
  return true;
}

std::vector<double> PolynomialSystem::of_weights(const std::vector<double>& of_factor) const {
  std::vector<double> sums(weights_.size());
  for (std::size_t id = 0; id < sums.size(); ++id) {
    for (const auto& [factor, exponent] : weights_[id])
      sums[id] += static_cast<double>(exponent) * of_factor[factor];
  }
  return sums;
}

std::uint64_t PolynomialSystem::tree_bound(const std::function<std::uint64_t(const Term&)>& measure) const {
  std::vector<double> of_factor(factors_.size());
  for (std::size_t i = 0; i < factors_.size(); ++i) {
    for (const Term& term : factors_[i])
      of_factor[i] = std::max(of_factor[i], static_cast<double>(measure(term)));
  }
  const std::vector<double> of_weight = of_weights(of_factor);
  const std::vector<double> of_row = row_maxima(graph(), of_weight);
  return work_units(std::accumulate(of_row.begin(), of_row.end(), most_in_readings(of_weight)) -
                    std::ranges::min(of_row));
}

double PolynomialSystem::most_in_readings(const std::vector<double>& of_weight) const {
  double most = 0;
  for (const std::vector<WeightedGraph::Edge>& reading : readings()) {
    for (const WeightedGraph::Edge edge : reading) most = std::max(most, of_weight[edge.weight]);
  }
  return most;
}

void PolynomialSystem::bound_trees() {
  for (std::size_t axis = 0; axis < axes(); ++axis)
    tree_degrees_.each.push_back(tree_bound([&](const Term& term) { return term.exponents[axis]; }));
  tree_degrees_.total = tree_bound(&Term::degree);
  // No coefficient exceeds the product, over the rows, of the sums of their coefficients.
  const auto bits_of = [](const Rational& norm) {
    return norm.is_one() ? 0 : static_cast<double>((norm - 1).bits());
  };
  std::vector<double> bits;
  for (const std::vector<Term>& terms : factors_) {
    Rational norm;
    for (const Term& term : terms) norm += term.coefficient.abs();
    bits.push_back(bits_of(norm));
  }
  bits = of_weights(bits);
  for (WeightId id = 0; id < bits.size(); ++id)
    bits[id] += bits_of(graph().weights()[id].coefficient().abs());
  if (!readings().empty())
    tree_bits_ = most_in_readings(bits) + std::log2(static_cast<double>(graph().size())) + 1;
  bits = row_maxima(graph(), bits);
  for (Vertex from = 0; from < graph().size(); ++from)
    tree_bits_ += bits[from] + static_cast<double>(std::bit_width(graph().successors(from).size() - 1));
}

std::optional<std::vector<double>> PolynomialSystem::output_degrees() const {
  std::vector<double> degrees;
  for (const std::vector<Term>& terms : factors_) {
    const std::int64_t degree = terms.front().degree();
    if (std::ranges::any_of(terms, [&](const Term& term) { return term.degree() != degree; })) return {};
    degrees.push_back(static_cast<double>(degree));
  }
  degrees = of_weights(degrees);
  std::vector<double> of_mass = row_maxima(graph(), degrees);
  for (Vertex from = 0; from < graph().size(); ++from) {
    for (const WeightId id : graph().weight_ids(from)) {
      if (degrees[id] != of_mass[from]) return {};
    }
    // Flows are homogeneous of one degree, so a mass makes up for what its row lacks.
    of_mass[from] = -of_mass[from];
  }
  if (readings().empty()) return of_mass;
  std::vector<double> of_reading;
  for (const std::vector<WeightedGraph::Edge>& reading : readings()) {
    const auto degree = [&](WeightedGraph::Edge edge) { return of_mass[edge.to] + degrees[edge.weight]; };
    of_reading.push_back(reading.empty() ? 0 : degree(reading[0]));
    if (std::ranges::any_of(reading, [&](auto edge) { return degree(edge) != of_reading.back(); })) return {};
  }
  return of_reading;
}

void PolynomialSystem::dehomogenise() {
  const std::optional<std::vector<double>> degrees = axes() > 1 ? output_degrees() : std::nullopt;
  if (!degrees) return;
  const double least = std::ranges::min(*degrees);
  for (const double degree : *degrees) excesses_.push_back(work_units(degree - least));
  std::vector<std::uint64_t>& each = tree_degrees_.each;
  const auto longest = std::max_element(each.begin(), each.end()) - each.begin();
  dropped_ = variables_[longest];
  variables_.erase(variables_.begin() + longest);
  each.erase(each.begin() + longest);
  for (std::vector<Term>& terms : factors_) {
    for (Term& term : terms) term.exponents.erase(term.exponents.begin() + longest);
  }
  tree_degrees_.total = tree_bound(&Term::degree);
}

MonomialList PolynomialSystem::monomials(const Grid& grid, std::uint64_t excess) const {
  const std::uint64_t degree = grid.degrees().total + excess;
  return {field()->ring(), grid.size(), [&](std::size_t point, Exponents& exponents) {
            std::uint64_t rest = degree;
            for (std::size_t axis = 0; axis < axes(); ++axis)
              rest -= exponents[variables_[axis]] = grid.exponents(static_cast<Grid::Point>(point))[axis];
            if (dropped_) exponents[*dropped_] = rest;
          }};
}

}  // namespace mkc
