#include "runtime/spectrum/cleared_matrix.h"

namespace mkc {
namespace {

/// The least common denominator.
RationalFunction denominator_of_all(std::vector<RationalFunction> values) {
  values.emplace_back(1);
  return common_factor(values).inverse();
}

/// Adds t to the variables of a polynomial that is free of it, or drops it.
Polynomial in_ring(const Polynomial& polynomial, const RingPointer& ring) {
  return polynomial.with_terms(ring, [&](Term& term) { term.exponents.resize(ring->variables().size()); });
}

}  // namespace

ClearedMatrix::ClearedMatrix(const WeightedGraph& matrix, FieldPointer parameters)
    : pattern(matrix), field(std::move(parameters)) {
  std::vector<std::string> names = field->variables();
  names.emplace_back("t");
  ring = std::make_shared<PolynomialRing>(std::move(names), field->ring()->budget());
  WeightTable distinct;
  for (Vertex row = 0; row < size(); ++row) {
    std::vector<RationalFunction> values;
    for (const WeightId id : matrix.weight_ids(row)) values.push_back(matrix.weights()[id]);
    denominator_of.push_back(distinct.intern(denominator_of_all(std::move(values))));
  }
  scale = common_factor(distinct.all());
  for (const RationalFunction& denominator : distinct.all())
    denominators.push_back(fraction_of(denominator / scale).above);
  for (const RationalFunction& weight : matrix.weights().all())
    entries.push_back(fraction_of(weight * scale));
}

ClearedMatrix::Fraction ClearedMatrix::fraction_of(const RationalFunction& value) const {
  const RationalFunction below = denominator_of_all({value});
  return {in_ring(to_polynomial(value * below, field), ring), in_ring(to_polynomial(below, field), ring)};
}

std::vector<RationalFunction> ClearedMatrix::monic(const Polynomial& factor) const {
  const std::vector<Polynomial> parts = factor.coefficients_in(variable());
  const auto coefficient = [&](std::size_t power) {
    return RationalFunction(field, in_ring(parts[power], field->ring()));
  };
  std::vector<RationalFunction> coefficients(parts.size() - 1);
  RationalFunction unit = coefficient(coefficients.size()).inverse();
  for (std::size_t power = coefficients.size(); power-- > 0;) {
    unit = unit / scale;
    coefficients[power] = coefficient(power) * unit;
  }
  return coefficients;
}

}  // namespace mkc
