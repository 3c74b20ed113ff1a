#include "runtime/algebra/function_digest.h"

#include <vector>

#include "runtime/algebra/flint.h"

namespace mkc {
namespace {

/// A short integer is an even word. A long one is an odd word with its sign and length, and then its limbs.
void add_integer(Digest& digest, const fmpz& integer) {
  if (!COEFF_IS_MPZ(integer)) return digest.add(2 * static_cast<std::uint64_t>(integer));
  const mpz_srcptr big = COEFF_TO_PTR(integer);
  digest.add(2 * static_cast<std::uint64_t>(big->_mp_size) + 1);
  for (int i = 0; i < std::abs(big->_mp_size); ++i) digest.add(big->_mp_d[i]);
}

void add_polynomial(Digest& digest, const Polynomial& polynomial) {
  const fmpz_mpoly_struct* raw = Flint::raw(polynomial);
  const auto words = static_cast<std::size_t>(polynomial.width()) * polynomial.term_count();
  digest.add(polynomial.term_count());
  digest.add(raw->bits);
  for (const ulong word : std::span(raw->exps, words)) digest.add(word);
  for (const fmpz& coefficient : std::span(raw->coeffs, polynomial.term_count()))
    add_integer(digest, coefficient);
}

}  // namespace

void add_functions(Digest& digest, std::span<const RationalFunction> functions) {
  std::vector<bool> is_added;  // A factor is spelled out only where its number first appears.
  digest.add(functions.size());
  for (const RationalFunction& function : functions) {
    add_integer(digest, *fmpq_numref(Flint::raw(function.coefficient())));
    add_integer(digest, *fmpq_denref(Flint::raw(function.coefficient())));
    digest.add(2 * function.powers().size() + (function.cofactor() ? 1 : 0));
    if (function.cofactor()) add_polynomial(digest, function.cofactor());
    for (const auto& [factor, exponent] : function.powers()) {
      const bool is_short = exponent == static_cast<std::int32_t>(exponent);
      digest.add(std::uint64_t{factor} << 32U | (is_short ? static_cast<std::uint32_t>(exponent) : 0));
      if (!is_short) digest.add(static_cast<std::uint64_t>(exponent));
      if (function.field()->is_variable(factor)) continue;
      if (is_added.size() <= factor) is_added.resize(std::size_t{2} * factor + 1);
      if (!is_added[factor]) add_polynomial(digest, function.field()->factor(factor));
      is_added[factor] = true;
    }
  }
}

}  // namespace mkc
