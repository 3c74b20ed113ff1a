#pragma once

#include <functional>
#include <optional>
#include <span>

#include "runtime/sequence/law.h"

namespace mkc {

/// The simplest law for the end of `sequence` that `accepts` takes. The last three values, or more, play no
/// part in its fit. `bases` are the numbers whose n-th powers are likely in a quotient. The sequence grows by
/// one value between calls, and each call tries only what the earlier ones could not.
std::optional<Law> find_law(Notation& notation, const Sequence& sequence,
                            std::span<const RationalFunction> bases,
                            const std::function<bool(const Law&)>& accepts);

}  // namespace mkc
