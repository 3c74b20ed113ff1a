#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compiler/analysis/analysis.h"
#include "compiler/analysis/scalar.h"
#include "runtime/spectrum/roots.h"

namespace mkc {

struct ChainSpectrum {
  Time time;
  /// Simplified. The linear ones come first, and the stationary eigenvalue first of all.
  std::vector<SpectralFactor> factors;

  // These are for a chain of numbers.
  std::vector<Root> roots;
  /// The least decay of a root, but for one copy of the stationary one. It is exact if it is rational.
  std::optional<Scalar> gap;
  std::optional<Scalar> relaxation_time;
  /// Why something is missing.
  std::vector<std::string> notes;
};

// `chain` is that of the analysis, or its stepping chain.

/// The factors alone, not yet simplified.
Spectrum exact_spectrum(Analysis& analysis, const Chain& chain);
ChainSpectrum spectrum_of(Analysis& analysis, const Chain& chain);

}  // namespace mkc
