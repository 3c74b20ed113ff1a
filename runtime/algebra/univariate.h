#pragma once

// FLINT's dense polynomials and Arb's complex balls as values. Only source files in this folder include it.

#include <span>
#include <vector>

#include "runtime/algebra/algebraic.h"
#include "runtime/algebra/arb.h"

#include <flint/fmpz_poly_factor.h>

namespace mkc {

/// Owns one of FLINT's structures, and converts to the pointer that its functions take. `Life` says how to
/// `init`, `set` and `clear` it.
template <class Life>
class Owned {
 public:
  using Struct = typename Life::Struct;

  Owned() { Life::init(&raw_); }
  Owned(const Owned& other) : Owned() { Life::set(&raw_, &other.raw_); }
  Owned(Owned&& other) noexcept : Owned() { std::swap(raw_, other.raw_); }
  Owned& operator=(Owned other) noexcept {
    std::swap(raw_, other.raw_);
    return *this;
  }
  ~Owned() { Life::clear(&raw_); }

  // NOLINTBEGIN(google-explicit-constructor)
  operator Struct*() { return &raw_; }
  operator const Struct*() const { return &raw_; }
  // NOLINTEND(google-explicit-constructor)
  Struct* operator->() { return &raw_; }
  const Struct* operator->() const { return &raw_; }

 private:
  Struct raw_{};
};

struct IntegerPolynomialLife {
  using Struct = fmpz_poly_struct;
  static void init(Struct* raw) { fmpz_poly_init(raw); }
  static void set(Struct* raw, const Struct* other) { fmpz_poly_set(raw, other); }
  static void clear(Struct* raw) { fmpz_poly_clear(raw); }
};
using IntegerPolynomial = Owned<IntegerPolynomialLife>;

struct AcbLife {
  using Struct = acb_struct;
  static void init(Struct* raw) { acb_init(raw); }
  static void set(Struct* raw, const Struct* other) { acb_set(raw, other); }
  static void clear(Struct* raw) { acb_clear(raw); }
};
using Acb = Owned<AcbLife>;
// Arb takes a vector of them as an array of its own structures.
static_assert(sizeof(Acb) == sizeof(acb_struct));

/// The words of its longest coefficient.
inline double coefficient_words(const IntegerPolynomial& polynomial) {
  return 1 + std::abs(static_cast<double>(fmpz_poly_max_bits(polynomial))) / FLINT_BITS;
}

/// The multiple with coprime integers of the polynomial with these coefficients, from the constant one up.
IntegerPolynomial primitive_polynomial(std::span<const Rational> coefficients);

/// With their exponents. Each is primitive, with a positive leading coefficient.
std::vector<std::pair<IntegerPolynomial, std::int64_t>> irreducible_factors(
    std::span<const Rational> coefficients, Budget& budget);

/// All of them, given the `real` ones.
std::vector<Acb> complex_roots(const IntegerPolynomial& irreducible, std::span<const Algebraic> real,
                               std::int64_t bits, Budget& budget);

/// The resultant in x of `modulus` and y `below` - `above`, as a polynomial in y. `modulus` must be
/// irreducible, and of greater degree than the other two, of which `below` is not 0.
IntegerPolynomial quotient_norm(const IntegerPolynomial& above, const IntegerPolynomial& below,
                                const IntegerPolynomial& modulus, Budget& budget);

/// Opens an Algebraic.
struct Calcium {
  /// From the left. The polynomial is primitive, with a positive leading coefficient.
  static std::vector<Algebraic> real_roots(const IntegerPolynomial& irreducible, Budget& budget);
  static const IntegerPolynomial& polynomial(const Algebraic& number);
};

}  // namespace mkc
