#include "compiler/analysis/spectrum.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/spectrum/characteristic.h"
#include "runtime/spectrum/letter_sets.h"
#include "runtime/support/work.h"

namespace mkc {
namespace {

/// The letters are tried for a small part of what the matrix would cost.
std::optional<std::vector<LetterSet>> sets_of_letters(Analysis& analysis) {
  const Chain& chain = analysis.chain();
  double largest = 1;
  for (std::uint32_t c = 0; c < chain.components.count(); ++c)
    largest = std::max(largest, static_cast<double>(chain.components.members(c).size()));
  const auto parameters = static_cast<double>(analysis.parameters().names().size());
  const double allowance = std::min(
      1e8 + 20 * std::pow(largest, 1 + parameters / 2) * static_cast<double>(chain.transitions.edge_count()),
      static_cast<double>(analysis.budget().maximum(Limit::Work)) / 2);
  // The letters of a diagram mean little to its author, so they are only for one that is costly.
  if (analysis.has_derived_letters() &&
      (std::pow(largest, 1 + parameters) < 500 || largest == 1 ||
       !analysis.budget().attempt({{Limit::Letters, 64}, {Limit::Work, work_units(allowance / 4)}},
                                  [&] { analysis.alphabet(); })))
    return {};
  std::optional<std::vector<LetterSet>> sets;
  analysis.budget().attempt({{Limit::Work, work_units(allowance)}},
                            [&] { sets = eigenvalue_sets(analysis.action(), analysis.budget()); });
  return sets;
}

Spectrum exact_spectrum(Analysis& analysis, const Chain& chain) {
  if (std::optional<std::vector<LetterSet>> sets = sets_of_letters(analysis)) {
    Spectrum spectrum;
    for (auto& [letters, multiplicity] : *sets) {
      std::vector<RationalFunction> terms;
      for (const Letter letter : letters) terms.push_back(analysis.alphabet().probabilities[letter]);
      const RationalFunction value =
          chain.time == Time::Discrete ? sum(terms) : (sum(terms) - 1) * analysis.clock();
      SpectralFactor factor = SpectralFactor::linear(value, multiplicity);
      if (!analysis.has_derived_letters()) factor.letter_sets.push_back(std::move(letters));
      spectrum.add(std::move(factor));
    }
    return spectrum;
  }
  return characteristic_factors(matrix_of(chain.transitions, chain.time), analysis.parameters().field,
                                stationary_eigenvalue(chain.time));
}

void find_gap(const Chain& chain, ChainSpectrum& found) {
  std::optional<Rational> exact;
  for (const SpectralFactor& factor : found.factors) {
    if (factor.degree() > 1 || (&factor == found.factors.data() && factor.multiplicity == 1)) continue;
    const Rational decay = exact_decay(factor.eigenvalue().coefficient(), chain.time);
    exact = exact ? std::min(*exact, decay) : decay;
  }
  if (!chain.has_one_closed_class() || chain.classes[0].period > 1) {
    found.gap = RationalFunction(0);
    found.relaxation_time = Special::Infinity;
    return;
  }
  // The least decay of the other roots lies between these.
  double low = HUGE_VAL;
  double high = HUGE_VAL;
  for (const Root& root : found.roots) {
    if (found.factors[root.factor].degree() == 1) continue;
    low = std::min(low, root.decay - root.error);
    high = std::min(high, root.decay + root.error);
  }
  if (found.roots.empty() && found.factors.back().degree() > 1) return;
  if (exact && exact->to_double() <= low) {
    found.gap = RationalFunction(*exact);
    found.relaxation_time = RationalFunction(1 / *exact);
  } else if (low > 1e-300 && high - low <= 1e-8 * low) {
    found.gap = Ball::around((low + high) / 2, high - low);
    found.relaxation_time = Ball(1) / std::get<Ball>(*found.gap);
  } else if (chain.size() > 1) {
    found.notes.emplace_back("The spectral gap is left out: it is too small to tell in floating point.");
  }
}

void find_roots(Analysis& analysis, const Chain& chain, ChainSpectrum& found) {
  try {
    const WeightedGraph matrix = matrix_of(chain.transitions, chain.time);
    if (auto roots = roots_of(found.factors, matrix, chain.time, analysis.budget())) {
      found.roots = std::move(*roots);
    } else {
      found.notes.emplace_back("The roots are left out: floating point cannot hold them.");
    }
  } catch (const LimitReached& limit) {
    found.notes.push_back(fmt::format("The roots are left out: {} ({} raises it).", limit.what(),
                                      describe(limit.limit()).flag));
  }
  find_gap(chain, found);
}

}  // namespace

ChainSpectrum spectrum_of(Analysis& analysis, const Chain& chain) {
  ChainSpectrum found{chain.time};
  analysis.timings()("spectrum", [&] {
    found.factors = exact_spectrum(analysis, chain).factors();
    for (SpectralFactor& factor : found.factors) {
      for (RationalFunction& coefficient : factor.coefficients)
        coefficient = analysis.parameters().simplified(coefficient);
    }
  });
  const auto is_numeric = [](const SpectralFactor& factor) {
    return std::ranges::all_of(factor.coefficients, &RationalFunction::is_number);
  };
  const bool has_numbers = std::ranges::all_of(found.factors, is_numeric);
  const Rational top = stationary_eigenvalue(chain.time);
  std::ranges::stable_sort(found.factors, {}, [&](const SpectralFactor& factor) {
    const Rational depth = top + factor.coefficients[0].coefficient();
    return std::pair(factor.degree(), factor.degree() > 1                     ? 0
                                      : has_numbers                           ? depth
                                      : is_numeric(factor) && depth.is_zero() ? 0
                                                                              : 1);
  });
  if (has_numbers) analysis.timings()("roots", [&] { find_roots(analysis, chain, found); });
  return found;
}

}  // namespace mkc
