#include "runtime/algebra/rational_function.h"

#include <algorithm>
#include <map>

#include "runtime/algebra/reduction.h"
#include "runtime/support/ensure.h"
#include "runtime/support/hash.h"

namespace mkc {
namespace {

/// Combines exponents factor by factor, an absent factor counting as exponent 0.
template <class Combine>
Powers merged(const Powers& a, const Powers& b, const Combine& combine) {
  Powers result;
  result.reserve(a.size() + b.size());
  auto i = a.begin();
  auto j = b.begin();
  while (i != a.end() || j != b.end()) {
    const FactorId factor = j == b.end() || (i != a.end() && i->factor < j->factor) ? i->factor : j->factor;
    const std::int64_t left = i != a.end() && i->factor == factor ? (i++)->exponent : 0;
    const std::int64_t right = j != b.end() && j->factor == factor ? (j++)->exponent : 0;
    if (const std::int64_t exponent = combine(left, right)) result.push_back({factor, exponent});
  }
  return result;
}

Powers times(const Powers& a, const Powers& b) {
  return merged(a, b, std::plus<>());
}

Powers least(const Powers& a, const Powers& b) {
  return merged(a, b, [](std::int64_t x, std::int64_t y) { return std::min(x, y); });
}

std::int64_t exponent_of(const Powers& powers, FactorId factor) {
  const auto found = std::lower_bound(powers.begin(), powers.end(), Power{factor, INT64_MIN});
  return found != powers.end() && found->factor == factor ? found->exponent : 0;
}

Polynomial expanded(FunctionField& field, const Polynomial& cofactor, const Powers& powers) {
  if (!cofactor) return field.expand(powers);
  return powers.empty() ? cofactor : cofactor * field.expand(powers);
}

/// The field remembers long products, but not those that lack a few factors. In one variable it is cheaper to
/// divide the sum by those few.
Powers factors_to_remove_late(const FunctionField& field, const Powers& common,
                              std::span<const RationalFunction* const> terms) {
  constexpr std::size_t kLongProduct = 16;
  if (field.variables().size() > 1 || terms.size() < 3 || terms[0]->powers().size() < kLongProduct) return {};
  Powers late;
  std::ranges::copy_if(common, std::back_inserter(late), [&](const Power& power) {
    return power.exponent == 1 && !field.is_variable(power.factor);
  });
  return 4 * late.size() <= terms[0]->powers().size() ? late : Powers();
}

}  // namespace

RationalFunction::RationalFunction(Rational value) : coefficient_(std::move(value)) {}

RationalFunction::RationalFunction(std::int64_t value) : coefficient_(value) {}

RationalFunction::RationalFunction(const FieldPointer& field, const Polynomial& polynomial) {
  if (polynomial.is_zero()) return;
  const Term content = polynomial.content();
  field_ = field;
  coefficient_ = content.coefficient;
  if (polynomial.term_count() > 1) cofactor_ = polynomial.divided_by(content);
  for (FactorId variable = 0; variable < content.exponents.size(); ++variable) {
    const auto exponent = static_cast<std::int64_t>(content.exponents[variable]);
    if (exponent != 0) powers_.push_back({variable, exponent});
  }
  settle();
}

RationalFunction RationalFunction::product_of(const FieldPointer& field, Powers powers) {
  RationalFunction result(1);
  result.field_ = field;
  result.powers_ = std::move(powers);
  result.settle();
  return result;
}

void RationalFunction::settle() {
  if (cofactor_ && cofactor_.term_count() <= field_->variables().size() + 1) {
    const std::int64_t degree = cofactor_.degree();
    if (degree == 1) powers_ = times(powers_, field_->factorise(cofactor_));
    if (degree <= 1) cofactor_ = {};
  }
  if (is_number()) field_ = nullptr;
}

void RationalFunction::extract(FactorId factor, std::int64_t most) {
  if (!cofactor_ || field_->is_variable(factor)) return;
  std::int64_t found = 0;
  for (; found < most; ++found) {
    std::optional<Polynomial> quotient = cofactor_.divided_by(field_->factor(factor));
    if (!quotient) break;
    cofactor_ = std::move(*quotient);
  }
  if (found > 0) powers_ = times(powers_, {{factor, found}});
}

std::uint64_t RationalFunction::hash() const {
  std::uint64_t hash = coefficient_.hash();
  if (is_number()) return hash;
  // The denominator is factored in one way only. The numerator is hashed by its value at a fixed point.
  std::uint64_t numerator = cofactor_ ? fingerprint(cofactor_) : 1;
  for (const auto& [factor, exponent] : powers_) {
    if (exponent > 0) {
      numerator = times_power(numerator, field_->fingerprint_of(factor), exponent);
    } else {
      hash = hash_combine(hash_combine(hash, factor), exponent);
    }
  }
  return hash_combine(hash, numerator);
}

RationalFunction RationalFunction::operator-() const {
  RationalFunction result = *this;
  result.coefficient_ = -coefficient_;
  return result;
}

RationalFunction RationalFunction::inverse() const {
  RationalFunction result = factored();
  result.coefficient_ = 1 / coefficient_;
  for (Power& power : result.powers_) power.exponent = -power.exponent;
  return result;
}

RationalFunction RationalFunction::pow(std::int64_t exponent) const {
  if (exponent == 0) return 1;
  if (exponent == 1) return *this;
  RationalFunction result = factored();
  result.coefficient_ = coefficient_.pow(exponent);
  for (Power& power : result.powers_) power.exponent *= exponent;
  return result;
}

RationalFunction RationalFunction::factored() const {
  RationalFunction result = *this;
  if (cofactor_) {
    result.powers_ = times(powers_, field_->factorise(cofactor_));
    result.cofactor_ = {};
  }
  return result;
}

RationalFunction RationalFunction::tidied() const {
  constexpr std::size_t kMostTerms = 24;
  constexpr std::int64_t kHighestDegree = 24;
  const bool is_cheap =
      cofactor_ && cofactor_.term_count() <= kMostTerms && cofactor_.degree() <= kHighestDegree;
  return is_cheap ? factored() : *this;
}

RationalFunction RationalFunction::with_factor_replaced(const RationalFunction& irreducible,
                                                        const Rational& value) const {
  ensure(!irreducible.cofactor_ && irreducible.powers_.size() == 1 && irreducible.powers_[0].exponent == 1,
         "only an irreducible factor is replaced");
  const FactorId factor = irreducible.powers_[0].factor;
  RationalFunction result = *this;
  if (exponent_of(powers_, factor) >= 0) result.extract(factor, INT64_MAX);
  result.settle();
  return result * (value / irreducible).pow(exponent_of(result.powers_, factor));
}

RationalFunction RationalFunction::substituted(const FieldPointer& target,
                                               std::span<const Polynomial> images) const {
  return with_factors([&](const Polynomial& factor) {
    return RationalFunction(target, factor.composed(target->ring(), images));
  });
}

RationalFunction operator*(const RationalFunction& a, const RationalFunction& b) {
  if (a.is_zero() || b.is_zero()) return {};
  if (a.is_number() || b.is_number()) {
    RationalFunction result = a.is_number() ? b : a;
    result.coefficient_ = a.coefficient_ * b.coefficient_;
    return result;
  }
  ensure(a.field_ == b.field_, "operands lie in one field");
  RationalFunction result;
  result.field_ = a.field_;
  result.coefficient_ = a.coefficient_ * b.coefficient_;
  result.powers_ = times(a.powers_, b.powers_);
  // A cofactor is coprime to its own denominator, so only the other one's factors can cancel.
  const auto cancelled = [&](const RationalFunction& own, const RationalFunction& other) {
    result.cofactor_ = own.cofactor_;
    for (const auto& [factor, exponent] : other.powers_) {
      if (!own.cofactor_ || exponent > 0 || exponent_of(own.powers_, factor) < 0) continue;
      result.extract(factor, -exponent_of(result.powers_, factor));
    }
    return result.cofactor_;
  };
  const Polynomial left = cancelled(a, b);
  const Polynomial right = cancelled(b, a);
  if (left) result.cofactor_ = right ? left * right : left;
  result.settle();
  return result;
}

RationalFunction RationalFunction::add(std::span<const RationalFunction* const> terms) {
  if (terms.size() == 1) return *terms[0];
  FieldPointer field;
  Powers common = terms[0]->powers_;
  Rational scale;
  for (const RationalFunction* term : terms) {
    if (!field) field = term->field_;
    ensure(!term->field_ || term->field_ == field, "operands lie in one field");
    if (term->powers_ != common) common = least(common, term->powers_);
  }
  const auto is_like_first = [&](const RationalFunction* term) {
    return term->powers_ == common && term->cofactor_ == terms[0]->cofactor_;
  };
  if (std::all_of(terms.begin(), terms.end(), is_like_first)) {
    RationalFunction result = *terms[0];
    for (const RationalFunction* term : terms.subspan(1)) result.coefficient_ += term->coefficient_;
    return result.is_zero() ? RationalFunction() : result;
  }
  for (const RationalFunction* term : terms) scale = gcd(scale, term->coefficient_);
  const Powers late = factors_to_remove_late(*field, common, terms);
  const Powers early = late.empty() ? common : merged(common, late, std::minus<>());
  Polynomial total;
  for (std::size_t i = 0; i < terms.size(); ++i) {
    const Polynomial part =
        expanded(*field, terms[i]->cofactor_, merged(terms[i]->powers_, early, std::minus<>()));
    if (i == 0) total = part;
    if (i == 1)
      total = Polynomial::combination(terms[0]->coefficient_ / scale, total, terms[1]->coefficient_ / scale,
                                      part);
    if (i > 1) total.add_multiple(terms[i]->coefficient_ / scale, part);
  }
  RationalFunction result(field, late.empty() ? total : total.divided_by(field->expand(late)).value());
  if (result.is_zero()) return result;
  result.field_ = field;
  result.coefficient_ = result.coefficient_ * scale;
  result.powers_ = times(result.powers_, common);
  for (const Power& power : common) {
    if (power.exponent > 0) continue;
    // If one term alone has the full power of a factor below it, so has the sum.
    const auto has_full_power = [&](const RationalFunction* term) {
      return exponent_of(term->powers_, power.factor) == power.exponent;
    };
    if (std::count_if(terms.begin(), terms.end(), has_full_power) == 1) continue;
    result.extract(power.factor, -exponent_of(result.powers_, power.factor));
  }
  result.settle();
  return result;
}

RationalFunction operator+(const RationalFunction& a, const RationalFunction& b) {
  if (a.is_zero() || b.is_zero()) return a.is_zero() ? b : a;
  if (a.is_number() && b.is_number()) return a.coefficient_ + b.coefficient_;
  return RationalFunction::add(std::array{&a, &b});
}

RationalFunction sum(std::span<const RationalFunction> terms) {
  if (terms.size() <= 2) return terms.empty() ? 0 : terms.size() == 1 ? terms[0] : terms[0] + terms[1];
  // Terms over one denominator are added with a single cancellation. The groups are then added in pairs,
  // neighbours first, so that telescoping sums never see the denominator of the whole.
  std::map<Powers, std::size_t> group_of;
  std::vector<std::vector<const RationalFunction*>> groups;
  Powers denominator;
  for (const RationalFunction& term : terms) {
    if (term.is_zero()) continue;
    denominator.clear();
    std::copy_if(term.powers_.begin(), term.powers_.end(), std::back_inserter(denominator),
                 [](const Power& power) { return power.exponent < 0; });
    const auto [entry, is_new] = group_of.try_emplace(denominator, groups.size());
    if (is_new) groups.emplace_back();
    groups[entry->second].push_back(&term);
  }
  std::vector<RationalFunction> sums;
  sums.reserve(groups.size());
  for (const auto& group : groups) sums.push_back(RationalFunction::add(group));
  for (std::size_t stride = 1; stride < sums.size(); stride *= 2) {
    for (std::size_t i = 0; i + stride < sums.size(); i += 2 * stride) sums[i] = sums[i] + sums[i + stride];
  }
  return sums.empty() ? 0 : sums[0];
}

RationalFunction operator-(const RationalFunction& a, const RationalFunction& b) {
  return a + -b;
}

RationalFunction operator/(const RationalFunction& a, const RationalFunction& b) {
  return a * b.inverse();
}

void divide_all(std::span<RationalFunction> values, const RationalFunction& divisor) {
  const auto is_integer = [](const RationalFunction& value) {
    return value.is_number() && value.coefficient().is_integer();
  };
  if (!is_integer(divisor) || !std::all_of(values.begin(), values.end(), is_integer)) {
    const RationalFunction inverse = divisor.inverse();
    for (RationalFunction& value : values) value = value * inverse;
    return;
  }
  std::vector<Rational> integers;
  integers.reserve(values.size());
  for (RationalFunction& value : values) integers.push_back(std::exchange(value, {}).coefficient());
  divide_integers(integers, divisor.coefficient());
  std::move(integers.begin(), integers.end(), values.begin());
}

bool operator==(const RationalFunction& a, const RationalFunction& b) {
  // Lowest terms are unique up to how far the numerator is factored, which leaves the coefficient alone.
  if (a.coefficient() != b.coefficient()) return false;
  const bool is_alike = a.field() == b.field() && a.powers() == b.powers() && a.cofactor() == b.cofactor();
  return is_alike || (a - b).is_zero();
}

RationalFunction common_factor(std::span<const RationalFunction> values) {
  FieldPointer field;
  std::optional<Powers> powers;
  Rational scale;
  for (const RationalFunction& value : values) {
    if (value.is_zero()) continue;
    if (!field) field = value.field();
    powers = powers ? least(*powers, value.powers()) : value.powers();
    scale = gcd(scale, value.coefficient());
  }
  return powers ? scale * RationalFunction::product_of(field, *powers) : 1;
}

Polynomial to_polynomial(const RationalFunction& value, const FieldPointer& field) {
  for (const Power& power : value.powers()) ensure(power.exponent > 0, "a polynomial has no denominator");
  return expanded(*field, value.cofactor(), value.powers()).scaled(value.coefficient());
}

}  // namespace mkc
