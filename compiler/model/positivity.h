#pragma once

#include "compiler/model/model.h"
#include "compiler/syntax/diagnostic.h"

namespace mkc {

Diagnostic never_positive(const Model& model);

/// Throws InputError if the probabilities of `model` evidently cannot all be positive.
void check_positivity(const Model& model);

}  // namespace mkc
