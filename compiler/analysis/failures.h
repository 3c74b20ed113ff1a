#pragma once

#include <functional>

#include "compiler/model/model.h"
#include "compiler/syntax/diagnostic.h"

namespace mkc {

/// Runs `work` on `model`, and turns what the mathematics may throw into a diagnostic. False if it did.
bool run_reporting(const Model& model, Diagnostics& diagnostics, const std::function<void()>& work);

}  // namespace mkc
