#include "runtime/algebra/partial_fractions.h"

#include <algorithm>

#include "runtime/algebra/flint.h"

namespace mkc {
namespace {

// At a simple root of P, the residue of H/P^m is that of (H/P')'/((m - 1) P^(m - 1)), by parts. H is `value`
// times P^m times any function g, and is held as a factor for each derivative of g. The residue of
// g/(x - r)^(j + 1) is the j-th derivative over j!, which gives the parts.
std::vector<RationalFunction> parts_at_roots(const RationalFunction& value,
                                             const RationalFunction& polynomial, std::int64_t multiplicity,
                                             const FieldPointer& wide) {
  const RationalFunction per_slope = derivative(polynomial, last_of(wide)).inverse();
  std::vector<RationalFunction> parts{value * polynomial.pow(multiplicity) * per_slope};
  for (std::int64_t left = multiplicity - 1; left > 0; --left) {
    parts.emplace_back();
    for (std::int64_t j = std::ssize(parts) - 1; j >= 0; --j)
      parts[j] = (derivative(parts[j], last_of(wide)) + (j > 0 ? parts[j - 1] * j : 0)) * per_slope / left;
  }
  const RootField roots(polynomial, wide);
  for (RationalFunction& part : parts) part = roots.shortened(part);
  return parts;
}

/// A polynomial modulo the prime of a point.
struct Residual {
  explicit Residual(const ModularPoint& at) { nmod_poly_init(raw, at.prime()); }
  Residual(ModularPoint& at, const Polynomial& polynomial, const FieldPointer& wide) : Residual(at) {
    slong k = 0;
    for (const std::uint64_t value : at(coefficients_of(polynomial, last_of(wide), wide->narrower())))
      nmod_poly_set_coeff_ui(raw, k++, value);
  }
  ~Residual() { nmod_poly_clear(raw); }
  Residual(const Residual&) = delete;
  Residual& operator=(const Residual&) = delete;

  nmod_poly_t raw;
};

/// The sums of `part` times r^k over the roots r of `polynomial`, for each k below `count`.
std::vector<std::uint64_t> traces_at(ModularPoint& at, const RationalFunction& polynomial,
                                     const RationalFunction& part, std::size_t count) {
  const FieldPointer& wide = polynomial.field();
  const Residual modulus(at, wide->factor(polynomial.powers()[0].factor), wide);
  const slong degree = nmod_poly_degree(modulus.raw);
  if (degree != degree_in(polynomial, last_of(wide))) throw DivisionByZero();
  Residual value(at);
  nmod_poly_derivative(value.raw, modulus.raw);
  nmod_poly_scalar_mul_nmod(value.raw, value.raw, at(std::array{RationalFunction(part.coefficient())})[0]);
  part.for_each_factor([&](const Polynomial& factor, std::int64_t exponent) {
    Residual own(at, factor, wide);
    nmod_poly_rem(own.raw, own.raw, modulus.raw);
    if (exponent < 0 && nmod_poly_invmod(own.raw, own.raw, modulus.raw) == 0) throw DivisionByZero();
    for (std::int64_t k = 0; k < std::abs(exponent); ++k)
      nmod_poly_mulmod(value.raw, value.raw, own.raw, modulus.raw);
  });
  const std::uint64_t scale = at.inverse(nmod_poly_get_coeff_ui(modulus.raw, degree));
  std::vector<std::uint64_t> traces;
  while (traces.size() < count) {
    traces.push_back(at.multiply(nmod_poly_get_coeff_ui(value.raw, degree - 1), scale));
    if (nmod_poly_is_zero(value.raw) == 0) nmod_poly_shift_left(value.raw, value.raw, 1);
    nmod_poly_rem(value.raw, value.raw, modulus.raw);
  }
  return traces;
}

}  // namespace

PartialFractions partial_fractions(const RationalFunction& value, const FieldPointer& wide) {
  if (value.is_number()) return {};
  PartialFractions fractions;
  const Laurent laurent(value, last_of(wide), wide->narrower());
  for (const auto& [polynomial, exponent] : factors_in(value, last_of(wide), true)) {
    if (degree_in(polynomial, last_of(wide)) > 1) {
      fractions.push_back({{}, polynomial, parts_at_roots(value, polynomial, -exponent, wide)});
      continue;
    }
    const RationalFunction place = -RootField(polynomial, wide).monic()[0];
    const Univariate terms = laurent.about(place, -exponent).coefficients;
    fractions.push_back({place, {}, {terms.rbegin(), terms.rend()}});
  }
  return fractions;
}

// 1/(x - r)^(j + 1) is the sum over k of binomial(k, j) r^(k - j)/x^(k + 1).
std::vector<std::uint64_t> moments_at(ModularPoint& at, const PartialFractions& fractions,
                                      std::size_t count) {
  std::vector<std::uint64_t> moments(count);
  for (const Pole& pole : fractions) {
    const std::uint64_t place = at({&pole.place, 1})[0];
    std::vector<std::uint64_t> binomials(count, 1);
    for (std::size_t j = 0; j < std::min(pole.parts.size(), count); ++j) {
      std::vector<std::uint64_t> powers =
          pole.is_rational() ? at({&pole.parts[j], 1}) : traces_at(at, pole.polynomial, pole.parts[j], count);
      while (powers.size() < count) powers.push_back(at.multiply(powers.back(), place));
      for (std::size_t i = 0; i + j < count; ++i) {
        if (i > 0 && j > 0) binomials[i] = at.add(binomials[i], binomials[i - 1]);
        moments[i + j] = at.add(moments[i + j], at.multiply(binomials[i], powers[i]));
      }
    }
  }
  return moments;
}

}  // namespace mkc
