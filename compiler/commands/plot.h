#pragma once

#include "compiler/commands/sweep.h"
#include "compiler/results/results.h"

namespace mkc {

/// The texts of the flags that say what to draw.
struct PlotRequest {
  /// `p=0..1`, `p=0..1,q=0..1` or a swept name. If it is empty, the last name that is swept.
  std::string axes;
  std::string logarithms;  ///< Some of the letters x, y and z.
  std::vector<std::string> sweeps;
};

Results plot_of(Compilation& compilation, const PlotRequest& request, const QueryOptions& options);

}  // namespace mkc
