// Solve exactly at one point whose coordinates are long. If the masses are products, so is the ratio of two
// neighbours there, and a long value that all but divides it betrays a factor. The certificate has the last
// word.

#include "runtime/solver/exact_solvers.h"

#include <algorithm>
#include <set>

#include "runtime/algebra/rational_point.h"
#include "runtime/algebra/residues.h"
#include "runtime/solver/certificate.h"
#include "runtime/solver/spanning_tree.h"
#include "runtime/support/random.h"

namespace mkc {
namespace {

constexpr std::uint64_t kCoordinateBits = 52;
/// In the ratio of two neighbours.
constexpr std::uint64_t kMostFactors = 40;

/// A polynomial, and the numerator of its value at the point.
struct Suspect {
  RationalFunction polynomial;
  Rational value;
};

/// Whether `value` divides `integer`, but for a factor of `slack` bits that may have cancelled.
bool nearly_divides(const Rational& value, const Rational& integer, std::uint64_t slack) {
  return (value / gcd(integer, value)).bits() <= slack;
}

/// The factors of the rates and of some of their sums.
std::set<FactorId> factors_of_rates(const WeightedGraph& rates) {
  constexpr std::size_t kFewRates = 7;
  constexpr std::size_t kMostSums = 2'000;
  std::set<std::vector<WeightId>> sums;
  std::set<WeightId> used;
  for (Vertex from = 0; from < rates.size() && sums.size() < kMostSums; ++from) {
    std::vector<WeightId> row;
    for (const auto [to, weight] : rates.edges(from)) {
      if (to == from) continue;
      row.push_back(weight);
      if (used.insert(weight).second) sums.insert({weight});
    }
    std::ranges::sort(row);
    sums.insert(row);
  }
  for (unsigned subset = 1; used.size() <= kFewRates && subset >> used.size() == 0; ++subset) {
    std::vector<WeightId> part;
    std::ranges::copy_if(used, std::back_inserter(part),
                         [place = 0U, subset](WeightId) mutable { return (subset >> place++ & 1U) != 0; });
    sums.insert(part);
  }
  std::set<FactorId> factors;
  for (const std::vector<WeightId>& ids : sums) {
    std::vector<RationalFunction> terms;
    for (const WeightId id : ids) terms.push_back(rates.weights()[id]);
    const RationalFunction total = sum(terms).tidied();
    for (const Power& power : total.powers()) factors.insert(power.factor);
  }
  return factors;
}

class Guesser {
 public:
  Guesser(const WeightedGraph& rates, FieldPointer field, Budget& budget)
      : rates_(rates), field_(std::move(field)), budget_(budget) {
    Random random(3);
    const std::size_t count = field_->variables().size();
    // The coordinates sum to less than 1, so that they may be probabilities.
    denominator_ = static_cast<std::int64_t>(
        next_prime((count + 1) << kCoordinateBits | random.below(1ULL << kCoordinateBits)));
    for (std::size_t i = 0; i < count; ++i)
      numerators_.push_back(static_cast<std::int64_t>((1ULL << (kCoordinateBits - 1)) +
                                                      random.below(1ULL << (kCoordinateBits - 1))));
  }

  std::optional<std::vector<RationalFunction>> run() {
    std::vector<Rational> coordinates;
    for (const std::int64_t numerator : numerators_) coordinates.emplace_back(numerator, denominator_);
    RationalPoint at(std::move(coordinates));
    std::vector<RationalFunction> weights;
    for (const RationalFunction& weight : rates_.weights().all()) weights.emplace_back(at(weight));
    const WeightedGraph numeric = rates_.with_weights(weights);
    if (numeric.edge_count() < rates_.edge_count()) return {};
    std::optional<std::vector<RationalFunction>> masses =
        solve_by_refinement(numeric, kMostFactors * kCoordinateBits, budget_);
    if (!masses) return {};

    const std::vector<std::pair<Vertex, Vertex>> tree = spanning_tree(rates_);
    WeightTable ratios;
    std::vector<WeightId> ratio_of;
    for (const auto& [from, to] : tree)
      ratio_of.push_back(ratios.intern((*masses)[to].coefficient() / (*masses)[from].coefficient()));
    if (!collect(ratios)) return {};
    suspects_.push_back({1, denominator_});
    for (const FactorId factor : factors_of_rates(rates_)) {
      const RationalFunction polynomial = RationalFunction::product_of(field_, {{factor, 1}});
      if (const Rational value = at(polynomial).numerator(); is_suspect(value))
        suspects_.push_back({polynomial, value});
    }
    std::vector<FactorId> chosen;
    try_sums(chosen, 0);

    std::vector<RationalFunction> products;
    for (const RationalFunction& ratio : ratios.all()) {
      if (products.emplace_back(product_for(ratio.coefficient())).is_zero()) return {};
    }
    (*masses)[0] = 1;
    for (std::size_t i = 0; i < tree.size(); ++i)
      (*masses)[tree[i].second] = (*masses)[tree[i].first] * products[ratio_of[i]];
    return certifies_balance(rates_, *masses) ? std::move(masses) : std::nullopt;
  }

 private:
  /// Finds `multiple_`. False if it grows too long for the ratios to share their factors.
  bool collect(const WeightTable& ratios) {
    constexpr std::uint64_t kLongest = 2'000 * kCoordinateBits;
    for (const RationalFunction& ratio : ratios.all()) {
      for (const Rational& part : {ratio.coefficient().numerator(), ratio.coefficient().denominator()})
        multiple_ = multiple_ * (part / gcd(multiple_, part));
      if (multiple_.bits() > kLongest) return false;
    }
    return true;
  }

  bool is_suspect(const Rational& value) {
    budget_.spend(Limit::Work, 500 + multiple_.bits() / 16, "a product form was being sought");
    return value.bits() > kCoordinateBits - 8 && nearly_divides(value, multiple_, 16);
  }

  /// Tries each sum of variables that begins with `chosen`: alone, added to 1, and taken from 1.
  void try_sums(std::vector<FactorId>& chosen, std::int64_t total) {
    for (const std::int64_t constant : {0, 1, -1}) {
      if (chosen.empty() || !is_suspect(total + constant * denominator_)) continue;
      std::vector<RationalFunction> terms{constant};
      for (const FactorId variable : chosen) terms.push_back(RationalFunction::variable(field_, variable));
      suspects_.push_back({sum(terms), total + constant * denominator_});
    }
    // Of many variables, only pairs and runs are tried.
    constexpr std::size_t kFewVariables = 16;
    const std::size_t first = chosen.empty() ? 0 : chosen.back() + 1;
    const bool is_run = !chosen.empty() && first - chosen[0] == chosen.size();
    const std::size_t last = numerators_.size() <= kFewVariables || chosen.size() < 2 ? numerators_.size()
                             : is_run ? std::min(first + 1, numerators_.size())
                                      : first;
    for (std::size_t variable = first; variable < last; ++variable) {
      chosen.push_back(static_cast<FactorId>(variable));
      try_sums(chosen, total + numerators_[variable]);
      chosen.pop_back();
    }
  }

  /// Returns 0 if more than a short constant is left over.
  RationalFunction product_for(Rational ratio) const {
    constexpr std::uint64_t kShort = 28;
    RationalFunction product = 1;
    for (const std::uint64_t slack : {1, 12, 24}) {
      for (const auto& [polynomial, value] : suspects_) {
        if (ratio.bits() <= kShort) break;
        budget_.spend(Limit::Work, 1'000 + ratio.bits(), "a product form was being sought");
        for (; nearly_divides(value, ratio.numerator(), slack); ratio = ratio / value)
          product = product * polynomial;
        for (; nearly_divides(value, ratio.denominator(), slack); ratio = ratio * value)
          product = product / polynomial;
      }
    }
    return ratio.bits() <= kShort ? product * ratio : 0;
  }

  const WeightedGraph& rates_;
  FieldPointer field_;
  Budget& budget_;
  std::vector<std::int64_t> numerators_;
  std::int64_t denominator_;  ///< Of all coordinates. It is a prime.
  Rational multiple_ = 1;     ///< Of both parts of every ratio.
  std::vector<Suspect> suspects_;
};

}  // namespace

std::optional<std::vector<RationalFunction>> solve_product_form(const WeightedGraph& rates, Budget& budget) {
  // Sums of coordinates must fit a word.
  constexpr std::size_t kMostVariables = 250;
  const FieldPointer field = rates.field();
  if (!field || field->variables().size() > kMostVariables) return {};
  std::optional<std::vector<RationalFunction>> masses;
  try {
    budget.attempt({{Limit::Work, 20'000'000 + 100'000 * std::uint64_t{rates.edge_count()}}},
                   [&] { masses = Guesser(rates, field, budget).run(); });
  } catch (const DivisionByZero&) {
    return {};  // The point is a pole.
  }
  return masses;
}

}  // namespace mkc
