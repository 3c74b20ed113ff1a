// Every point has the same pattern and the same pivots, so 16 of them go through one elimination side by
// side, and threads take such blocks in turn.

#include "runtime/solver/sampler.h"

#include <algorithm>
#include <bit>

#include "runtime/algebra/residues.h"
#include "runtime/solver/lane_arithmetic.h"
#include "runtime/support/parallel.h"
#include "runtime/support/random.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// Numbers monomials so that each is the product of two with lower numbers.
class MonomialChain {
 public:
  explicit MonomialChain(std::size_t axes) {
    numbers_[Exponents(axes)] = 0;
    for (std::uint32_t axis = 0; axis < axes; ++axis) {
      Exponents variable(axes);
      variable[axis] = 1;
      numbers_[variable] = axis + 1;
    }
  }

  /// The recursion is shallow: each call drops an axis or halves an exponent.
  std::uint32_t number(const Exponents& monomial) {
    if (const auto known = numbers_.find(monomial); known != numbers_.end()) return known->second;
    std::size_t axis = 0;
    while (monomial[axis] == 0) ++axis;
    Exponents left(monomial.size());
    left[axis] = monomial[axis];
    if (left == monomial) left[axis] /= 2;
    Exponents right = monomial;
    right[axis] -= left[axis];
    const std::pair factors{number(left), number(right)};
    products_.push_back(factors);
    return numbers_.emplace(monomial, numbers_.size()).first->second;
  }
  const std::vector<std::pair<std::uint32_t, std::uint32_t>>& products() const { return products_; }

 private:
  std::unordered_map<Exponents, std::uint32_t, SequenceHash> numbers_;
  std::vector<std::pair<std::uint32_t, std::uint32_t>> products_;
};

}  // namespace

/// What one thread needs for one block.
struct Sampler::Workspace {
  Workspace(const Sampler& owner, Elimination<Lanes, LaneSums>& own)
      : sampler(owner),
        elimination(own),
        monomials(1 + owner.system_.axes() + owner.products_.size()),
        factors(owner.system_.factors().size()),
        weights(owner.system_.weights().size()),
        masses(owner.plan_.size()),
        readings(owner.system_.readings().size()) {}

  void load(const Request& request, std::size_t first, std::size_t count) {
    const std::size_t axes = sampler.system_.axes();
    // Spare lanes repeat the last point, so that no pivot vanishes on their account.
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      for (std::size_t axis = 0; axis < axes; ++axis)
        monomials[1 + axis][lane] = request.coordinates[(first + std::min(lane, count - 1)) * axes + axis];
    }
  }

  /// `coefficients` are those of the terms of the factors, and then those of the weights.
  void weigh(const auto& arithmetic, std::span<const Residue> coefficients) {
    monomials[0] = arithmetic.one();
    std::size_t index = 1 + sampler.system_.axes();
    for (const auto& [left, right] : sampler.products_)
      arithmetic.multiply(monomials[index++], monomials[left], monomials[right]);
    LaneSums sum{};
    Lanes scalar;
    index = 0;
    for (std::size_t id = 0; id < factors.size(); ++id) {
      for (const std::size_t end = index + sampler.system_.factors()[id].size(); index < end; ++index) {
        arithmetic.broadcast(scalar, coefficients[index]);
        arithmetic.add_product(sum, scalar, monomials[sampler.monomials_[index]]);
      }
      arithmetic.take(factors[id], sum);
    }
    for (std::size_t id = 0; id < weights.size(); ++id) {
      arithmetic.broadcast(weights[id], coefficients[index++]);
      for (const auto& [factor, exponent] : sampler.system_.weights()[id])
        arithmetic.multiply_by_power(weights[id], factors[factor], exponent);
    }
  }

  void solve(const auto& arithmetic, std::span<const Residue> mix) {
    LaneSums sum{};
    Lanes scalar;
    elimination.factor(arithmetic, weights);
    elimination.solve(arithmetic, weights, masses);
    determinant = masses[sampler.plan_.root()] = arithmetic.one();
    for (const Lanes& inverse : elimination.inverses())
      arithmetic.multiply(determinant, determinant, inverse);
    arithmetic.invert(determinant, determinant);
    if (!readings.empty()) read(arithmetic);
    for (std::size_t output = 0; output < mix.size(); ++output) {
      arithmetic.broadcast(scalar, mix[output]);
      arithmetic.add_product(sum, scalar, outputs()[output]);
    }
    arithmetic.take(mixture, sum);
  }

  void read(const auto& arithmetic) {
    LaneSums sum{};
    for (std::size_t i = 0; i < readings.size(); ++i) {
      for (const auto [vertex, weight] : sampler.system_.readings()[i])
        arithmetic.add_product(sum, weights[weight], masses[vertex]);
      arithmetic.take(readings[i], sum);
    }
    Lanes inverse;
    arithmetic.multiply(determinant, determinant, readings[0]);
    arithmetic.invert(inverse, readings[0]);
    for (Lanes& reading : readings) arithmetic.multiply(reading, reading, inverse);
  }

  const std::vector<Lanes>& outputs() const { return readings.empty() ? masses : readings; }

  Lanes determinant{};
  Lanes mixture{};
  const Sampler& sampler;
  Elimination<Lanes, LaneSums>& elimination;
  std::vector<Lanes> monomials;
  std::vector<Lanes> factors;
  std::vector<Lanes> weights;
  std::vector<Lanes> masses;
  std::vector<Lanes> readings;
};

Sampler::Sampler(const PolynomialSystem& system, const EliminationPlan& plan, InstructionSet set,
                 Budget& budget)
    : system_(system), plan_(plan), set_(set), budget_(budget) {
  constexpr std::uint64_t kInversion = 150;
  MonomialChain chain(system.axes());
  for (const std::vector<Term>& terms : system.factors()) {
    for (const Term& term : terms) monomials_.push_back(chain.number(term.exponents));
  }
  products_ = chain.products();
  std::size_t multiplications = products_.size();
  for (const Powers& powers : system.weights()) {
    for (const Power& power : powers)
      multiplications += 2 * std::bit_width(static_cast<std::uint64_t>(power.exponent));
  }
  for (const auto& reading : system.readings()) multiplications += 1 + reading.size() / 2;
  block_cost_ = static_cast<double>(plan.updates() + 4 * plan.entries() + kInversion * plan.size() +
                                    monomials_.size() + 2 * multiplications);
}

std::optional<std::vector<Sampler::Summary>> Sampler::evaluate(const PrimeField& field, std::uint64_t seed,
                                                               const Request& request, ResidueTable& table) {
  const std::size_t points = request.places.size();
  const std::size_t blocks = lanes_for(points);
  const double work = block_cost_ * static_cast<double>(blocks);
  budget_.spend(Limit::Work, work_units(work), [&] {
    return "the equations of " + counted(plan_.size(), "state") + " were to be solved at " +
           counted(points, "more point");
  });
  std::vector<Residue> coefficients;
  for (const std::vector<Term>& terms : system_.factors()) {
    for (const Term& term : terms)
      coefficients.push_back(field.encode(residue(term.coefficient, field.prime())));
  }
  for (const RationalFunction& weight : system_.graph().weights().all())
    coefficients.push_back(field.encode(residue(weight.coefficient(), field.prime())));
  Random random(seed);
  std::vector<Residue> mix(system_.outputs());
  for (Residue& weight : mix) weight = static_cast<Residue>(random.below(field.prime()));

  // Each thread holds a whole elimination, so a large one gets fewer of them.
  const std::size_t affordable = 1 + 4 * budget_.maximum(Limit::Terms) / plan_.entries();
  const unsigned workers = workers_for(budget_, std::min(blocks, affordable), work);
  while (eliminations_.size() < workers) eliminations_.emplace_back(system_.graph(), plan_);
  std::vector<Workspace> workspaces;
  for (unsigned worker = 0; worker < workers; ++worker) workspaces.emplace_back(*this, eliminations_[worker]);
  std::vector<Summary> summaries(points);
  parallel_for(workers, blocks, [&](unsigned worker, std::size_t block) {
    Workspace& space = workspaces[worker];
    const std::size_t first = block * kLanes;
    const std::size_t count = std::min(kLanes, points - first);
    space.load(request, first, count);
    with_lanes(set_, field, [&](const auto& arithmetic) {
      space.weigh(arithmetic, coefficients);
      space.solve(arithmetic, mix);
    });
    for (std::size_t lane = 0; lane < count; ++lane) {
      summaries[first + lane] = {space.determinant[lane], space.mixture[lane]};
      const Grid::Point place = request.places[first + lane];
      if (place == Grid::kNoPoint) continue;
      for (Vertex output = 0; output < mix.size(); ++output)
        table.at(output, place) = space.outputs()[output][lane];
    }
  });
  const auto is_singular = [](const Summary& summary) { return summary.determinant == 0; };
  if (std::any_of(summaries.begin(), summaries.end(), is_singular)) return std::nullopt;
  return summaries;
}

}  // namespace mkc
