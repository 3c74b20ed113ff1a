#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "runtime/graph/labelled_graph.h"
#include "runtime/support/ensure.h"

namespace mkc {

/// What can be dumped, in the order in which it is made.
enum class Pass : std::uint8_t { Ast, Model, Cayley, Kr, Mc, Pict, Kleene, Rational, All };
inline constexpr std::array<std::string_view, 9> kPasses{"ast",  "model",  "cayley",   "kr", "mc",
                                                         "pict", "kleene", "rational", "all"};

inline std::string_view name_of(Pass pass) {
  return kPasses[static_cast<std::size_t>(pass)];
}

/// A verifier's finding. In IR that a pass made it is a bug, and a parser turns it into a placed error.
class IllFormed : public InternalError {
 public:
  IllFormed(const char* rule, std::uint32_t part, std::optional<Letter> edge)
      : InternalError(rule), node(part), letter(edge) {}

  std::uint32_t node;            ///< The vertex, the loop, the term or the path, as the verifier says.
  std::optional<Letter> letter;  ///< Present if it is the edge out of that vertex.
};

inline void demand(bool holds, const char* rule, std::uint32_t node, std::optional<Letter> letter = {}) {
  if (!holds) throw IllFormed(rule, node, letter);
}

}  // namespace mkc
