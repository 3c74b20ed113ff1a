#pragma once

// The door to Arb, which FLINT 3 includes, and which is a library of its own beside FLINT 2.

#include "runtime/algebra/flint.h"

#if __FLINT_VERSION >= 3
#include <flint/acb.h>
#include <flint/acb_poly.h>
#include <flint/arb.h>
#include <flint/arb_fmpz_poly.h>
#include <flint/arb_mat.h>
#else
#include <acb.h>
#include <acb_poly.h>
#include <arb.h>
#include <arb_fmpz_poly.h>
#include <arb_mat.h>
#endif

#include "runtime/algebra/ball.h"

namespace mkc {

/// Opens a Ball.
struct Arb {
  static arb_ptr raw(Ball& ball) { return std::launder(reinterpret_cast<arb_ptr>(ball.storage_.data())); }
  static arb_srcptr raw(const Ball& ball) {
    return std::launder(reinterpret_cast<arb_srcptr>(ball.storage_.data()));
  }

  /// The ball of this precision that `fill(raw)` writes.
  template <class Fill>
  static Ball made(std::int64_t bits, const Fill& fill) {
    Ball ball;
    ball.bits_ = bits;
    fill(raw(ball));
    return ball;
  }
};

}  // namespace mkc
