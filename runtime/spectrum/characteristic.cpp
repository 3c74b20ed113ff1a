// The matrix is triangular by components, so each block is taken alone. A block that is small, or thin with
// many parameters, is expanded by minors. Any other gives its minimal polynomial, which is far shorter than
// the characteristic polynomial if the chain has symmetries, and has the same factors.

#include "runtime/spectrum/characteristic.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "runtime/algebra/factoring.h"
#include "runtime/algebra/homogeneous.h"
#include "runtime/algebra/reduction.h"
#include "runtime/graph/components.h"
#include "runtime/solver/certificate.h"
#include "runtime/spectrum/cleared_matrix.h"
#include "runtime/spectrum/minimal_polynomial.h"
#include "runtime/support/ensure.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Edges = std::vector<WeightedGraph::Edge>;

/// The mean of the roots of a polynomial in t alone, if the cubes of their distances from it add up to 0.
std::optional<Rational> centre_of(std::span<const Term> terms) {
  const auto degree = static_cast<std::int64_t>(terms[0].exponents.back());
  std::array<Rational, 4> top;
  for (const Term& term : terms) {
    const std::uint64_t place = degree - term.exponents.back();
    if (place < top.size()) top[place] = term.coefficient / terms[0].coefficient;
  }
  const Rational mean = -top[1] / degree;
  const Rational third = top[3] + mean * (degree - 2) * (top[2] + mean * top[1] * Rational(degree - 1, 3));
  return third.is_zero() ? std::optional(mean) : std::nullopt;
}

/// A walk on a line has roots that lie evenly about their mean. With the origin there, every other
/// coefficient is 0 and the rest are short.
std::vector<Factor> centred_factors(const ClearedMatrix& matrix, const Polynomial& polynomial) {
  const std::int64_t degree = polynomial.degrees().back();
  if (degree < 4 || std::ranges::count(polynomial.degrees(), 0) + 1 < std::ssize(polynomial.degrees()))
    return irreducible_factors(polynomial);
  std::vector<Term> terms = polynomial.terms();
  const std::optional<Rational> mean = centre_of(terms);
  if (!mean) return irreducible_factors(polynomial);
  const auto at_line = [&](const Polynomial& own, const Rational& slope, const Rational& shift) {
    const Polynomial image =
        Polynomial::combination(slope, Polynomial::variable(matrix.ring, matrix.variable()), shift,
                                Polynomial::constant(matrix.ring, 1));
    return own.composed(matrix.ring, std::vector(matrix.variable() + 1, image));
  };
  // The roots are stretched until their mean is whole.
  const Rational stretch = mean->denominator();
  for (Term& term : terms)
    term.coefficient =
        term.coefficient * stretch.pow(degree - static_cast<std::int64_t>(term.exponents.back()));
  const Polynomial centred =
      at_line(primitive_part(Polynomial::from_terms(matrix.ring, terms)), 1, mean->numerator());
  if (centred.content().exponents.back() > 0) return irreducible_factors(polynomial);
  std::vector<Factor> factors = cosine_factors(centred);
  if (factors.empty()) factors = irreducible_factors(centred);
  // The order must not show which of the two found them.
  if (degree >= kLeastCosineDegree) {
    std::ranges::sort(factors, {}, [](const Factor& factor) {
      std::vector<std::pair<Exponents, Rational>> key;
      Term term;
      for (std::size_t i = 0; i < factor.base.term_count(); ++i) {
        factor.base.read_term(i, term);
        key.emplace_back(term.exponents, term.coefficient);
      }
      return key;
    });
  }
  for (Factor& factor : factors)
    factor.base = primitive_part(at_line(factor.base, stretch, -mean->numerator()));
  return factors;
}

Polynomial line_through(const ClearedMatrix& matrix, const RationalFunction& root) {
  const auto [above, below] = matrix.fraction_of(root);
  return Polynomial::combination(1, below * Polynomial::variable(matrix.ring, matrix.variable()), -1, above);
}

/// The irreducible factors that hold t.
std::vector<Factor> factors_in_t(const ClearedMatrix& matrix, const Polynomial& whole,
                                 const Rational& likely) {
  const Polynomial t = Polynomial::variable(matrix.ring, matrix.variable());
  std::vector<Factor> factors;
  if (const std::uint64_t zeros = whole.content().exponents.back())
    factors.push_back({t, static_cast<std::int64_t>(zeros)});
  Polynomial rest = primitive_part(whole);
  const auto divide_by = [&](std::span<const Polynomial> divisors) {
    std::optional<Polynomial> quotient = rest.divided_by(Polynomial::product(divisors));
    if (!quotient) return false;
    rest = std::move(*quotient);
    for (const Polynomial& divisor : divisors) {
      const auto known = std::ranges::find(factors, divisor, &Factor::base);
      known != factors.end() ? known->exponent++ : factors.emplace_back(Factor{divisor, 0}).exponent++;
    }
    return true;
  };
  // What is left without its rational roots is mostly irreducible, and that is far quicker to show than to
  // factor.
  for (bool has_divided = !likely.is_zero(); has_divided;)
    has_divided = divide_by(std::array{line_through(matrix, matrix.scale * likely)});
  std::vector<Polynomial> divisors;
  for (const Rational& root : likely_rational_roots(rest, matrix.variable()))
    divisors.push_back(line_through(matrix, root));
  // Several at once are quicker than each alone, or than a product as long as the polynomial.
  constexpr std::size_t kAtOnce = 64;
  for (std::size_t i = 0; i < divisors.size(); i += kAtOnce)
    divide_by(std::span(divisors).subspan(i, std::min(kAtOnce, divisors.size() - i)));
  for (const Polynomial& divisor : divisors) {
    while (rest.degrees().back() > 0 && divide_by({&divisor, 1})) {
    }
  }
  if (rest.degrees().back() == 0) return factors;
  for (Factor& factor : centred_factors(matrix, primitive_part(rest))) {
    if (factor.base.degrees().back() > 0) factors.push_back(std::move(factor));
  }
  return factors;
}

struct LikelyFactors {
  std::vector<Factor> factors;
  bool are_guessed = false;
};

/// A long polynomial with short roots, as urns have, need not be found at all.
LikelyFactors factors_of(const ClearedMatrix& matrix, const Rational& likely, bool may_guess,
                         RandomChoices& choices) {
  constexpr std::size_t kLongPolynomial = 16;
  constexpr Vertex kSmall = 5;
  constexpr double kMostForMinors = 1e10;
  if (matrix.size() <= kSmall) return {factors_in_t(matrix, expand_by_minors(matrix), likely)};
  MinimalPolynomial minimal(matrix, choices);
  Polynomial expanded;
  if (matrix.pattern.variable_count() > 2) {
    matrix.ring->budget().attempt({{Limit::Work, work_units(std::min(minimal.cost() / 8, kMostForMinors))}},
                                  [&] { expanded = expand_by_minors(matrix); });
  }
  std::vector<Factor> factors;
  if (may_guess && minimal.degree() >= kLongPolynomial) {
    for (const Rational& root : minimal.likely_roots()) factors.push_back({line_through(matrix, root), 1});
  }
  const bool are_guessed = !factors.empty();
  if (!are_guessed) factors = factors_in_t(matrix, expanded ? expanded : minimal.run(), likely);
  if (!expanded && minimal.degree() < matrix.size()) find_multiplicities(matrix, factors, choices);
  return {std::move(factors), are_guessed};
}

std::vector<SpectralFactor> factors_of_block(const WeightedGraph& block, const FieldPointer& field,
                                             const Rational& likely) {
  if (block.size() == 1) return {SpectralFactor::linear(block.edge_count() == 0 ? 0 : block.weights()[0], 1)};
  // If the entries are homogeneous, one parameter can be 1 for now.
  const std::optional<Homogeneity> homogeneity = Homogeneity::of(block.weights().all());
  std::vector<RationalFunction> weights = block.weights().all();
  for (RationalFunction& weight : weights) weight = homogeneity ? homogeneity->flattened(weight) : weight;
  const WeightedGraph flat = block.with_weights(weights);
  const ClearedMatrix matrix(flat, field);
  Budget& budget = field->ring()->budget();
  constexpr std::uint64_t kMostTries = 4;
  for (std::uint64_t seed = 1;; ++seed) {
    RandomChoices choices(seed);
    std::vector<SpectralFactor> factors;
    const LikelyFactors found =
        factors_of(matrix, likely, seed == 1 && budget.plan().allows(Method::ShortRoots), choices);
    for (const auto& [base, exponent] : found.factors) {
      SpectralFactor& factor =
          factors.emplace_back(SpectralFactor{matrix.monic(base), static_cast<std::uint64_t>(exponent)});
      for (std::size_t k = 0; homogeneity && k < factor.degree(); ++k)
        factor.coefficients[k] =
            homogeneity->restored(factor.coefficients[k], static_cast<std::int64_t>(factor.degree() - k));
    }
    const bool is_right = certifies_spectrum(block, factors, budget);
    if (is_right && found.are_guessed) {
      budget.plan().record(Method::ShortRoots, factors.size(), [&] {
        return fmt::format("Read {} off their residues modulo one prime.",
                           counted(factors.size(), "rational eigenvalue"));
      });
    }
    if (is_right) return factors;
    ensure(seed < kMostTries, "the factors of a characteristic polynomial multiply to its determinant");
  }
}

}  // namespace

WeightedGraph matrix_of(const WeightedGraph& transitions, Time time) {
  if (time == Time::Discrete) return transitions;
  WeightedGraph matrix(transitions.weights());
  for (Vertex from = 0; from < transitions.size(); ++from) {
    Edges edges;
    std::vector<WeightId> rates;
    for (const WeightedGraph::Edge edge : transitions.edges(from)) {
      if (edge.to == from) continue;
      edges.push_back(edge);
      rates.push_back(edge.weight);
    }
    WeightTable& weights = matrix.weights();
    if (!rates.empty()) edges.push_back({from, weights.intern(-weights[weights.sum_of(rates)])});
    matrix.add_vertex(edges);
  }
  return matrix;
}

std::vector<std::pair<WeightedGraph, std::uint64_t>> blocks_of(const WeightedGraph& matrix) {
  const Components components(matrix);
  std::vector<std::pair<WeightedGraph, std::uint64_t>> blocks;
  std::map<std::vector<std::uint32_t>, std::size_t> known;
  for (std::uint32_t component = components.count(); component-- > 0;) {
    std::vector<std::uint32_t> cells;  // A row, a column and a weight for each.
    for (const Vertex from : components.members(component)) {
      for (const auto [to, weight] : matrix.edges(from)) {
        if (components.of(to) == component)
          cells.insert(cells.end(), {components.position(from), components.position(to), weight});
      }
    }
    const auto [entry, is_new] = known.try_emplace(cells, blocks.size());
    if (is_new) {
      WeightedGraph& block = blocks.emplace_back().first;
      std::map<WeightId, WeightId> ids;
      for (std::size_t i = 0; block.size() < components.members(component).size();) {
        Edges edges;
        for (; i < cells.size() && cells[i] == block.size(); i += 3) {
          if (!ids.contains(cells[i + 2]))
            ids[cells[i + 2]] = block.weights().intern(matrix.weights()[cells[i + 2]]);
          edges.push_back({cells[i + 1], ids[cells[i + 2]]});
        }
        block.add_vertex(edges);
      }
    }
    ++blocks[entry->second].second;
  }
  return blocks;
}

Spectrum characteristic_factors(const WeightedGraph& matrix, const FieldPointer& field,
                                const Rational& likely) {
  Spectrum spectrum;
  for (const auto& [block, count] : blocks_of(matrix)) {
    for (SpectralFactor& factor : factors_of_block(block, field, likely)) {
      factor.multiplicity *= count;
      spectrum.add(std::move(factor));
    }
  }
  return spectrum;
}

// Give each vertex an edge to a new root, so that its rates out add up to its entry of t minus the matrix.
// The determinant is then the sum over the spanning trees.
bool certifies_spectrum(const WeightedGraph& matrix, std::span<const SpectralFactor> factors,
                        Budget& budget) {
  const Vertex size = matrix.size();
  const auto first_leak = static_cast<WeightId>(matrix.weights().size());
  WeightedGraph rooted;
  for (std::int64_t id = 0; id < std::int64_t{first_leak} + size; ++id) rooted.weights().intern(id + 1);
  for (Vertex from = 0; from <= size; ++from) {
    Edges edges;
    if (from < size) {
      for (const WeightedGraph::Edge edge : matrix.edges(from)) edges.push_back(edge);
      edges.push_back({size, first_leak + from});
    }
    rooted.add_vertex(edges);
  }
  const EliminationPlan plan(rooted, size, budget);
  budget.spend(Limit::Work, 8 * plan.updates(), "a characteristic polynomial was about to be checked");
  std::vector<RationalFunction> candidate;
  for (const SpectralFactor& factor : factors) {
    candidate.insert(candidate.end(), factor.coefficients.begin(), factor.coefficients.end());
    candidate.emplace_back(static_cast<std::int64_t>(factor.multiplicity));
  }
  HashStream words = challenge("spectrum", matrix, candidate);
  return holds_at_random_points(words, [&](ModularPoint& at) {
    const std::uint64_t t = words() % at.prime();
    std::uint64_t product = 1;
    for (const SpectralFactor& factor : factors) {
      const std::vector<std::uint64_t> coefficients = at(factor.coefficients);
      std::uint64_t value = 1;
      for (std::size_t k = coefficients.size(); k-- > 0;)
        value = at.add(at.multiply(value, t), coefficients[k]);
      product = at.multiply(product, at.power(value, factor.multiplicity));
    }
    std::vector<std::uint64_t> weights = at(matrix.weights().all());
    for (Vertex from = 0; from < size; ++from) {
      std::uint64_t leak = t;
      for (const WeightId id : matrix.weight_ids(from)) leak = at.add(leak, at.negative(weights[id]));
      weights.push_back(leak);
    }
    return product == sum_over_trees(rooted, plan, weights, at);
  });
}

}  // namespace mkc
