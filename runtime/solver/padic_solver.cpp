// Dixon's lifting. Eliminate once modulo a prime p. The masses that balance the remaining flow modulo p are
// the next digit of the solution in base p; what they leave unbalanced is divisible by p, and is carried.
// When a random mixture of the masses has settled on a fraction, its denominator clears nearly all of them.

#include "runtime/solver/exact_solvers.h"

#include <algorithm>

#include <fmt/format.h>
#include "runtime/algebra/residues.h"
#include "runtime/solver/certificate.h"
#include "runtime/solver/elimination.h"
#include "runtime/solver/lane_arithmetic.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr unsigned kSpareBits = 24;
constexpr std::uint64_t kDigitsPerTerm = 100;

/// The solution with mass 1 at the root, digit by digit.
class Expansion {
 public:
  Expansion(const WeightedGraph& rates, const EliminationPlan& plan, const PrimeField& field,
            InstructionSet set)
      : rates_(rates),
        root_(plan.root()),
        field_(field),
        set_(set),
        elimination_(rates, plan),
        digits_(rates.size()) {
    const std::vector<RationalFunction>& weights = rates.weights().all();
    for (std::size_t id = 0; id < weights.size(); ++id) {
      const Rational& weight = weights[id].coefficient();
      const std::vector<std::uint32_t> digits = to_digits(weight, field.prime());
      while (weight_digits_.size() < digits.size()) weight_digits_.emplace_back(weights.size());
      for (std::size_t i = 0; i < digits.size(); ++i)
        weight_digits_[i][id] = weight.sign() * static_cast<std::int32_t>(digits[i]);
    }
    excess_.assign(weight_digits_.size(), std::vector<Flow>(rates.size()));
  }

  /// False if a pivot vanishes.
  bool start() {
    std::vector<Residue> weights;
    for (const RationalFunction& weight : rates_.weights().all())
      weights.push_back(field_.encode(residue(weight.coefficient(), field_.prime())));
    with_lanes(set_, field_, [&](const auto& lanes) { elimination_.factor(lanes.field(), weights); });
    send(root_, 1);
    return std::ranges::count(elimination_.inverses(), 0) == 0;
  }

  void extend() {
    const Flow prime = field_.prime();
    // The response is linear, so plain numbers need no encoding.
    std::vector<std::uint32_t> masses(rates_.size());
    for (Vertex vertex = 0; vertex < rates_.size(); ++vertex) {
      const Flow remainder = excess_[0][vertex] % prime;
      masses[vertex] = static_cast<std::uint32_t>(remainder < 0 ? remainder + prime : remainder);
    }
    with_lanes(set_, field_, [&](const auto& lanes) { elimination_.respond(lanes.field(), masses); });
    for (Vertex vertex = 0; vertex < rates_.size(); ++vertex) {
      if (vertex != root_) send(vertex, masses[vertex]);
      digits_[vertex].push_back(vertex != root_ ? masses[vertex] : digits_[vertex].empty() ? 1 : 0);
    }
    std::rotate(excess_.begin(), excess_.begin() + 1, excess_.end());
    for (Vertex vertex = 0; vertex < rates_.size(); ++vertex)
      excess_[0][vertex] += std::exchange(excess_.back()[vertex], 0) / prime;
  }

  std::size_t weight_length() const { return weight_digits_.size(); }
  std::span<const std::uint32_t> digits(Vertex vertex) const { return digits_[vertex]; }

 private:
  using Flow = __int128_t;

  void send(Vertex from, std::int64_t mass) {
    const std::span<const Vertex> targets = rates_.successors(from);
    const std::span<const WeightId> ids = rates_.weight_ids(from);
    for (std::size_t place = 0; place < weight_digits_.size(); ++place) {
      Flow total = 0;
      for (std::size_t i = 0; i < targets.size(); ++i) {
        const std::int64_t flow = mass * weight_digits_[place][ids[i]];
        excess_[place][targets[i]] += flow;
        total += flow;
      }
      excess_[place][from] -= total;
    }
  }

  const WeightedGraph& rates_;
  Vertex root_;
  PrimeField field_;
  InstructionSet set_;
  Elimination<Residue, PrimeField::Sum> elimination_;
  /// Rates are cut into digits too, so that flows fit two words however long the rates are.
  std::vector<std::vector<std::int32_t>> weight_digits_;
  /// Inflow less outflow at each vertex, in the current place and the following ones.
  std::vector<std::vector<Flow>> excess_;
  std::vector<std::vector<std::uint32_t>> digits_;
};

/// The bits of the product of the total rates out of the vertices, which bounds each sum over trees.
double tree_bits(const WeightedGraph& rates) {
  double bits = 0;
  for (Vertex from = 0; from < rates.size(); ++from) {
    Rational total;
    rates.for_each_edge(from,
                        [&](Vertex, const RationalFunction& rate) { total += rate.coefficient().abs(); });
    bits += static_cast<double>(std::max<std::uint64_t>(total.bits(), 1) - 1);
  }
  return bits;
}

/// The masses times a common denominator, which is a multiple of `scale`, if they all come out small.
std::optional<std::vector<RationalFunction>> clear_denominators(const Expansion& expansion, Vertex size,
                                                                std::uint32_t prime, Rational scale,
                                                                const Rational& modulus) {
  // Numerators are about as long as the denominator, so the first half of the digits will mostly do.
  const std::size_t length = expansion.digits(0).size();
  const std::size_t half = std::min(length, length / 2 + 4);
  const Rational half_modulus = Rational(prime).pow(static_cast<std::int64_t>(half));
  std::vector<RationalFunction> masses;
  for (Vertex vertex = 0; vertex < size; ++vertex) {
    const std::span<const std::uint32_t> digits = expansion.digits(vertex);
    Rational mass = least_residue(from_digits(digits.first(half), prime) * scale, half_modulus);
    if (mass.bits() + 2 * kSpareBits > half_modulus.bits()) {
      const auto fraction = small_fraction(from_digits(digits, prime), modulus, kSpareBits);
      if (!fraction) return std::nullopt;
      const Rational missing = (*fraction * scale).denominator();
      if (!missing.is_one()) {
        for (RationalFunction& earlier : masses) earlier = earlier * missing;
        scale = scale * missing;
      }
      mass = *fraction * scale;
    }
    masses.emplace_back(std::move(mass));
  }
  return masses;
}

}  // namespace

void foresee_lifting(const WeightedGraph& rates, std::size_t entries, const Budget& budget) {
  // A long answer tends to have over a quarter of the bits of the sums over trees, and takes twice as many.
  const double bits = tree_bits(rates) / 4;
  const double digits = 2 * bits / 31;
  const auto outlook = [&] {
    return fmt::format("the probabilities of {} seemed to have over {} each", counted(rates.size(), "state"),
                       counted(work_units(bits), "bit"));
  };
  budget.foresee(digits * (static_cast<double>(entries) + digits / 8 * rates.size()), outlook);
  budget.check(Limit::Terms, work_units(digits * rates.size() / kDigitsPerTerm), outlook);
}

std::optional<std::vector<RationalFunction>> solve_padically(const WeightedGraph& rates,
                                                             const EliminationPlan& plan, InstructionSet set,
                                                             RandomChoices& choices, Budget& budget) {
  Rational modulus = 1;
  const auto progress = [&] {
    return "the probabilities of " + counted(plan.size(), "state") + " had passed " +
           counted(modulus.bits() / 2, "bit") + " each";
  };
  // A short answer comes before this much is spent.
  constexpr std::uint64_t kPatience = 1'000'000'000;
  std::uint64_t patient_until = budget.spent(Limit::Work) + kPatience;
  if (plan.updates() > kPatience) foresee_lifting(rates, plan.entries(), budget);
  budget.spend(Limit::Work, plan.updates(),
               [&] { return "the elimination of " + counted(plan.size(), "state") + " was about to start"; });
  const PrimeField field = choices.prime();
  Expansion expansion(rates, plan, field, set);
  if (!expansion.start()) return std::nullopt;

  std::vector<std::uint64_t> mix(plan.size());
  for (std::uint64_t& weight : mix) weight = 1 + choices.below(1U << 8U);
  Rational mixture;
  for (std::size_t length = 1, next_try = 2;; ++length) {
    budget.spend(
        Limit::Work,
        plan.entries() + expansion.weight_length() * rates.edge_count() + (32 + length / 4) * plan.size(),
        progress);
    budget.check(Limit::Terms, length * plan.size() / kDigitsPerTerm, progress);
    if (budget.spent(Limit::Work) > patient_until) {
      patient_until = UINT64_MAX;
      foresee_lifting(rates, plan.entries(), budget);
    }
    expansion.extend();
    std::uint64_t digit = 0;
    Rational place;
    for (Vertex vertex = 0; vertex < plan.size(); ++vertex) {
      digit += mix[vertex] * expansion.digits(vertex).back();
      if (digit >> 62U != 0) place += static_cast<std::int64_t>(std::exchange(digit, 0));
    }
    mixture += (place + static_cast<std::int64_t>(digit)) * modulus;
    modulus = modulus * field.prime();
    if (length < next_try) continue;
    next_try = length + 1 + length / 16;
    const std::optional<Rational> fraction = small_fraction(mixture, modulus, kSpareBits);
    if (!fraction) continue;
    auto masses = clear_denominators(expansion, plan.size(), field.prime(), fraction->denominator(), modulus);
    if (masses && certifies_balance(rates, *masses)) return masses;
  }
}

}  // namespace mkc
