#include "runtime/algebra/rational_roots.h"

#include <algorithm>

#include "runtime/algebra/flint.h"
#include "runtime/algebra/reduction.h"
#include "runtime/algebra/residues.h"

namespace mkc {

std::vector<Rational> likely_rational_roots(const Polynomial& polynomial, std::size_t variable) {
  constexpr std::int64_t kPrime = (std::int64_t{1} << 61U) - 1;
  const std::int64_t degree = polynomial.degrees()[variable];
  if (degree < 2) return {};
  polynomial.charge(10 * polynomial.size() + 100'000 * static_cast<double>(degree));
  const std::vector<std::uint64_t> coefficients = reduce_to(variable, polynomial, 1, kPrime);
  if (coefficients.back() == 0) return {};
  nmod_poly_struct image;
  nmod_poly_init(&image, kPrime);
  for (slong k = degree; k >= 0; --k) nmod_poly_set_coeff_ui(&image, k, coefficients[k]);
  nmod_poly_factor_struct linear;
  nmod_poly_factor_init(&linear);
  nmod_poly_roots(&linear, &image, 0);
  std::vector<std::int64_t> residues;
  for (slong i = 0; i < linear.num; ++i)
    residues.push_back(static_cast<std::int64_t>(nmod_neg(linear.p[i].coeffs[0], image.mod)));
  nmod_poly_factor_clear(&linear);
  nmod_poly_clear(&image);
  std::vector<Rational> roots;
  for (const std::int64_t root : residues) {
    if (std::optional<Rational> fraction = small_fraction(root, kPrime, 8))
      roots.push_back(std::move(*fraction));
  }
  std::ranges::sort(roots);
  return roots;
}

}  // namespace mkc
