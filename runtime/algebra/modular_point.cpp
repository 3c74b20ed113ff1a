#include "runtime/algebra/modular_point.h"

#include "runtime/algebra/flint.h"
#include "runtime/algebra/reduction.h"

namespace mkc {
namespace {

/// Each prime between 2^61 and 2^62 is equally likely.
std::uint64_t random_prime(const std::function<std::uint64_t()>& draw) {
  while (true) {
    const std::uint64_t candidate = draw() >> 3U | 1ULL << 61U | 1U;
    if (n_is_prime(candidate) != 0) return candidate;
  }
}

}  // namespace

ModularPoint::ModularPoint(std::function<std::uint64_t()> draw)
    : draw_(std::move(draw)), prime_(random_prime(draw_)), preinverse_(n_preinvert_limb(prime_)) {}

ModularPoint ModularPoint::moved_to(std::vector<std::uint64_t> coordinates) const {
  ModularPoint moved = *this;
  moved.coordinates_ = std::move(coordinates);
  moved.factors_.clear();
  return moved;
}

std::uint64_t ModularPoint::multiply(std::uint64_t a, std::uint64_t b) const {
  return n_mulmod2_preinv(a, b, prime_, preinverse_);
}

std::uint64_t ModularPoint::inverse(std::uint64_t a) const {
  if (a == 0) throw DivisionByZero();
  return n_invmod(a, prime_);
}

std::uint64_t ModularPoint::power(std::uint64_t base, std::uint64_t exponent) const {
  return exponent == 1 ? base : n_powmod2_ui_preinv(base, exponent, prime_, preinverse_);
}

std::uint64_t ModularPoint::evaluate(const Polynomial& polynomial) {
  while (coordinates_.size() < polynomial.ring()->variables().size()) {
    if (const std::uint64_t coordinate = draw_() >> 2U; coordinate < prime_)
      coordinates_.push_back(coordinate);
  }
  return reduce(polynomial, coordinates_, prime_);
}

std::uint64_t ModularPoint::value_of(FunctionField& field, FactorId factor) {
  if (factors_.size() <= factor) factors_.resize(std::size_t{2} * factor + 1, prime_);
  if (factors_[factor] == prime_) factors_[factor] = evaluate(field.factor(factor));
  return factors_[factor];
}

// Montgomery's trick inverts all the denominators for the price of one.
std::vector<std::uint64_t> ModularPoint::operator()(std::span<const RationalFunction> functions) {
  std::vector<std::uint64_t> values(functions.size());
  std::vector<std::uint64_t> denominators(functions.size());
  std::uint64_t product = 1;
  for (std::size_t i = 0; i < functions.size(); ++i) {
    const RationalFunction& function = functions[i];
    const fmpq* coefficient = Flint::raw(function.coefficient());
    std::uint64_t above = fmpz_fdiv_ui(fmpq_numref(coefficient), prime_);
    std::uint64_t below = fmpz_fdiv_ui(fmpq_denref(coefficient), prime_);
    if (function.cofactor()) above = multiply(above, evaluate(function.cofactor()));
    for (const auto& [factor, exponent] : function.powers()) {
      std::uint64_t& side = exponent > 0 ? above : below;
      side = multiply(side, power(value_of(*function.field(), factor), std::abs(exponent)));
    }
    values[i] = multiply(above, product);
    denominators[i] = below;
    product = multiply(product, below);
  }
  std::uint64_t share = inverse(product);
  for (std::size_t i = functions.size(); i-- > 0;) {
    values[i] = multiply(values[i], share);
    share = multiply(share, denominators[i]);
  }
  return values;
}

}  // namespace mkc
