#include "runtime/algebra/modular_point.h"

#include "runtime/algebra/flint.h"
#include "runtime/algebra/reduction.h"

namespace mkc {

ModularPoint::ModularPoint(std::uint64_t seed)
    : random_(seed),
      prime_(n_nextprime((1ULL << 61U) + random_.below(1ULL << 60U), 0)),
      preinverse_(n_preinvert_limb(prime_)) {}

std::uint64_t ModularPoint::multiply(std::uint64_t a, std::uint64_t b) const {
  return n_mulmod2_preinv(a, b, prime_, preinverse_);
}

std::uint64_t ModularPoint::power(std::uint64_t base, std::uint64_t exponent) const {
  return n_powmod2_ui_preinv(base, exponent, prime_, preinverse_);
}

std::uint64_t ModularPoint::evaluate(const Polynomial& polynomial) {
  const std::size_t variables = polynomial.ring()->variables().size();
  while (coordinates_.size() < variables) coordinates_.push_back(random_.below(prime_));
  return reduce(polynomial, coordinates_, prime_);
}

std::uint64_t ModularPoint::operator()(const RationalFunction& value) {
  const fmpq* coefficient = Flint::raw(value.coefficient());
  std::uint64_t above = fmpz_fdiv_ui(fmpq_numref(coefficient), prime_);
  std::uint64_t below = fmpz_fdiv_ui(fmpq_denref(coefficient), prime_);
  if (value.cofactor()) above = multiply(above, evaluate(value.cofactor()));
  for (const auto& [factor, exponent] : value.powers()) {
    const auto [entry, is_new] = factors_.try_emplace(factor);
    if (is_new) entry->second = evaluate(value.field()->factor(factor));
    std::uint64_t& side = exponent > 0 ? above : below;
    side = multiply(side, power(entry->second, std::abs(exponent)));
  }
  if (below == 0) throw DivisionByZero();
  return below == 1 ? above : multiply(above, n_invmod(below, prime_));
}

}  // namespace mkc
