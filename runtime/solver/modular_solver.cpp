// Take images modulo one prime after another, and combine them by the Chinese remainder theorem. Once every
// coefficient is well below the product of the primes, test the candidate on the balance equations.
//
// Images of the coprime solution are first scaled to agree on one coefficient. The others are then fractions
// over it, and a coefficient that does not come out small reveals a factor of that denominator.

#include "runtime/solver/modular_solver.h"

#include <algorithm>
#include <map>

#include <numeric>
#include "runtime/solver/certificate.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr double kBitsPerPrime = 30;
/// The operations it takes to lift, check and cancel one coefficient, for each prime.
constexpr double kLiftingCost = 30;

/// The multipliers that decode the images, and make the first coefficient of the root 1 if `normalise`.
std::vector<ChineseRemainders::Modulus> moduli_of(std::vector<Image>& images, Vertex root, Grid::Point size,
                                                  bool normalise) {
  const auto is_usable = [&](Grid::Point point) {
    return std::all_of(images.begin(), images.end(),
                       [&](Image& image) { return image.coefficients.at(root, point) != 0; });
  };
  Grid::Point first = 0;
  while (normalise && first + 1 < size && !is_usable(first)) ++first;
  std::vector<ChineseRemainders::Modulus> moduli;
  for (auto& [field, coefficients] : images) {
    const Residue unit = normalise ? field.inverse(coefficients.at(root, first)) : field.one();
    moduli.push_back({field.prime(), field.decode(field.decode(unit))});
  }
  return moduli;
}

}  // namespace

ModularSolver::ModularSolver(const PolynomialSystem& system, const EliminationPlan& plan, InstructionSet set,
                             RandomChoices& choices, Budget& budget)
    : system_(system),
      plan_(plan),
      budget_(budget),
      most_work_(static_cast<double>(budget.maximum(Limit::Work))),
      images_(system, plan, set, choices, budget) {}

bool ModularSolver::certifies(std::span<const RationalFunction> outputs) const {
  if (system_.readings().empty()) return certifies_balance(system_.graph(), outputs);
  budget_.spend(Limit::Work, 8 * (plan_.updates() + plan_.entries()), "an answer was being tested");
  return certifies_readings(system_.graph(), plan_, system_.readings(), outputs);
}

double ModularSolver::terms_held(double monomials, double primes) const {
  // Besides the limit on each formula, all of them together get this much memory for each term allowed.
  constexpr double kBytesPerTerm = 800;
  const double bytes =
      monomials * static_cast<double>(kLanes * lanes_for(system_.outputs())) * (32 + 8 * primes);
  return std::max(monomials, bytes / kBytesPerTerm);
}

ModularSolver::Strategy ModularSolver::strategy(Multiple multiple, Degrees degrees) const {
  // Coefficients tend to grow in step with the degree, and to fill half of their bound.
  const double share =
      static_cast<double>(degrees.total + 1) / static_cast<double>(system_.tree_degrees().total + 1);
  const double primes = 1 + share * system_.tree_bits() / 2 / kBitsPerPrime;
  const double monomials = degrees.monomials();
  const double work =
      primes * (images_.cost(multiple, degrees) + kLiftingCost * monomials * system_.outputs());
  return {multiple, std::move(degrees), work, terms_held(monomials, primes)};
}

bool ModularSolver::fits(const Strategy& strategy) const {
  return work_units(strategy.terms) <= budget_.maximum(Limit::Terms) &&
         budget_.spent(Limit::Work) + work_units(strategy.work / 2) <= budget_.maximum(Limit::Work);
}

std::string ModularSolver::outlook(const Strategy& wanted) const {
  std::string text = "the solution seems to have degree " + grouped(wanted.degrees.total) + " or more for " +
                     counted(plan_.size(), "state");
  Degrees fewer = wanted.degrees;
  std::ranges::sort(fewer.each);
  for (std::size_t fixed = 1; !fits(wanted) && fixed < wanted.degrees.each.size(); ++fixed) {
    fewer.each.pop_back();
    fewer.total =
        std::min(fewer.total, std::accumulate(fewer.each.begin(), fewer.each.end(), std::uint64_t{0}));
    if (fits(strategy(Multiple::Coprime, fewer)))
      return text + " (it may fit with values for " + counted(fixed, "parameter") + ")";
  }
  return text;
}

std::optional<ModularSolver::Strategy> ModularSolver::choose() {
  std::optional<Strategy> hopeless;
  const std::uint64_t began = budget_.spent(Limit::Work);
  std::optional<Degrees> degrees = images_.true_degrees([&](Degrees least) {
    // A degree that takes this long to find mostly goes on to its bound.
    constexpr std::uint64_t kPatience = 1'000'000'000;
    constexpr std::uint64_t kHigh = 128;
    if (budget_.spent(Limit::Work) > began + kPatience && least.each.size() == 1 && least.total > kHigh)
      least.each[0] = least.total = std::min(16 * least.total, system_.tree_degrees().total);
    if (Strategy bound = strategy(Multiple::Coprime, std::move(least)); bound.work > 4 * most_work_)
      hopeless = std::move(bound);
    return hopeless.has_value();
  });
  if (hopeless) return hopeless;
  if (!degrees) return std::nullopt;
  // A large common factor would have to be found and divided out again, at a cost that is not counted here.
  const bool is_common_factor_small =
      system_.tree_degrees().total <= degrees->total + 2 + degrees->total / 16;
  Strategy coprime = strategy(Multiple::Coprime, std::move(*degrees));
  Strategy trees = strategy(Multiple::Trees, system_.tree_degrees());
  return is_common_factor_small && trees.work < coprime.work ? trees : coprime;
}

std::optional<std::vector<RationalFunction>> ModularSolver::combine(const Grid& grid,
                                                                    std::vector<Image>& images,
                                                                    ChineseRemainders remainders,
                                                                    Rational& misfit) const {
  constexpr std::uint64_t kSpareBits = 4;
  const std::uint64_t bits = remainders.product().bits();
  std::map<std::uint64_t, MonomialList> monomials;
  std::vector<std::uint32_t> residues(images.size());
  std::vector<Rational> integers(grid.size());
  std::vector<RationalFunction> masses;
  for (Vertex vertex = 0; vertex < system_.outputs(); ++vertex) {
    budget_.spend(Limit::Work, work_units(kLiftingCost * grid.size() * static_cast<double>(images.size())),
                  [&] { return "coefficients had grown to " + counted(bits, "bit"); });
    for (Grid::Point point = 0; point < grid.size(); ++point) {
      for (std::size_t i = 0; i < images.size(); ++i) residues[i] = images[i].coefficients.at(vertex, point);
      integers[point] = remainders.combine(residues);
      if (integers[point].bits() + kSpareBits <= bits) continue;
      misfit = integers[point];
      return std::nullopt;
    }
    const std::uint64_t excess = system_.excess(vertex);
    if (!monomials.contains(excess)) monomials.emplace(excess, system_.monomials(grid, excess));
    masses.emplace_back(system_.field(), monomials.at(excess).combine(integers));
  }
  return masses;
}

std::optional<std::vector<RationalFunction>> ModularSolver::lift(Multiple multiple, const Grid& grid,
                                                                 std::vector<Image>& images) {
  constexpr unsigned kSpareBits = 10;
  std::vector<ChineseRemainders::Modulus> moduli =
      moduli_of(images, system_.readings().empty() ? plan_.root() : Vertex(0), grid.size(),
                multiple == Multiple::Coprime);
  for (Rational scale = 1;;) {
    const ChineseRemainders remainders(moduli);
    Rational misfit;
    auto masses = combine(grid, images, remainders, misfit);
    if (masses || multiple == Multiple::Trees) return masses;
    const std::optional<Rational> fraction = small_fraction(misfit, remainders.product(), kSpareBits);
    if (!fraction || fraction->is_integer()) return std::nullopt;
    scale = scale * fraction->denominator();
    if (scale > remainders.product()) return std::nullopt;
    for (auto& [prime, multiplier] : moduli)
      multiplier = residue(fraction->denominator() * multiplier, prime);
  }
}

std::optional<std::vector<RationalFunction>> ModularSolver::solve(const Strategy& strategy) {
  constexpr std::size_t kFailuresForgiven = 4;
  const auto progress = [&] { return outlook(strategy); };
  budget_.check(Limit::Terms, work_units(strategy.terms), progress);
  budget_.foresee(strategy.work / 2, progress);
  const Grid grid(strategy.degrees);
  // A factor's coefficients are within 2^degree of the product's norm, and a fraction takes twice the bits.
  double bits = system_.tree_bits();
  for (const std::uint64_t degree : strategy.degrees.each) bits += static_cast<double>(degree);
  const auto enough = static_cast<std::size_t>(2 * bits / kBitsPerPrime) + 2;
  std::vector<Image> images;
  std::size_t failures = 0;
  std::size_t next_lift = 1;
  while (images.size() < enough && failures <= kFailuresForgiven + images.size()) {
    budget_.check(Limit::Terms, work_units(terms_held(grid.size(), static_cast<double>(images.size()))),
                  progress);
    std::optional<Image> image = images_.image(strategy.multiple, grid);
    if (!image) {
      ++failures;
      continue;
    }
    images.push_back(std::move(*image));
    if (images.size() < std::min(next_lift, enough)) continue;
    next_lift = images.size() + 1 + images.size() / 16;
    auto masses = lift(strategy.multiple, grid, images);
    if (masses && certifies(*masses)) return masses;
  }
  return std::nullopt;
}

}  // namespace mkc
