#include "compiler/analysis/spectrum.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/algebra/decimal.h"
#include "runtime/spectrum/characteristic.h"
#include "runtime/spectrum/letter_sets.h"
#include "runtime/support/text.h"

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

bool converges(const Chain& chain) {
  return chain.has_one_closed_class() && chain.classes[0].period == 1;
}

void find_gap(const Chain& chain, ChainSpectrum& found) {
  if (!converges(chain)) {
    found.gap = RationalFunction(0);
    found.relaxation_time = Special::Infinity;
    return;
  }
  if (found.roots.empty() && found.factors.back().degree() > 1) return;
  // The least decay of the rational roots, and that of the others.
  std::optional<Rational> exact;
  for (const SpectralFactor& factor : std::span(found.factors).subspan(1)) {
    if (factor.degree() > 1) continue;
    const Rational decay = exact_decay(factor.eigenvalue().coefficient(), chain.time);
    exact = exact ? std::min(*exact, decay) : decay;
  }
  std::optional<Ball> rounded;
  for (const Root& root : found.roots) {
    if (found.factors[root.factor].degree() > 1) rounded = min(rounded.value_or(root.decay), root.decay);
  }
  if (exact && (!rounded || (*rounded - Ball(*exact, rounded->bits())).sign() > 0)) {
    found.gap = RationalFunction(*exact);
    found.relaxation_time = RationalFunction(1 / *exact);
  } else if (rounded && rounded->sign() > 0) {
    const Ball gap = exact ? min(*rounded, Ball(*exact)) : *rounded;
    found.gap = gap;
    found.relaxation_time = Ball(1) / gap;
  } else if (rounded) {
    found.notes.push_back(
        fmt::format("The spectral gap is left out: it is below {}, and its digits take too much work ({} "
                    "raises the limit).",
                    decimal_above(*rounded), describe(Limit::Work).flag));
  }
}

void find_roots(Analysis& analysis, const Chain& chain, ChainSpectrum& found) {
  try {
    found.roots = roots_of(found.factors, matrix_of(chain.transitions, chain.time), chain.time,
                           converges(chain), analysis.budget());
  } catch (const LimitReached& limit) {
    found.notes.push_back(fmt::format("The roots are left out: {} ({} raises it).", limit.what(),
                                      describe(limit.limit()).flag));
  }
  find_gap(chain, found);
}

}  // namespace

Spectrum exact_spectrum(Analysis& analysis, const Chain& chain) {
  if (std::optional<std::vector<LetterSet>> sets = sets_of_letters(analysis)) {
    analysis.budget().plan().record(Method::Spectrum, chain.size(), [&] {
      return fmt::format("Read the eigenvalues off {} of letters, since the semigroup is R-trivial.",
                         counted(sets->size(), "set"));
    });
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
  analysis.budget().plan().record(Method::Spectrum, chain.size(), [&] {
    return fmt::format("Factored the characteristic polynomial of the matrix on {}, in {}.",
                       counted(chain.size(), "state"),
                       counted(chain.components.count(), "strongly connected component"));
  });
  return characteristic_factors(matrix_of(chain.transitions, chain.time), analysis.parameters().field,
                                stationary_eigenvalue(chain.time));
}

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
