#pragma once

#include <span>
#include <vector>

#include "compiler/model/bindings.h"
#include "compiler/model/declarations.h"
#include "compiler/model/model.h"

namespace mkc {

/// Gives each generator that needs one its parameter `x_a`. Fails if only some have a probability.
void default_probabilities(Declarations& declarations, Diagnostics& diagnostics);

/// Fills in the field and the fixed parameters of `model`. Returns what each declared parameter stands for.
std::vector<RationalFunction> bind_parameters(const std::vector<std::string>& parameters,
                                              std::span<const Binding> values, Model& model, Budget& budget);

/// Fills in the alphabet of `model`, and its assumed sum. Returns the generators that are its letters.
std::vector<Letter> settle_probabilities(Declarations& declarations, std::span<const RationalFunction> point,
                                         Model& model, Budget& budget);

/// " at p = 1/3, q = 0", or nothing if no parameter is fixed.
std::string where_fixed(const Model& model);

}  // namespace mkc
