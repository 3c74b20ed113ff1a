#pragma once

#include <string>

#include "compiler/results/results.h"

namespace mkc {

struct SliderData {
  std::string json;
  bool has_closed_form = false;
};

/// That from which the script of the page computes its chart and its plot.
SliderData slider_data(const Sliders& sliders, const std::vector<std::string>& parameters);

}  // namespace mkc
