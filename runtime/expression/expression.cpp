// The door to GiNaC.

#include "runtime/expression/expression.h"

#include <ginac/ginac.h>

#include <algorithm>
#include <array>
#include <deque>
#include <sstream>
#include <tuple>
#include <unordered_map>

#include "runtime/expression/functions.h"
#include "runtime/support/ensure.h"

namespace mkc {

using GiNaC::ex;
using GiNaC::ex_to;
using GiNaC::is_a;

struct Expression::Data {
  ex raw;
};

struct Ginac {
  static const ex& raw(const Expression& expression) { return expression.data_->raw; }
  static Expression wrap(const ex& raw) {
    Expression expression;
    expression.data_ = std::make_shared<Expression::Data>(Expression::Data{raw});
    return expression;
  }
};

namespace {

/// Each symbol is named by its number.
const GiNaC::symbol& symbol_for(std::size_t index) {
  static std::deque<GiNaC::symbol> symbols;
  while (symbols.size() <= index) symbols.emplace_back(std::to_string(symbols.size()));
  return symbols[index];
}

std::size_t index_of(const ex& symbol) {
  return std::stoul(ex_to<GiNaC::symbol>(symbol).get_name());
}

ex from_rational(const Rational& number) {
  return GiNaC::numeric(number.numerator().to_string().c_str()) /
         GiNaC::numeric(number.denominator().to_string().c_str());
}

Rational to_rational(const ex& number) {
  const auto natural = [](const GiNaC::numeric& value) {
    std::ostringstream digits;
    digits << GiNaC::abs(value);
    return Rational::from_digits(digits.str());
  };
  const auto& value = ex_to<GiNaC::numeric>(number);
  return value.csgn() * natural(value.numer()) / natural(value.denom());
}

ex from_polynomial(const Polynomial& polynomial) {
  GiNaC::exvector terms;
  for (const Term& term : polynomial.terms()) {
    GiNaC::exvector factors{from_rational(term.coefficient)};
    for (std::size_t v = 0; v < term.exponents.size(); ++v)
      factors.push_back(GiNaC::pow(symbol_for(v), term.exponents[v]));
    terms.emplace_back(GiNaC::mul(factors));
  }
  return GiNaC::add(terms);
}

/// The coefficients of a series share most of their parts, so each part is evaluated once.
class Evaluation {
 public:
  explicit Evaluation(std::span<const RationalFunction> point) : point_(point) {}

  RationalFunction operator()(const ex& formula) {
    if (is_a<GiNaC::numeric>(formula)) return to_rational(formula);
    if (is_a<GiNaC::symbol>(formula)) return point_[index_of(formula)];
    const auto known = values_.find(formula);
    return known != values_.end() ? known->second : values_.emplace(formula, compound(formula)).first->second;
  }

 private:
  RationalFunction compound(const ex& formula) {
    if (is_a<GiNaC::power>(formula))
      return (*this)(formula.op(0)).pow(ex_to<GiNaC::numeric>(formula.op(1)).to_long());
    std::vector<RationalFunction> operands;
    for (const ex& operand : formula) operands.push_back((*this)(operand));
    if (is_a<GiNaC::add>(formula)) return sum(operands);
    ensure(is_a<GiNaC::mul>(formula), "an expression is rational");
    RationalFunction product = 1;
    for (const RationalFunction& operand : operands) product = product * operand;
    return product;
  }

  std::span<const RationalFunction> point_;
  std::unordered_map<ex, RationalFunction> values_;
};

/// GiNaC's order of terms, and with it the sign that it takes out of a sum, changes from run to run.
/// So terms and factors are put in an order of our own, in which their text breaks ties.
class Arrangement {
 public:
  Arrangement(FormulaGraph& graph, std::span<const std::string> names) : graph_(graph), names_(names) {}

  /// A formula as a sign and the rest.
  struct Signed {
    bool is_negative = false;
    PartId part = 0;
    std::vector<std::size_t> variables;  ///< For putting terms in order.
  };

  Signed sum(const ex& formula) {
    if (!is_a<GiNaC::add>(formula)) return product(formula);
    std::vector<Signed> terms;
    for (const ex& term : formula) terms.push_back(product(term));
    std::sort(terms.begin(), terms.end(), [&](const Signed& a, const Signed& b) {
      return a.variables != b.variables ? a.variables < b.variables
                                        : graph_.text(a.part) < graph_.text(b.part);
    });
    std::vector<PartId> parts;
    parts.reserve(terms.size());
    for (const Signed& term : terms)
      parts.push_back(term.is_negative == terms[0].is_negative ? term.part : graph_.negative(term.part));
    return {terms[0].is_negative, graph_.sum(std::move(parts))};
  }

 private:
  /// Variables come first, in their order, and then sums, shortest first.
  using Factor = std::tuple<std::size_t, std::size_t, std::string, PartId>;

  PartId in_order(const Rational& integer, std::vector<Factor> factors) {
    std::sort(factors.begin(), factors.end());
    std::vector<PartId> parts;
    if (!integer.is_one()) parts.push_back(graph_.number(integer));
    for (const Factor& factor : factors) parts.push_back(std::get<3>(factor));
    return graph_.product(std::move(parts));
  }

  Signed product(const ex& formula) {
    Signed result;
    Rational coefficient = 1;
    std::array<std::vector<Factor>, 2> sides;
    for (const ex& factor : is_a<GiNaC::mul>(formula) ? GiNaC::exvector(formula.begin(), formula.end())
                                                      : GiNaC::exvector{formula}) {
      if (is_a<GiNaC::numeric>(factor)) {
        coefficient = coefficient * to_rational(factor);
        continue;
      }
      const ex base = is_a<GiNaC::power>(factor) ? factor.op(0) : factor;
      const long exponent = is_a<GiNaC::power>(factor) ? ex_to<GiNaC::numeric>(factor.op(1)).to_long() : 1;
      std::vector<Factor>& side = sides[exponent < 0 ? 1 : 0];
      if (is_a<GiNaC::symbol>(base)) {
        const std::size_t variable = result.variables.emplace_back(index_of(base));
        side.emplace_back(variable, 0, "", graph_.power(graph_.name(names_[variable]), std::abs(exponent)));
      } else {
        const Signed inner = sum(base);
        const std::string text = graph_.text(inner.part);
        result.is_negative ^= inner.is_negative && exponent % 2 != 0;
        side.emplace_back(SIZE_MAX, text.size(), text, graph_.power(inner.part, std::abs(exponent)));
      }
    }
    std::sort(result.variables.begin(), result.variables.end());
    result.is_negative ^= coefficient.sign() < 0;
    result.part = in_order(coefficient.numerator().abs(), std::move(sides[0]));
    if (!coefficient.is_integer() || !sides[1].empty())
      result.part = graph_.quotient(result.part, in_order(coefficient.denominator(), std::move(sides[1])));
    return result;
  }

  FormulaGraph& graph_;
  std::span<const std::string> names_;
};

/// The value of a derivative of an elementary function of one symbol, which is a number times one factor.
ClosedForm closed_value(const ex& formula, const ClosedForm& point) {
  if (is_a<GiNaC::numeric>(formula)) return to_rational(formula);
  if (is_a<GiNaC::symbol>(formula)) return point;
  const ClosedForm first = closed_value(formula.op(0), point);
  if (is_a<GiNaC::mul>(formula)) return first * closed_value(formula / formula.op(0), point);
  if (is_a<GiNaC::power>(formula)) return closed::power(first, to_rational(formula.op(1)));
  const std::string name = ex_to<GiNaC::function>(formula).get_name();
  return (name == "exp"   ? closed::exp
          : name == "log" ? closed::log
          : name == "cos" ? closed::cos
                          : closed::sin)(first);
}

}  // namespace

std::vector<ClosedForm> taylor_coefficients(Kernel::Head function, const ClosedForm& point,
                                            std::size_t count) {
  using Head = Kernel::Head;
  const GiNaC::symbol& x = symbol_for(0);
  ex formula = function == Head::Exp   ? ex(GiNaC::exp(x))
               : function == Head::Log ? ex(GiNaC::log(x))
               : function == Head::Cos ? ex(GiNaC::cos(x))
               : function == Head::Sin ? ex(GiNaC::sin(x))
                                       : GiNaC::sqrt(ex(x));
  std::vector<ClosedForm> coefficients;
  for (; coefficients.size() < count; formula = formula.diff(x) / coefficients.size())
    coefficients.push_back(closed_value(formula, point));
  return coefficients;
}

Expression Expression::variable(std::uint32_t index) {
  return Ginac::wrap(symbol_for(index));
}

Expression Expression::of(const RationalFunction& value) {
  GiNaC::exvector factors{from_rational(value.coefficient())};
  value.for_each_factor([&](const Polynomial& factor, std::int64_t exponent) {
    factors.push_back(GiNaC::pow(from_polynomial(factor), exponent));
  });
  return Ginac::wrap(GiNaC::mul(factors));
}

Expression Expression::sum(std::span<const Expression> terms) {
  GiNaC::exvector raws;
  for (const Expression& term : terms) raws.push_back(Ginac::raw(term));
  return Ginac::wrap(GiNaC::add(raws));
}

Expression operator*(const Expression& a, const Expression& b) {
  return Ginac::wrap(Ginac::raw(a) * Ginac::raw(b));
}

Expression Expression::geometric_series() const {
  return Ginac::wrap(GiNaC::pow(1 - data_->raw, -1));
}

Expression Expression::euler_of_logarithm(std::uint32_t variables) const {
  // The logarithm of a product is a sum, whose derivative is far smaller.
  const ex& whole = data_->raw;
  ex result;
  for (const ex& factor :
       is_a<GiNaC::mul>(whole) ? GiNaC::exvector(whole.begin(), whole.end()) : GiNaC::exvector{whole}) {
    if (is_a<GiNaC::numeric>(factor)) continue;
    const ex logarithm = GiNaC::log(factor);
    for (std::uint32_t i = 0; i < variables; ++i) result += symbol_for(i) * logarithm.diff(symbol_for(i));
  }
  return Ginac::wrap(result);
}

std::vector<Expression> Expression::homogeneous_parts(std::uint32_t variables, std::uint32_t count) const {
  const GiNaC::symbol length;
  GiNaC::exmap scaling;
  for (std::uint32_t i = 0; i < variables; ++i) scaling[symbol_for(i)] = length * symbol_for(i);
  const ex series = data_->raw.subs(scaling).series(length == 0, static_cast<int>(count));
  std::vector<Expression> parts;
  for (std::uint32_t degree = 0; degree < count; ++degree) {
    parts.push_back(Ginac::wrap(series.coeff(length, static_cast<int>(degree))));
  }
  return parts;
}

std::vector<RationalFunction> Expression::evaluate(std::span<const Expression> expressions,
                                                   std::span<const RationalFunction> point) {
  Evaluation at(point);
  std::vector<RationalFunction> values;
  // How far a sum comes out factored depends on GiNaC's order of terms. Factoring it hides that.
  for (const Expression& expression : expressions) values.push_back(at(Ginac::raw(expression)).factored());
  return values;
}

PartId Expression::add_to(FormulaGraph& graph, std::span<const std::string> names) const {
  const Arrangement::Signed whole = Arrangement(graph, names).sum(data_->raw);
  return whole.is_negative ? graph.negative(whole.part) : whole.part;
}

}  // namespace mkc
