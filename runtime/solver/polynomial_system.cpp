#include "runtime/solver/polynomial_system.h"

#include <algorithm>
#include <numeric>
#include <set>

namespace mkc {
namespace {

std::uint64_t degree_of(const Term& term) {
  return std::accumulate(term.exponents.begin(), term.exponents.end(), std::uint64_t{0});
}

/// The variables in the weights of `graph`, or more than `most` of them.
std::vector<FactorId> variables_of(const WeightedGraph& graph, FunctionField& field, std::size_t most) {
  std::set<FactorId> variables;
  std::set<FactorId> factors;
  const auto note = [&](const Polynomial& polynomial) {
    const std::vector<std::int64_t>& degrees = polynomial.degrees();
    for (FactorId variable = 0; variable < degrees.size(); ++variable) {
      if (degrees[variable] > 0) variables.insert(variable);
    }
  };
  for (const RationalFunction& weight : graph.weights().all()) {
    if (variables.size() > most) break;
    if (weight.cofactor()) note(weight.cofactor());
    for (const Power& power : weight.powers()) {
      if (factors.insert(power.factor).second) note(field.factor(power.factor));
    }
  }
  return {variables.begin(), variables.end()};
}

/// The greatest sum of `measure`, a function of a term, over one term from each row but one.
std::uint64_t tree_bound(const PolynomialSystem& system, const auto& measure) {
  std::vector<std::uint64_t> of_weight(system.weights().size());
  for (std::size_t id = 0; id < of_weight.size(); ++id) {
    for (const Term& term : system.weights()[id]) of_weight[id] = std::max(of_weight[id], measure(term));
  }
  std::uint64_t total = 0;
  std::uint64_t least = UINT64_MAX;
  for (Vertex from = 0; from < system.graph().size(); ++from) {
    std::uint64_t of_row = 0;
    for (const WeightId id : system.graph().weight_ids(from)) of_row = std::max(of_row, of_weight[id]);
    total += of_row;
    least = std::min(least, of_row);
  }
  return total - least;
}

}  // namespace

std::optional<PolynomialSystem> PolynomialSystem::of(const ClearedRates& rates) {
  constexpr std::size_t kMostVariables = 16;
  constexpr std::uint64_t kHighestDegree = 1U << 22U;
  PolynomialSystem system(rates);
  system.variables_ = variables_of(rates.graph(), *rates.field(), kMostVariables);
  if (system.axes() > kMostVariables) return std::nullopt;
  system.expand_weights();
  system.bound_trees();
  system.dehomogenise();
  if (system.tree_degrees_.total > kHighestDegree) return std::nullopt;
  return system;
}

void PolynomialSystem::expand_weights() {
  Term term;
  std::uint64_t count = 0;
  for (const RationalFunction& weight : graph().weights().all()) {
    const Polynomial polynomial = to_polynomial(weight, field());
    field()->ring()->budget().check(Limit::Terms, count += polynomial.term_count(),
                                    "the rates were being multiplied out");
    std::vector<Term>& terms = weights_.emplace_back(polynomial.term_count());
    for (std::size_t i = 0; i < terms.size(); ++i) {
      polynomial.read_term(i, term);
      terms[i].coefficient = term.coefficient;
      for (const FactorId variable : variables_) terms[i].exponents.push_back(term.exponents[variable]);
    }
  }
}

void PolynomialSystem::bound_trees() {
  for (std::size_t axis = 0; axis < axes(); ++axis)
    tree_degrees_.each.push_back(tree_bound(*this, [&](const Term& term) { return term.exponents[axis]; }));
  tree_degrees_.total = tree_bound(*this, degree_of);
  std::vector<Rational> norms(weights_.size());
  for (std::size_t id = 0; id < norms.size(); ++id) {
    for (const Term& term : weights_[id]) norms[id] += term.coefficient.abs();
  }
  for (Vertex from = 0; from < graph().size(); ++from) {
    Rational norm;
    for (const WeightId id : graph().weight_ids(from)) norm += norms[id];
    tree_bits_ += static_cast<double>((norm - 1).bits());
  }
}

void PolynomialSystem::dehomogenise() {
  if (axes() == 1) return;
  std::vector<std::uint64_t> row_degrees;
  for (Vertex from = 0; from < graph().size(); ++from) {
    const std::span<const WeightId> ids = graph().weight_ids(from);
    const std::uint64_t degree = ids.empty() ? 0 : degree_of(weights_[ids.front()].front());
    for (const WeightId id : ids) {
      for (const Term& term : weights_[id]) {
        if (degree_of(term) != degree) return;
      }
    }
    row_degrees.push_back(degree);
  }
  row_degrees_ = std::move(row_degrees);
  std::vector<std::uint64_t>& each = tree_degrees_.each;
  const auto longest = std::max_element(each.begin(), each.end()) - each.begin();
  dropped_ = variables_[longest];
  variables_.erase(variables_.begin() + longest);
  each.erase(each.begin() + longest);
  for (std::vector<Term>& terms : weights_) {
    for (Term& term : terms) term.exponents.erase(term.exponents.begin() + longest);
  }
  tree_degrees_.total = tree_bound(*this, degree_of);
}

MonomialList PolynomialSystem::monomials(const Grid& grid, std::uint64_t row_degree) const {
  // Flows are homogeneous of one degree, so a mass makes up for what its row lacks.
  const std::uint64_t degree =
      dropped_
          ? grid.degrees().total + *std::max_element(row_degrees_.begin(), row_degrees_.end()) - row_degree
          : 0;
  return {field()->ring(), grid.size(), [&](std::size_t point, Exponents& exponents) {
            std::uint64_t rest = degree;
            for (std::size_t axis = 0; axis < axes(); ++axis)
              rest -= exponents[variables_[axis]] = grid.exponents(static_cast<Grid::Point>(point))[axis];
            if (dropped_) exponents[*dropped_] = rest;
          }};
}

}  // namespace mkc
