// A recurrence gives as many terms as are wanted, for next to nothing. It also says which sequences a formula
// could be made of: the powers of the roots of its leading part and, for order 1, a product of factorials.

#include "runtime/sequence/fitting.h"

#include <algorithm>

namespace mkc {
namespace {

/// So many more terms than unknowns must agree.
constexpr std::size_t kSpareTerms = 12;

/// The roots in the field, other than 0 and 1, of the characteristic polynomial for large n.
std::vector<RationalFunction> growth_rates(const Notation& notation, const LinearRecurrence& recurrence) {
  std::vector<std::vector<RationalFunction>> coefficients;
  std::size_t longest = 0;
  for (const RationalFunction& weight : recurrence.weights)
    longest = std::max(
        longest,
        coefficients.emplace_back(notation.coefficients_of(weight, notation.size_variable())).size());
  RationalFunction polynomial;
  for (const std::vector<RationalFunction>& each : coefficients)
    polynomial = polynomial * notation.slot(0) + (each.size() == longest ? each.back() : 0);
  std::vector<RationalFunction> rates;
  polynomial = polynomial.factored();
  for (const Power& power : polynomial.powers()) {
    const auto line = notation.coefficients_of(
        RationalFunction::product_of(notation.field(), {{power.factor, 1}}), notation.size_variable() + 1);
    if (line.size() == 2 && !line[0].is_zero() && line[0] != -line[1]) rates.push_back(-line[0] / line[1]);
  }
  return rates;
}

/// A power, and the factorials of multiples of the steps, to these exponents.
struct GammaProduct {
  RationalFunction base;
  std::map<std::int64_t, std::int64_t> exponents;
};

/// One whose ratio of neighbours is `ratio`, up to a rational function of k. `ratio` is in k, written as n.
std::optional<GammaProduct> gamma_product(const Notation& notation, const RationalFunction& unfactored) {
  constexpr std::int64_t kMostMultiple = 12;
  const RationalFunction ratio = unfactored.factored();
  GammaProduct product{ratio.coefficient()};
  std::map<Rational, std::int64_t> shifts;  // The exponent of Γ(k + s), for each s from 0 to below 1.
  for (const auto& [factor, exponent] : ratio.powers()) {
    const auto line = notation.coefficients_of(RationalFunction::product_of(notation.field(), {{factor, 1}}),
                                               notation.size_variable());
    product.base = product.base * line.back().pow(exponent);
    if (line.size() != 2 || !(line[0] / line[1]).is_number()) continue;
    const Rational shift = (line[0] / line[1]).coefficient();
    shifts[shift - shift.floor()] += exponent;
  }
  // By Gauss's formula, (mk)! is m^(mk) times the Γ(k + j/m), up to a rational function.
  for (std::int64_t m = kMostMultiple; m > 0; --m) {
    const std::int64_t exponent = shifts[Rational(1 % m, m)];
    if (exponent == 0) continue;
    for (std::int64_t j = 0; j < m; ++j) shifts[Rational(j, m)] -= exponent;
    product.base = product.base / Rational(m).pow(m * exponent);
    product.exponents[m] = exponent;
  }
  if (std::ranges::any_of(shifts, [](const auto& entry) { return entry.second != 0; })) return {};
  return product;
}

PartId written(Notation& notation, GammaProduct product, const RationalFunction& steps,
               const RationalFunction& shifted) {
  FormulaGraph& graph = notation.graph();
  std::array<std::vector<PartId>, 2> sides;
  const auto add = [&](PartId factor, std::int64_t exponent) {
    if (exponent != 0) sides[exponent > 0 ? 0 : 1].push_back(graph.power(factor, std::abs(exponent)));
  };
  if (product.base != 1) add(notation.raised(product.base, steps), 1);
  if (const std::int64_t twice = product.exponents[2];
      twice * product.exponents[1] < 0 && std::abs(product.exponents[1]) >= 2 * std::abs(twice)) {
    add(graph.call("binomial", {notation.write(2 * shifted), notation.write(shifted)}), twice);
    product.exponents[1] += 2 * std::exchange(product.exponents[2], 0);
  }
  for (const auto& [m, exponent] : product.exponents)
    add(graph.call("factorial", {notation.write(m * shifted)}), exponent);
  return graph.quotient(graph.product(sides[0]), graph.product(sides[1]));
}

std::optional<PartId> first_fit(Fitting& fit, const std::vector<ClosedShape>& shapes) {
  const Sequence& terms = fit.sequence();
  for (const ClosedShape& shape : shapes) {
    // A relation among the known sequences alone fits too, but gives no value.
    const std::optional<PartId> formula = fit(shape);
    if (formula &&
        LawValues(fit.notation(), {*formula})(terms.size_at(terms.values.size() - 1)) == terms.values.back())
      return formula;
  }
  return {};
}

/// A polynomial in n for each power, over one more polynomial.
std::vector<ClosedShape> sums_of_powers(const std::vector<PartId>& powers, bool is_reciprocal) {
  std::vector<ClosedShape> shapes;
  for (int lower = 0; lower <= 3; ++lower) {
    for (int upper = 0; upper <= 4; ++upper) {
      ClosedShape& shape =
          shapes.emplace_back(ClosedShape{powers, ClosedShape::box(upper, 0), ClosedShape::box(lower, 0)});
      for (std::size_t which = 0; which < powers.size(); ++which) {
        for (int i = 0; i <= upper; ++i) shape.above.push_back({i, which, 1});
      }
      if (is_reciprocal) std::swap(shape.above, shape.below);
    }
  }
  return shapes;
}

}  // namespace

RationalFunction steps_at_size(const Notation& notation, const Sequence& sequence) {
  return (notation.size() - std::abs(sequence.first % sequence.step)) / sequence.step;
}

std::vector<ClosedShape> closed_shapes(std::optional<PartId> known, int most_degree, int most_power) {
  std::vector<ClosedShape> shapes;
  for (int powers = known ? 1 : 0; powers < (most_power + 1) * (most_power + 1); ++powers) {
    for (int degrees = 0; degrees < (most_degree + 1) * (most_degree + 1); ++degrees) {
      shapes.push_back({known ? std::vector{*known} : std::vector<PartId>(),
                        ClosedShape::box(degrees % (most_degree + 1), powers % (most_power + 1)),
                        ClosedShape::box(degrees / (most_degree + 1), powers / (most_power + 1))});
    }
  }
  std::ranges::stable_sort(shapes, {}, &ClosedShape::unknowns);
  return shapes;
}

std::optional<PartId> closed_form(Notation& notation, const LinearRecurrence& recurrence,
                                  const Sequence& terms, bool is_reciprocal, std::span<const PartId> knowns) {
  Fitting fit(notation, terms, kSpareTerms);
  if (const auto formula = first_fit(fit, closed_shapes({}, 12, 0))) return formula;
  const RationalFunction steps = steps_at_size(notation, terms);
  if (recurrence.weights.size() == 2) {
    const RationalFunction ratio =
        notation.at(-recurrence.weights[1] / recurrence.weights[0],
                    terms.step * notation.size() + notation.at(notation.size() - terms.step * steps, 0));
    const std::optional<GammaProduct> product = gamma_product(notation, ratio);
    // A shift inside the factorials may take up the rational part.
    std::optional<PartId> shortest;
    for (const std::int64_t shift : {0, 1, -1, 2}) {
      if (!product || (shift != 0 && (!shortest || product->exponents.empty()))) break;
      const auto formula =
          first_fit(fit, closed_shapes(written(notation, *product, steps, steps + shift), 7, 1));
      if (formula &&
          (!shortest || notation.graph().text(*formula).size() < notation.graph().text(*shortest).size()))
        shortest = formula;
    }
    if (shortest) return shortest;
  }
  std::vector<PartId> powers;
  for (const RationalFunction& rate : growth_rates(notation, recurrence))
    powers.push_back(notation.raised(rate, steps));
  if (!powers.empty() && powers.size() <= Notation::kSlots) {
    if (const auto formula = first_fit(fit, sums_of_powers(powers, is_reciprocal))) return formula;
  }
  for (const PartId known : knowns) {
    if (const auto formula = first_fit(fit, closed_shapes(known, 4, 2))) return formula;
  }
  return {};
}

}  // namespace mkc
