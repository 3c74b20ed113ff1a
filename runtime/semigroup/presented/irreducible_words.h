#pragma once

#include <cstdint>
#include <span>

#include "runtime/semigroup/presented/rewriting_system.h"

namespace mkc {

/// How many words over some letters no rule applies to.
struct Census {
  static constexpr std::uint64_t kCountless = UINT64_MAX / 2;

  bool is_finite() const { return cycle.empty(); }

  std::uint64_t count = kCountless;  ///< With the empty word. It stops at kCountless.
  Word cycle;  ///< If there is no end to them: a word, as indices into the letters, with irreducible powers.
};

Census count_irreducible(const RewritingSystem& system, std::span<const Letter> letters, Effort& effort);

/// The `count` irreducible words over all letters in shortlex order, with edges that follow from the rules.
/// If the system is confluent, this is the right Cayley graph of the monoid.
LabelledGraph irreducible_graph(const RewritingSystem& system, Vertex count, Effort& effort);

}  // namespace mkc
