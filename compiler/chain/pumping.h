#pragma once

#include "compiler/chain/horizon.h"
#include "compiler/chain/successors.h"

namespace mkc {

/// False if the kind of program, or the horizon, makes what is explored finite.
bool may_be_endless(const Program& program, const Horizon* horizon);

/// Throws Endless if it can prove that the search would never end. `known_after[i]` is the number of states
/// that there were after i rows. It spends a small share of `work`, which the search has taken so far.
void refuse_endless(const Exploration& exploration, std::span<const Vertex> known_after,
                    const Horizon* horizon, std::uint64_t work);

}  // namespace mkc
