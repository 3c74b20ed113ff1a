#pragma once

#include <string>

#include "compiler/results/results.h"

namespace mkc {

/// The JSON from which the script of the page computes its chart and its plot.
std::string slider_data(const Sliders& sliders, const std::vector<std::string>& parameters);

}  // namespace mkc
