#include "runtime/algebra/function_field.h"

#include <algorithm>
#include <array>

#include "runtime/algebra/factoring.h"
#include "runtime/algebra/reduction.h"
#include "runtime/support/hash.h"
#include "runtime/support/text.h"

namespace mkc {

std::size_t PowersHash::operator()(const Powers& powers) const {
  std::uint64_t hash = 0;
  for (const auto& [factor, exponent] : powers)
    hash = hash_combine(hash, factor + (static_cast<std::uint64_t>(exponent) << 32U));
  return hash;
}

FunctionField::FunctionField(std::vector<std::string> variables, Budget& budget)
    : ring_(std::make_shared<PolynomialRing>(std::move(variables), budget)),
      factors_(ring_->variables().size()) {}

const Polynomial& FunctionField::factor(FactorId factor) {
  // Variables are made on demand: n of them take n^2 bytes.
  if (!factors_[factor]) factors_[factor] = Polynomial::variable(ring_, factor);
  return factors_[factor];
}

std::uint64_t FunctionField::fingerprint_of(FactorId factor) {
  if (is_variable(factor)) return fingerprint_of_variable(factor);
  const auto [entry, is_new] = fingerprints_.try_emplace(factor);
  if (is_new) entry->second = fingerprint(factors_[factor]);
  return entry->second;
}

// The first factors that a field meets are those of the rates, such as 1 - p. They turn up in most results,
// often as powers, and dividing by them costs far less than finding them again.
Polynomial FunctionField::without_first_factors(Polynomial polynomial, Powers& removed) const {
  constexpr std::size_t kFirstFactors = 4;
  // Dividing a long geometric series would hide that it is one.
  constexpr std::int64_t kHighestDegree = 24;
  if (polynomial.degree() == 1 || polynomial.degree() > kHighestDegree) return polynomial;
  const std::size_t end = std::min(factors_.size(), variables().size() + kFirstFactors);
  for (auto id = static_cast<FactorId>(variables().size()); id < end; ++id) {
    std::int64_t exponent = 0;
    for (; std::optional<Polynomial> quotient = polynomial.divided_by(factors_[id]); ++exponent)
      polynomial = std::move(*quotient);
    if (exponent > 0) removed.push_back({id, exponent});
  }
  return polynomial;
}

FactorId FunctionField::enter(const Polynomial& irreducible) {
  const auto [entry, is_new] =
      factorisations_.try_emplace(irreducible, Powers{{static_cast<FactorId>(factors_.size()), 1}});
  if (is_new) factors_.push_back(irreducible);
  return entry->second.front().factor;
}

const FieldPointer& wider(const FieldPointer& field) {
  if (field->wider_) return field->wider_;
  std::vector<std::string> names = field->variables();
  const std::array<std::string, 5> plain{"x", "y", "z", "u", "w"};
  const auto free = std::ranges::find_if(
      plain, [&](const std::string& name) { return std::ranges::count(names, name) == 0; });
  names.push_back(free != plain.end() ? *free : fresh_name("x", names));
  field->wider_ = std::make_shared<FunctionField>(std::move(names), field->ring()->budget());
  field->wider_->narrower_ = field;
  return field->wider_;
}

const Powers& FunctionField::factorise(const Polynomial& polynomial) {
  if (const auto known = factorisations_.find(polynomial); known != factorisations_.end())
    return known->second;
  Powers powers;
  const Polynomial rest = without_first_factors(polynomial, powers);
  for (const auto& [base, exponent] : irreducible_factors(rest)) powers.push_back({enter(base), exponent});
  std::sort(powers.begin(), powers.end());
  return factorisations_.try_emplace(polynomial, std::move(powers)).first->second;
}

Polynomial FunctionField::expand(const Powers& powers) {
  constexpr std::ptrdiff_t kManyFactors = 12;
  constexpr double kMostWords = 4'000'000;
  if (std::ranges::count_if(powers, [&](const Power& power) { return !is_variable(power.factor); }) <
      kManyFactors)
    return multiplied_out(powers);
  if (const auto known = expansions_.find(powers); known != expansions_.end()) return known->second;
  Polynomial product = multiplied_out(powers);
  expansion_words_ += product.size() + 2 * static_cast<double>(powers.size());
  if (expansion_words_ > kMostWords) {
    expansions_.clear();
    expansion_words_ = 0;
  }
  return expansions_[powers] = std::move(product);
}

Polynomial FunctionField::multiplied_out(const Powers& powers) {
  Term monomial{1, Exponents(variables().size())};
  bool has_variable = false;
  std::vector<Polynomial> parts;
  for (const auto& [id, exponent] : powers) {
    ring_->budget().check(Limit::Degree, exponent, "a power was about to be multiplied out");
    if (is_variable(id)) {
      monomial.exponents[id] = exponent;
      has_variable = true;
    } else {
      parts.push_back(factor(id).pow(exponent));
    }
  }
  Polynomial product = parts.empty() ? Polynomial() : Polynomial::product(parts);
  if (product && !has_variable) return product;
  const Polynomial shift = Polynomial::from_terms(ring_, {&monomial, 1});
  return product ? product * shift : shift;
}

}  // namespace mkc
