#include "compiler/analysis/figures.h"

#include <fmt/format.h>

#include <numeric>

#include "compiler/analysis/long_run.h"
#include "compiler/analysis/spectrum.h"
#include "compiler/analysis/tau.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

std::optional<std::string> obstacle_to_numbers(Analysis& analysis, std::string_view figure) {
  if (analysis.chain().transitions.is_numeric()) return {};
  return fmt::format("{} needs numbers: give values to {} with --at", figure,
                     excerpt(joined(analysis.parameters().names(), ", ")));
}

/// The least decay of the roots of the factors that may give the gap, from roots of so many bits.
Ball refined_gap(const ChainSpectrum& spectrum, std::int64_t bits, Budget& budget) {
  const Ball& rough = std::get<Ball>(*spectrum.gap);
  std::vector<bool> is_done(spectrum.factors.size());
  std::optional<Ball> gap;
  for (const Root& root : spectrum.roots) {
    if (is_done[root.factor] || root.decay.is_zero() || (root.decay - rough).sign() > 0) continue;
    is_done[root.factor] = true;
    std::vector<Rational> coefficients;
    for (const RationalFunction& coefficient : spectrum.factors[root.factor].coefficients)
      coefficients.push_back(coefficient.coefficient());
    coefficients.emplace_back(1);
    for (const auto& [real, imaginary] : complex_roots(coefficients, bits, budget)) {
      const Ball decay = spectrum.time == Time::Discrete ? Ball(1) - hypot(real, imaginary) : -real;
      gap = min(gap.value_or(decay), decay);
    }
  }
  return gap.value_or(rough);
}

}  // namespace

std::optional<std::string> obstacle_to_mixing(Analysis& analysis) {
  if (analysis.chain().has_one_closed_class()) return {};
  return fmt::format("the chain has {} closed classes, so it has no single distribution to mix to",
                     analysis.chain().classes.size());
}

std::optional<std::string> obstacle_to_tau(Analysis& analysis) {
  if (std::optional<std::string> obstacle = obstacle_to_mixing(analysis)) return obstacle;
  const ImageWalk* images = analysis.images_for_tau();
  if (images != nullptr ? !images->has_single_state : analysis.needs_zero())
    return "K(S) is not left zero, so tau does not bound the distance";
  return {};
}

std::optional<std::string> obstacle_to_distance(Analysis& analysis) {
  if (std::optional<std::string> obstacle = obstacle_to_mixing(analysis)) return obstacle;
  return obstacle_to_numbers(analysis, "the distance");
}

std::optional<std::string> obstacle_to_gap(Analysis& analysis) {
  return obstacle_to_numbers(analysis, "the spectral gap");
}

Scalar expected_tau(Analysis& analysis, Floats floats) {
  if (floats && analysis.is_numeric()) return MeanTau<Ball>(analysis, *floats).overall();
  return MeanTau<RationalFunction>(analysis).overall();
}

std::vector<Rational> exact_stationary(Analysis& analysis) {
  std::vector<Rational> masses(analysis.chain().size());
  LongRun<RationalFunction> long_run(analysis);
  auto state = analysis.chain().classes[0].states.begin();
  for (const RationalFunction& mass : long_run.masses(0)) masses[*state++] = mass.coefficient();
  return masses;
}

std::vector<Ball> rounded_stationary(Analysis& analysis, Precision precision) {
  std::vector<Ball> masses(analysis.chain().size());
  LongRun<Ball> long_run(analysis, Route::Auto, precision);
  auto state = analysis.chain().classes[0].states.begin();
  for (const Ball& mass : long_run.masses(0)) masses[*state++] = mass;
  return masses;
}

std::vector<Vertex> every_start(const Chain& chain, const Budget& budget) {
  budget.check(Limit::Work, std::uint64_t{chain.size()} * chain.transitions.edge_count(),
               "it takes a walk from each of " + counted(chain.size(), "state"));
  std::vector<Vertex> starts(chain.size());
  std::iota(starts.begin(), starts.end(), 0);
  return starts;
}

Scalar distance_at(Analysis& analysis, Gauge gauge, const Rational& time, Floats floats) {
  const Chain& chain = analysis.chain();
  Budget& budget = analysis.budget();
  const std::vector<Vertex> starts = every_start(chain, budget);
  const Problem problem{chain.transitions, chain.time, {}, starts, floats.value_or(Precision()), budget};
  const bool can_be_exact = chain.time == Time::Discrete || time.is_zero();
  const auto exactly = [&] { return distance_at(problem, gauge, time, exact_stationary(analysis)); };
  if (!floats && can_be_exact) return RationalFunction(exactly());
  Ball distance = distance_at(problem, gauge, time,
                              [&](Precision precision) { return rounded_stationary(analysis, precision); });
  // Many chains mix perfectly after a few steps, which no number of bits can show.
  constexpr std::uint64_t kAllowance = 500'000'000;
  if (can_be_exact && distance.sign() == 0 && !distance.is_zero())
    budget.attempt({{Limit::Work, kAllowance}}, [&] { distance = problem.precision.ball(exactly()); });
  return distance;
}

std::optional<Scalar> spectral_gap(Analysis& analysis, Floats floats) {
  const ChainSpectrum spectrum = spectrum_of(analysis, analysis.chain());
  if (!spectrum.gap) return {};
  const Precision precision = floats.value_or(Precision());
  if (const Rational* exact = number_in(*spectrum.gap))
    return floats ? Scalar(precision.ball(*exact)) : spectrum.gap;
  Ball gap = std::get<Ball>(*spectrum.gap);
  if (gap.accurate_bits() < precision.bits) {
    const std::int64_t bits = precision.working_bits() + std::lround(std::abs(gap.log2_size()));
    analysis.budget().attempt({{Limit::Work, work_units(allowance_for_bits(analysis.budget()))}},
                              [&] { gap = refined_gap(spectrum, bits, analysis.budget()); });
  }
  return gap;
}

}  // namespace mkc
