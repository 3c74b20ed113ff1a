// On the line through a random point along one variable, each factor of a function is a polynomial in one
// variable over a prime field. Its first two coefficients about a point come from Horner's rule.

#include "runtime/solver/calculus_certificate.h"

#include <algorithm>

#include "runtime/algebra/function_digest.h"
#include "runtime/algebra/reduction.h"
#include "runtime/solver/certificate.h"

namespace mkc {
namespace {

/// The series lead * e^order * (1 + slope * e + ...), in the distance e of an Approach.
struct LaurentHead {
  std::int64_t order = 0;
  std::uint64_t lead = 0;
  std::uint64_t slope = 0;  ///< Only for an approach to a point from above.
};

std::uint64_t residue_at(ModularPoint& at, const RationalFunction& value) {
  return at({&value, 1})[0];
}

/// `coefficients` run from the constant one up. Throws DivisionByZero if they are all 0.
LaurentHead head_of_polynomial(std::vector<std::uint64_t> coefficients, const Approach& approach,
                               ModularPoint& at) {
  if (!approach.point) std::ranges::reverse(coefficients);
  const std::uint64_t centre = approach.point ? residue_at(at, *approach.point) : 0;
  const std::size_t degree = coefficients.size() - 1;
  // Round k leaves the k-th coefficient about the centre in its place.
  const auto shifted = [&](std::size_t k) {
    for (std::size_t i = degree; i > k; --i)
      coefficients[i - 1] = at.add(coefficients[i - 1], at.multiply(centre, coefficients[i]));
    return k <= degree ? coefficients[k] : 0;
  };
  std::size_t zeros = 0;
  while (shifted(zeros) == 0 && zeros < degree) ++zeros;
  const std::uint64_t lead = coefficients[zeros];
  const auto order = static_cast<std::int64_t>(zeros - (approach.point ? 0 : degree));
  return {order, approach.side < 0 && order % 2 != 0 ? at.negative(lead) : lead,
          at.multiply(shifted(zeros + 1), at.inverse(lead))};
}

LaurentHead head_of(const RationalFunction& value, const Approach& approach, ModularPoint& at) {
  const std::vector<std::uint64_t> point = at(variables_of(approach.field));
  LaurentHead head{0, residue_at(at, value.coefficient())};
  const auto multiply = [&](const Polynomial& factor, std::int64_t exponent) {
    const LaurentHead own =
        head_of_polynomial(reduce_to(approach.variable, factor, point, at.prime()), approach, at);
    head.order += exponent * own.order;
    head.lead =
        at.multiply(head.lead, at.power(exponent < 0 ? at.inverse(own.lead) : own.lead, std::abs(exponent)));
    head.slope = at.add(head.slope, at.multiply(residue_at(at, exponent), own.slope));
  };
  if (value.cofactor()) multiply(value.cofactor(), 1);
  for (const auto& [factor, exponent] : value.powers()) multiply(approach.field->factor(factor), exponent);
  return head;
}

/// The points come from a hash of `value` and of what is claimed about it, which may be in another field.
bool claim_holds(const RationalFunction& value, std::span<const RationalFunction> claim,
                 const std::function<bool(ModularPoint&)>& test) {
  Digest digest("calculus");
  add_functions(digest, {&value, 1});
  add_functions(digest, claim);
  HashStream words = digest.finish();
  return holds_at_random_points(words, test);
}

}  // namespace

bool certifies_derivative(const RationalFunction& value, const FieldPointer& field, FactorId variable,
                          const RationalFunction& scale, const RationalFunction& result) {
  const Approach to_the_point{field, variable, RationalFunction::variable(field, variable)};
  return claim_holds(value, std::array{scale, result}, [&](ModularPoint& at) {
    const LaurentHead head = head_of(value, to_the_point, at);
    if (head.order != 0) throw DivisionByZero();
    return at.multiply(at.multiply(head.lead, head.slope), residue_at(at, scale)) == residue_at(at, result);
  });
}

bool certifies_leading_term(const RationalFunction& value, const Approach& approach,
                            const LeadingTerm& term) {
  return claim_holds(value, std::array{approach.point.value_or(0), term.coefficient}, [&](ModularPoint& at) {
    const LaurentHead head = head_of(value, approach, at);
    return head.order >= term.order &&
           residue_at(at, term.coefficient) == (head.order == term.order ? head.lead : 0);
  });
}

bool certifies_composition(const RationalFunction& value, std::span<const RationalFunction> images,
                           const RationalFunction& result) {
  std::vector<RationalFunction> claim(images.begin(), images.end());
  claim.push_back(result);
  return claim_holds(value, claim, [&](ModularPoint& at) {
    ModularPoint image = at.moved_to(at(images));
    return residue_at(image, value) == residue_at(at, result);
  });
}

}  // namespace mkc
