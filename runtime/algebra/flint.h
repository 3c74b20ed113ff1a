#pragma once

// The door to FLINT and MPFR. Only source files in this folder include it. FLINT 3 offers its conversions
// only after their headers.

// clang-format off
#include <gmp.h>
#include <mpfr.h>
#include <flint/flint.h>
#include <flint/ulong_extras.h>
#include <flint/fmpz.h>
#include <flint/fmpz_vec.h>
#include <flint/fmpq.h>
#include <flint/nmod.h>
#include <flint/nmod_poly.h>
#include <flint/nmod_poly_factor.h>
#include <flint/fmpz_poly.h>
#include <flint/mpoly.h>
#include <flint/fmpz_mpoly.h>
#include <flint/fmpz_mpoly_factor.h>
// clang-format on

#include <memory>
#include <new>
#include <utility>

#include "runtime/algebra/polynomial.h"
#include "runtime/algebra/rational.h"

namespace mkc {

using Raw = fmpz_mpoly_struct*;
using RawContext = const fmpz_mpoly_ctx_struct*;

// FLINT's words are longs. On macOS, those are other types than our integers of the same 64 bits.
static_assert(sizeof(ulong) == sizeof(std::uint64_t));
inline ulong* as_words(std::uint64_t* words) {
  return reinterpret_cast<ulong*>(words);
}
inline const ulong* as_words(const std::uint64_t* words) {
  return reinterpret_cast<const ulong*>(words);
}
inline slong* as_words(std::int64_t* words) {
  return reinterpret_cast<slong*>(words);
}

struct PolynomialRing::Context {
  fmpz_mpoly_ctx_struct raw;
};

struct Polynomial::Data {
  explicit Data(std::shared_ptr<const PolynomialRing> owner) : ring(std::move(owner)) {
    fmpz_mpoly_init(&raw, context());
  }
  ~Data() { fmpz_mpoly_clear(&raw, context()); }
  Data(const Data&) = delete;
  Data& operator=(const Data&) = delete;

  RawContext context() const { return &ring->context_->raw; }

  std::shared_ptr<const PolynomialRing> ring;
  fmpz_mpoly_struct raw{};
  /// Empty until they are first asked for.
  mutable std::vector<std::int64_t> degrees;
};

/// Opens our wrappers.
struct Flint {
  static fmpq* raw(Rational& value) { return std::launder(reinterpret_cast<fmpq*>(value.storage_.data())); }
  static const fmpq* raw(const Rational& value) {
    return std::launder(reinterpret_cast<const fmpq*>(value.storage_.data()));
  }
  static const fmpz_mpoly_struct* raw(const Polynomial& value) { return &value.data_->raw; }
  static RawContext context(const Polynomial& value) { return value.data_->context(); }

  static Rational integer(const fmpz* value) {
    Rational result;
    fmpz_set(fmpq_numref(raw(result)), value);
    return result;
  }

  /// The polynomial that `fill(raw, context)` writes.
  template <class Fill>
  static Polynomial polynomial(const std::shared_ptr<const PolynomialRing>& ring, const Fill& fill) {
    auto data = std::make_shared<Polynomial::Data>(ring);
    fill(&data->raw, data->context());
    ring->budget().check(Limit::Terms, data->raw.length, "a polynomial in the computation grew past it");
    Polynomial result;
    result.data_ = std::move(data);
    return result;
  }
};

}  // namespace mkc
