#pragma once

#include <stdexcept>

namespace mkc {

/// A broken invariant: a fault of mkc, never of its input.
class InternalError : public std::logic_error {
 public:
  using std::logic_error::logic_error;
};

/// An assertion that stays on in every build, because stopping beats a wrong formula.
inline void ensure(bool holds, const char* invariant) {
  if (!holds) throw InternalError(invariant);
}

}  // namespace mkc
