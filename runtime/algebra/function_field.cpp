#include "runtime/algebra/function_field.h"

#include <algorithm>

#include "runtime/algebra/factoring.h"

namespace mkc {

FunctionField::FunctionField(std::vector<std::string> variables, Budget& budget)
    : ring_(std::make_shared<PolynomialRing>(std::move(variables), budget)),
      factors_(ring_->variables().size()) {}

const Polynomial& FunctionField::factor(FactorId factor) {
  // Variables are made on demand: n of them take n^2 bytes.
  if (!factors_[factor]) factors_[factor] = Polynomial::variable(ring_, factor);
  return factors_[factor];
}

const Powers& FunctionField::factorise(const Polynomial& polynomial) {
  if (const auto known = factorisations_.find(polynomial); known != factorisations_.end())
    return known->second;
  Powers powers;
  for (const auto& [base, exponent] : irreducible_factors(polynomial)) {
    const auto [entry, is_new] =
        factorisations_.try_emplace(base, Powers{{static_cast<FactorId>(factors_.size()), 1}});
    if (is_new) factors_.push_back(base);
    powers.push_back({entry->second.front().factor, exponent});
  }
  std::sort(powers.begin(), powers.end());
  return factorisations_.try_emplace(polynomial, std::move(powers)).first->second;
}

Polynomial FunctionField::expand(const Powers& powers) {
  Term monomial{1, Exponents(variables().size())};
  bool has_variable = false;
  Polynomial product;
  for (const auto& [id, exponent] : powers) {
    ring_->budget().check(Limit::Degree, exponent, "a power was about to be multiplied out");
    if (is_variable(id)) {
      monomial.exponents[id] = exponent;
      has_variable = true;
    } else {
      product = product ? product * factor(id).pow(exponent) : factor(id).pow(exponent);
    }
  }
  if (product && !has_variable) return product;
  const Polynomial shift = Polynomial::from_terms(ring_, {&monomial, 1});
  return product ? product * shift : shift;
}

}  // namespace mkc
