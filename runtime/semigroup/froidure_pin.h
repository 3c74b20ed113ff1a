#pragma once

#include <vector>

#include "runtime/semigroup/semigroup.h"
#include "runtime/support/budget.h"

namespace mkc {

/// The semigroup that maps generate, acting on the left. Edge a of `action` leads from s to a.s.
///
/// Elements are first told apart by the images of `sample` states, and of more where that proves too few.
Semigroup froidure_pin(const LabelledGraph& action, Budget& budget, Vertex sample = 24);

/// For each vertex w of S^𝟙, the state w.`state`.
std::vector<Vertex> images_of(Vertex state, const Semigroup& semigroup, const LabelledGraph& action);

}  // namespace mkc
