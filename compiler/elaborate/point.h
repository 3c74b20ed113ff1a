#pragma once

#include <span>
#include <string>
#include <vector>

#include "compiler/elaborate/bindings.h"
#include "compiler/program/names.h"
#include "compiler/program/parameters.h"

namespace mkc {

/// Fills in the field and the fixed parameters of `bound`. Returns what each declared parameter stands for. A
/// value may mention other parameters, and the numeric constants among `names`. Throws UsageError.
std::vector<RationalFunction> bind_parameters(const std::vector<std::string>& parameters,
                                              std::span<const Binding> values, Parameters& bound,
                                              Budget& budget, const Names* names = nullptr);

}  // namespace mkc
