// The lanes run across the points of the grid, or across primes if there is no parameter.

#include "runtime/spectrum/minimal_polynomial.h"

#include <algorithm>
#include <cmath>

#include "runtime/algebra/reduction.h"
#include "runtime/algebra/residues.h"
#include "runtime/solver/interpolation.h"
#include "runtime/spectrum/wiedemann.h"
#include "runtime/support/parallel.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

ChineseRemainders remainders_for(std::span<const std::uint32_t> primes) {
  std::vector<ChineseRemainders::Modulus> moduli;
  for (const std::uint32_t prime : primes) moduli.push_back({prime, 1});
  return ChineseRemainders(std::move(moduli));
}

}  // namespace

struct MinimalPolynomial::Round {
  std::vector<PrimeField> fields;
  MixedLanes lanes;
  std::uint64_t seed;
  std::vector<Residue> origin;
  std::vector<Lanes> coefficients;  ///< Of each term in turn.
  /// For each batch of lanes, by the power of t. The last is 0 in an unlucky lane.
  std::vector<std::vector<Lanes>> values;
};

MinimalPolynomial::MinimalPolynomial(const ClearedMatrix& matrix, RandomChoices& choices)
    : matrix_(matrix), choices_(choices), budget_(matrix.ring->budget()) {
  std::vector<std::uint64_t> highest(matrix.variable());
  const auto add = [&](const Polynomial& polynomial) {
    polynomials_.push_back(polynomial.terms());
    for (std::size_t i = 0; i < highest.size(); ++i)
      highest[i] = std::max<std::uint64_t>(highest[i], polynomial.degrees()[i]);
  };
  for (const auto& [above, below] : matrix.entries) {
    add(above);
    add(below);
  }
  std::ranges::for_each(matrix.denominators, add);
  for (std::size_t i = 0; i < highest.size(); ++i) {
    if (highest[i] == 0) continue;
    axes_.push_back(i);
    highest_.push_back(highest[i]);
  }
  budget_.spend(Limit::Work, work_units(wiedemann_cost(matrix.pattern, matrix.size())),
                [&] { return "a characteristic polynomial has degree " + grouped(matrix.size()); });
  Round round = begin_round(kLanes, 1);
  sample(round, nullptr, 0);
  degree_ = round.values[0].size() - 1;
  first_prime_ = round.fields[0].prime();
  for (const Lanes& value : round.values[0]) first_image_.push_back(round.fields[0].decode(value[0]));
  bound_degrees();
}

// A matrix of integers has no other rational eigenvalues than integers, and they are no larger than its rows.
std::vector<Rational> MinimalPolynomial::likely_roots() const {
  if (!axes_.empty() || first_image_.back() == 0) return {};
  std::vector<Rational> entries;
  Rational unit = 1;
  for (std::size_t i = 0; i < matrix_.entries.size(); ++i) {
    if (polynomials_[2 * i].empty()) return {};
    entries.push_back((polynomials_[2 * i][0].coefficient / polynomials_[2 * i + 1][0].coefficient).abs());
    if ((unit = gcd(unit, entries.back())) * first_prime_ < 1) return {};
  }
  Rational largest;
  for (Vertex row = 0; row < matrix_.size(); ++row) {
    Rational size;
    for (const WeightId id : matrix_.pattern.weight_ids(row)) size += entries[id];
    largest = std::max(largest, size);
  }
  if (2 * largest >= unit * first_prime_) return {};
  budget_.spend(Limit::Work, 50'000 * degree_, "the roots of a characteristic polynomial were being sought");
  std::vector<Rational> roots;
  for (const std::uint64_t root : roots_modulo(first_image_, first_prime_))
    roots.push_back(unit *
                    least_residue(static_cast<std::int64_t>(root) * residue(unit.denominator(), first_prime_),
                                  first_prime_));
  std::ranges::sort(roots);
  if (roots.empty() || roots.size() < degree_ || -roots.front() > largest || roots.back() > largest)
    return {};
  return roots;
}

void MinimalPolynomial::bound_degrees() {
  // A term of the determinant takes one entry from each row, and an eigenvalue has no higher degree than an
  // entry.
  const auto bound = [&](const auto& degree_of) {
    std::vector<std::int64_t> excess;
    for (const auto& [above, below] : matrix_.entries) excess.push_back(degree_of(above) - degree_of(below));
    std::int64_t cleared = 0;
    std::int64_t by_rows = 0;
    std::int64_t steepest = 0;
    for (Vertex row = 0; row < matrix_.size(); ++row) {
      std::int64_t own = 0;
      for (const WeightId id : matrix_.pattern.weight_ids(row)) own = std::max(own, excess[id]);
      cleared += degree_of(matrix_.denominators[matrix_.denominator_of[row]]);
      by_rows += own;
      steepest = std::max(steepest, own);
    }
    return static_cast<std::uint64_t>(cleared +
                                      std::min(by_rows, steepest * static_cast<std::int64_t>(degree_)));
  };
  degrees_.total = bound([](const Polynomial& polynomial) { return polynomial.degree(); });
  budget_.check(Limit::Degree, degrees_.total, "the coefficients of a characteristic polynomial may pass it");
  for (const std::size_t axis : axes_)
    degrees_.each.push_back(bound([&](const Polynomial& polynomial) { return polynomial.degrees()[axis]; }));
}

double MinimalPolynomial::round_cost() const {
  double terms = 0;
  for (const std::vector<Term>& polynomial : polynomials_)
    terms += static_cast<double>(polynomial.size()) + 10;
  const double batch =
      wiedemann_cost(matrix_.pattern, degree_) + 40 * terms * static_cast<double>(1 + axes_.size());
  if (axes_.empty()) return batch;
  return batch * std::ceil(degrees_.monomials() / kLanes) +
         4 * interpolation_cost(degrees_, static_cast<Vertex>(degree_ + 1));
}

double MinimalPolynomial::cost() const {
  // The coefficients have a bit or more for each root.
  return round_cost() * (2 + static_cast<double>(degree_) / (axes_.empty() ? 31 * kLanes : 31));
}

MinimalPolynomial::Round MinimalPolynomial::begin_round(std::size_t primes, std::size_t points) {
  std::vector<PrimeField> fields;
  while (fields.size() < primes) fields.push_back(choices_.prime());
  Round round{fields, MixedLanes(fields), choices_.below(UINT64_MAX)};
  for (std::size_t axis = 0; axis < axes_.size(); ++axis)
    round.origin.push_back(static_cast<Residue>(choices_.below(1U << 30U)));
  for (const std::vector<Term>& polynomial : polynomials_) {
    for (const Term& term : polynomial) {
      Lanes& lanes = round.coefficients.emplace_back();
      for (std::size_t i = 0; i < kLanes; ++i)
        lanes[i] = i < primes ? fields[i].encode(residue(term.coefficient, fields[i].prime())) : lanes[0];
    }
  }
  round.values.resize(lanes_for(points));
  return round;
}

void MinimalPolynomial::sample(Round& round, const Grid* grid, std::size_t batch) const {
  const MixedLanes& lanes = round.lanes;
  std::vector<std::vector<Lanes>> powers(axes_.size(), {lanes.one()});
  for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
    Lanes coordinate;
    coordinate.fill(round.origin[axis]);
    for (std::size_t i = 0; grid != nullptr && i < kLanes; ++i) {
      const auto point =
          static_cast<Grid::Point>(std::min<std::size_t>(batch * kLanes + i, grid->size() - 1));
      coordinate[i] = lanes.field(i).plus(coordinate[i], lanes.field(i).encode(grid->exponents(point)[axis]));
    }
    while (powers[axis].size() <= highest_[axis])
      powers[axis].push_back(lanes.times(powers[axis].back(), coordinate));
  }
  std::vector<Lanes> values;
  const Lanes* coefficient = round.coefficients.data();
  for (const std::vector<Term>& polynomial : polynomials_) {
    LaneSums sum{};
    for (const Term& term : polynomial) {
      Lanes monomial = lanes.one();
      for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
        if (const std::uint64_t exponent = term.exponents[axes_[axis]])
          monomial = lanes.times(monomial, powers[axis][exponent]);
      }
      lanes.add_product(sum, monomial, *coefficient++);
    }
    values.push_back(lanes.value_of(sum));
  }
  // Montgomery's trick inverts all the denominators for the price of one.
  std::vector<Lanes> weights(matrix_.entries.size());
  Lanes product = lanes.one();
  for (std::size_t i = 0; i < weights.size(); ++i) {
    weights[i] = lanes.times(values[2 * i], product);
    product = lanes.times(product, values[2 * i + 1]);
  }
  product = lanes.inverse(product);
  for (std::size_t i = weights.size(); i-- > 0;) {
    weights[i] = lanes.times(weights[i], product);
    product = lanes.times(product, values[2 * i + 1]);
  }
  std::vector<Lanes>& found = round.values[batch] =
      minimal_polynomials(lanes, matrix_.pattern, weights, round.seed);
  Lanes unit = lanes.inverse(found.back());
  for (const std::uint32_t denominator : matrix_.denominator_of)
    unit = lanes.times(unit, values[2 * weights.size() + denominator]);
  for (Lanes& value : found) value = lanes.times(value, unit);
}

void MinimalPolynomial::add_primes(const Grid* grid) {
  // With numbers, one round is one task, so two keep two threads busy.
  const std::size_t points = grid != nullptr ? grid->size() : 1;
  std::vector<Round> rounds;
  while (rounds.size() < (grid != nullptr ? 1 : 2))
    rounds.push_back(begin_round(grid != nullptr ? 1 : kLanes, points));
  const double work = round_cost() * static_cast<double>(rounds.size());
  budget_.spend(Limit::Work, work_units(work),
                [&] { return "a characteristic polynomial had taken " + counted(primes_.size(), "prime"); });
  const std::size_t batches = lanes_for(points);
  const unsigned workers = workers_for(budget_, rounds.size() * batches, work);
  parallel_for(workers, rounds.size() * batches, [&](unsigned /*worker*/, std::size_t task) {
    sample(rounds[task / batches], grid, task % batches);
  });
  const auto width = static_cast<Vertex>(degree_ + 1);
  for (const Round& round : rounds) {
    for (std::size_t lane = 0; lane < round.fields.size(); ++lane) {
      const PrimeField& field = round.fields[lane];
      ResidueTable table(width, static_cast<Grid::Point>(points));
      bool is_lucky = true;
      for (Grid::Point point = 0; is_lucky && point < points; ++point) {
        const std::vector<Lanes>& found = round.values[point / kLanes];
        is_lucky = found.size() == width && found.back()[lane + point % kLanes] != 0;
        for (Vertex k = 0; is_lucky && k < width; ++k) table.at(k, point) = found[k][lane + point % kLanes];
      }
      if (!is_lucky) continue;
      if (grid != nullptr)
        interpolate(field, *grid, round.origin, std::vector(points, field.one()), table,
                    supported_instruction_sets().back(), workers);
      primes_.push_back(field.prime());
      std::vector<std::uint32_t>& residues = residues_.emplace_back();
      for (Grid::Point point = 0; point < points; ++point) {
        for (Vertex k = 0; k < width; ++k) residues.push_back(field.decode(table.at(k, point)));
      }
    }
  }
}

// A random combination of the coefficients is about as long as the longest, and else it looks random.
bool MinimalPolynomial::has_enough_primes() const {
  constexpr std::uint64_t kSpareBits = 24;
  if (primes_.empty()) return false;
  std::vector<std::uint32_t> mixtures;
  for (std::size_t i = 0; i < primes_.size(); ++i) {
    Random random(1);
    std::uint64_t mixture = 0;
    for (const std::uint64_t each : residues_[i]) mixture += each * (1 + random() % 8);
    mixtures.push_back(static_cast<std::uint32_t>(mixture % primes_[i]));
  }
  ChineseRemainders remainders = remainders_for(primes_);
  return remainders.combine(mixtures).bits() + kSpareBits < remainders.product().bits();
}

Polynomial MinimalPolynomial::run() {
  const auto outlook = [&] {
    return "a characteristic polynomial has degree " + grouped(degree_) + " or more" +
           (axes_.empty() ? "" : ", in " + counted(axes_.size(), "free parameter"));
  };
  budget_.foresee(cost(), outlook);
  // Most of the grid lies above the degree of a given coefficient.
  budget_.check(Limit::Terms, work_units(degrees_.monomials() * static_cast<double>(degree_ + 1) / 8),
                outlook);
  std::optional<Grid> grid;
  if (!axes_.empty()) grid.emplace(degrees_);
  while (!has_enough_primes()) add_primes(grid ? &*grid : nullptr);
  ChineseRemainders remainders = remainders_for(primes_);
  std::vector<Term> terms;
  std::vector<std::uint32_t> column(primes_.size());
  for (std::size_t cell = 0; cell < residues_[0].size(); ++cell) {
    for (std::size_t i = 0; i < column.size(); ++i) column[i] = residues_[i][cell];
    if (std::ranges::max(column) == 0) continue;
    Term& term = terms.emplace_back(Term{remainders.combine(column), Exponents(matrix_.variable() + 1)});
    term.exponents.back() = cell % (degree_ + 1);
    for (std::size_t axis = 0; axis < axes_.size(); ++axis)
      term.exponents[axes_[axis]] = grid->exponents(static_cast<Grid::Point>(cell / (degree_ + 1)))[axis];
  }
  return Polynomial::from_terms(matrix_.ring, terms);
}

}  // namespace mkc
