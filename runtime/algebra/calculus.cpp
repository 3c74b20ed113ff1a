#include "runtime/algebra/calculus.h"

#include <algorithm>

#include "runtime/algebra/rational_point.h"

namespace mkc {
namespace {

RationalFunction slope(const FieldPointer& field, const Polynomial& polynomial, FactorId variable) {
  std::vector<Term> terms = polynomial.terms();
  std::erase_if(terms, [&](const Term& term) { return term.exponents[variable] == 0; });
  for (Term& term : terms)
    term.coefficient = term.coefficient * static_cast<std::int64_t>(term.exponents[variable]--);
  return {field, Polynomial::from_terms(field->ring(), terms)};
}

/// Puts fractions into polynomials. A polynomial is made homogeneous in a numerator and a denominator for
/// each variable, so that only polynomials are put into it.
class Substitution {
 public:
  Substitution(FieldPointer target, std::span<const RationalFunction> images)
      : target_(std::move(target)),
        pairs_(std::make_shared<PolynomialRing>(std::vector<std::string>(2 * images.size()),
                                                target_->ring()->budget())) {
    for (const RationalFunction& image : images) {
      const RationalFunction& below =
          denominators_.emplace_back(common_factor(std::array{image, RationalFunction(1)}).inverse());
      images_.push_back(to_polynomial(image * below, target_));
    }
    for (const RationalFunction& below : denominators_) images_.push_back(to_polynomial(below, target_));
  }

  RationalFunction operator()(const Polynomial& polynomial) const {
    const std::vector<std::int64_t>& degrees = polynomial.degrees();
    const Polynomial paired = polynomial.with_terms(pairs_, [&](Term& term) {
      for (std::size_t i = 0; i < degrees.size(); ++i)
        term.exponents.push_back(degrees[i] - term.exponents[i]);
    });
    RationalFunction result(target_, paired.composed(target_->ring(), images_));
    for (std::size_t i = 0; i < degrees.size(); ++i) result = result * denominators_[i].pow(-degrees[i]);
    return result;
  }

 private:
  FieldPointer target_;
  RingPointer pairs_;
  std::vector<RationalFunction> denominators_;
  std::vector<Polynomial> images_;
};

}  // namespace

std::vector<RationalFunction> variables_of(const FieldPointer& field) {
  std::vector<RationalFunction> variables;
  for (FactorId i = 0; i < field->variables().size(); ++i)
    variables.push_back(RationalFunction::variable(field, i));
  return variables;
}

bool mentions(const RationalFunction& value, FactorId variable) {
  return (value.cofactor() && value.cofactor().degrees()[variable] > 0) ||
         std::ranges::any_of(value.powers(), [&](const Power& power) {
           return value.field()->factor(power.factor).degrees()[variable] > 0;
         });
}

RationalFunction derivative(const RationalFunction& value, FactorId variable) {
  if (value.is_number()) return 0;
  const FieldPointer& field = value.field();
  std::vector<RationalFunction> terms;
  for (const auto& [factor, exponent] : value.powers()) {
    terms.push_back(slope(field, field->factor(factor), variable) * exponent *
                    RationalFunction::product_of(field, {{factor, -1}}));
  }
  RationalFunction result = sum(terms);
  if (value.cofactor())
    result = result * RationalFunction(field, value.cofactor()) + slope(field, value.cofactor(), variable);
  return result * RationalFunction::product_of(field, value.powers()) * value.coefficient();
}

RationalFunction composed(const RationalFunction& value, std::span<const RationalFunction> images) {
  if (value.is_number()) return value;
  const auto open = std::ranges::find_if_not(images, &RationalFunction::is_number);
  if (open == images.end()) {
    std::vector<Rational> coordinates;
    for (const RationalFunction& image : images) coordinates.push_back(image.coefficient());
    return RationalPoint(std::move(coordinates))(value);
  }
  return value.with_factors(Substitution(open->field(), images));
}

// The only irreducible polynomial that vanishes all along variable = point is the numerator of their
// difference.
LeadingTerm leading_term(const RationalFunction& value, const Approach& approach,
                         std::int64_t highest_order) {
  const auto& [field, variable, point, side] = approach;
  if (!mentions(value, variable)) return {value};
  std::vector<RationalFunction> images = variables_of(field);
  if (!point) {
    images[variable] = side / images[variable];
    return leading_term(composed(value, images), {field, variable, RationalFunction(0)}, highest_order);
  }
  const RationalFunction distance = ((images[variable] - *point) * side).factored();
  images[variable] = *point;
  LeadingTerm term;
  for (const Power& power : distance.powers()) {
    const auto own = std::ranges::find(value.powers(), power.factor, &Power::factor);
    if (own != value.powers().end() && field->factor(power.factor).degrees()[variable] > 0)
      term.order = std::min(own->exponent, highest_order);
  }
  // The cofactor may hide more powers of the distance.
  for (RationalFunction rest = value * distance.pow(-term.order);; ++term.order, rest = rest / distance) {
    term.coefficient = composed(rest, images);
    if (!term.coefficient.is_zero() || term.order == highest_order) return term;
  }
}

}  // namespace mkc
