#include "runtime/algebra/monomial_list.h"

#include <algorithm>

#include "runtime/algebra/flint.h"

namespace mkc {

MonomialList::MonomialList(const RingPointer& ring, std::size_t size,
                           const std::function<void(std::size_t, Exponents&)>& write)
    : numbered_(Flint::polynomial(ring, [&](Raw out, RawContext context) {
        Exponents exponents(ring->variables().size());
        for (std::size_t i = 0; i < size; ++i) {
          write(i, exponents);
          fmpz_mpoly_push_term_ui_ui(out, i + 1, as_words(exponents.data()), context);
        }
        fmpz_mpoly_sort_terms(out, context);
      })) {}

Polynomial MonomialList::combine(std::span<Rational> integers) const {
  const fmpz_mpoly_struct* all = Flint::raw(numbered_);
  return Flint::polynomial(numbered_.ring(), [&](Raw out, RawContext context) {
    const slong words = mpoly_words_per_exp(all->bits, context->minfo);
    const auto count =
        std::count_if(integers.begin(), integers.end(), [](const Rational& a) { return !a.is_zero(); });
    fmpz_mpoly_fit_length_reset_bits(out, count, all->bits, context);
    for (slong i = 0; i < all->length; ++i) {
      fmpz* integer = fmpq_numref(Flint::raw(integers[fmpz_get_ui(all->coeffs + i) - 1]));
      if (fmpz_is_zero(integer) != 0) continue;
      fmpz_swap(out->coeffs + out->length, integer);
      mpoly_monomial_set(out->exps + words * out->length++, all->exps + words * i, words);
    }
  });
}

}  // namespace mkc
