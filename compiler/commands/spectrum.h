#pragma once

#include "compiler/analysis/spectrum.h"
#include "compiler/results/results.h"

namespace mkc {

Results results_of(Analysis& analysis, const ChainSpectrum& spectrum, View view);

/// The spectral gap and the relaxation time, each without values if it is not known.
std::array<Quantity, 2> gap_and_relaxation(const std::optional<Scalar>& gap,
                                           const std::optional<Scalar>& time);

}  // namespace mkc
