#include "runtime/expression/functions.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/algebra/real_functions.h"
#include "runtime/support/ensure.h"
#include "runtime/support/text.h"

namespace mkc::closed {
namespace {

using Head = Kernel::Head;

ClosedForm plain(Head head, std::vector<ClosedForm> arguments) {
  FieldPointer field = common_field(arguments);
  return ClosedForm::of({head, std::move(arguments)}, std::move(field));
}

const Rational* as_number(const ClosedForm& value) {
  return value.is_number() ? &value.rational().coefficient() : nullptr;
}

/// Numbers grow without any charge, so a power or a product of many is checked first.
void check_bits(const ClosedForm& value, double bits) {
  const Budget standard;
  const Budget& budget = value.field() ? value.field()->ring()->budget() : standard;
  budget.check(Limit::Digits, work_units(bits * 0.3), "a number in a closed form would be longer");
}

ClosedForm whole_power(const ClosedForm& base, const Rational& exponent) {
  for (const ClosedTerm& term : base.terms()) {
    const Rational size = term.coefficient.coefficient().abs();
    const bool is_unit = size.is_one() && base.is_number();
    if (is_unit) return (exponent / 2).is_integer() ? base * base : base;
    check_bits(base, static_cast<double>(size.bits()) * exponent.abs().to_double());
  }
  if (base.is_zero()) return base.pow(exponent.sign());
  return base.pow(*exponent.to_int64());
}

/// Splits `value` into the real part and the factor of sqrt(-1).
std::pair<ClosedForm, ClosedForm> split_imaginary(const ClosedForm& value) {
  std::array<std::vector<ClosedTerm>, 2> parts;
  for (ClosedTerm& term : value.terms()) {
    const std::size_t found = std::erase_if(term.kernels, [](const KernelPower& power) {
      return power->head == Head::Sqrt && power->arguments[0] == -1;
    });
    parts[found].push_back(std::move(term));
  }
  return {{value.field(), parts[0]}, {value.field(), parts[1]}};
}

/// Of two opposite forms, this holds of just one.
bool starts_negative(const ClosedForm& value) {
  return !value.is_zero() && value.terms()[0].coefficient.coefficient().sign() < 0;
}

ClosedForm square_root_of_positive(const Rational& number, const FieldPointer& field) {
  constexpr std::int64_t kGreatestTrialDivisor = 1'000;
  Rational inside = number.numerator() * number.denominator();
  Rational outside = 1 / number.denominator();
  for (std::int64_t d = 2; d <= kGreatestTrialDivisor && inside >= d * d; ++d) {
    for (; (inside / (d * d)).is_integer(); inside = inside / (d * d)) outside = outside * d;
  }
  if (const Rounded root = real_power(inside, Rational(1, 2)); root.is_exact)
    return ClosedForm(outside * root.value).in(field);
  return ClosedForm::of({Head::Sqrt, {inside}}, field) * outside;
}

/// `base` to the power of `factor` times `monomial`.
ClosedForm power_of_term(const ClosedForm& base, const Rational& factor, const RationalFunction& monomial) {
  if (monomial.is_number()) {
    const Rational whole = factor.floor();
    const Rational rest = factor - whole;
    if (rest.is_zero()) return whole_power(base, whole);
    if (rest == Rational(1, 2)) return whole_power(base, whole) * sqrt(base);
    if (const Rational* number = as_number(base)) {
      if (number->sign() < 0) throw NoValue("a negative number has no real power with this exponent");
      if (const Rounded root = real_power(*number, 1 / rest.denominator()); root.is_exact)
        return whole_power(ClosedForm(root.value).in(base.field()), factor.numerator());
    }
    if (!whole.is_zero()) return whole_power(base, whole) * power_of_term(base, rest, 1);
  }
  const ClosedForm raised = whole_power(base, factor.numerator());
  return raised == 1 ? raised : plain(Head::Power, {raised, monomial / factor.denominator()});
}

}  // namespace

ClosedForm exp(const ClosedForm& value) {
  auto [real, imaginary] = split_imaginary(value);
  if (!imaginary.is_zero())
    return exp(real) * (cos(imaginary) + sqrt(ClosedForm(-1).in(value.field())) * sin(imaginary));
  ClosedForm powers = ClosedForm(1).in(value.field());
  std::vector<ClosedTerm> rest;
  for (ClosedTerm& term : value.terms()) {
    if (term.kernels.size() == 1 && term.kernels[0]->head == Head::Log && term.kernels[0].exponent == 1) {
      powers = powers * power(term.kernels[0]->arguments[0], term.coefficient);
    } else {
      rest.push_back(std::move(term));
    }
  }
  return rest.empty() ? powers : powers * plain(Head::Exp, {{value.field(), std::move(rest)}});
}

ClosedForm log(const ClosedForm& value) {
  if (const Rational* number = as_number(value)) {
    if (number->sign() <= 0)
      throw NoValue(fmt::format("{} has no logarithm", excerpt(number->to_string())), "it must be positive");
    if (*number <= 1) return number->is_one() ? value * 0 : -log(value.inverse());
    for (const std::int64_t degree : {2, 3, 5, 7, 11, 13}) {
      if (const Rounded root = real_power(*number, Rational(1, degree)); root.is_exact)
        return log(ClosedForm(root.value).in(value.field())) * degree;
    }
  }
  // A positive factor comes out, whatever the rest is.
  std::vector<ClosedTerm> terms = value.terms();
  for (std::size_t i = 0; terms.size() == 1 && i < terms[0].kernels.size(); ++i) {
    const KernelPower factor = terms[0].kernels[i];
    const Rational* base = factor->head == Head::Power ? as_number(factor->arguments[0]) : nullptr;
    if (factor->head != Head::Exp && (base == nullptr || base->sign() < 0)) continue;
    terms[0].kernels.erase(terms[0].kernels.begin() + static_cast<std::ptrdiff_t>(i));
    return log({value.field(), terms}) +
           (base != nullptr ? factor->arguments[1] * log(factor->arguments[0]) : factor->arguments[0]);
  }
  return plain(Head::Log, {value});
}

ClosedForm sqrt(const ClosedForm& value) {
  if (value.is_zero()) return value;
  if (const Kernel* kernel = value.kernel(); kernel != nullptr && kernel->head == Head::Exp)
    return exp(kernel->arguments[0] / 2);
  if (!value.is_rational()) return plain(Head::Sqrt, {value});
  const Rational size = value.rational().coefficient().abs();
  const ClosedForm root = square_root_of_positive(size, value.field());
  return value == size ? root : root * plain(Head::Sqrt, {value / size});
}

ClosedForm power(const ClosedForm& base, const ClosedForm& exponent) {
  const FieldPointer field = common_field(std::array{base, exponent});
  if (base.field() != field || exponent.field() != field) return power(base.in(field), exponent.in(field));
  if (base == 1 || exponent.is_zero()) return ClosedForm(1).in(field);
  if (base.is_zero())
    return exponent.is_number() ? base.pow(as_number(exponent)->sign())
                                : compare(exponent, 0, Kernel::kEqual);
  if (const Kernel* kernel = base.kernel(); kernel != nullptr && kernel->head == Head::Exp)
    return exp(kernel->arguments[0] * exponent);
  const RationalFunction& rational = exponent.rational();
  if (exponent.is_number()) return power_of_term(base, rational.coefficient(), 1);
  const auto is_below = [](const Power& own) { return own.exponent < 0; };
  if (!exponent.is_rational() || std::ranges::any_of(rational.powers(), is_below))
    return plain(Head::Power, {base, exponent});
  ClosedForm product = 1;
  for (Term& term : to_polynomial(rational / rational.coefficient(), field).terms()) {
    const Rational factor = std::exchange(term.coefficient, 1) * rational.coefficient();
    product =
        product * power_of_term(base, factor, {field, Polynomial::from_terms(field->ring(), {&term, 1})});
  }
  return product;
}

ClosedForm cos(const ClosedForm& value) {
  return value.is_zero() ? value + 1 : plain(Head::Cos, {starts_negative(value) ? -value : value});
}

ClosedForm sin(const ClosedForm& value) {
  return value.is_zero() ? value : starts_negative(value) ? -sin(-value) : plain(Head::Sin, {value});
}

ClosedForm abs(const ClosedForm& value) {
  if (starts_negative(value)) return abs(-value);
  if (value.is_number()) return value;
  const Rational size = value.terms()[0].coefficient.coefficient();
  return value.is_rational() ? plain(Head::Abs, {value / size}) * size : plain(Head::Abs, {value});
}

ClosedForm extreme(std::vector<ClosedForm> values, bool is_greatest) {
  const Head head = is_greatest ? Head::Max : Head::Min;
  std::vector<ClosedForm> kept;
  for (std::size_t i = 0; i < values.size(); ++i) {
    const ClosedForm value = values[i];
    if (value.kernel() != nullptr && value.kernel()->head == head) {
      std::ranges::copy(value.kernel()->arguments, std::back_inserter(values));
      continue;
    }
    const auto rival =
        std::ranges::find_if(kept, [&](const ClosedForm& own) { return (own - value).is_number(); });
    if (rival == kept.end()) {
      kept.push_back(value);
    } else if (starts_negative(*rival - value) == is_greatest) {
      *rival = value;
    }
  }
  if (kept.size() > 1 && std::ranges::all_of(kept, starts_negative)) {
    for (ClosedForm& value : kept) value = -value;
    return -extreme(std::move(kept), !is_greatest);
  }
  std::ranges::stable_sort(kept, {}, &ClosedForm::hash);
  return kept.size() == 1 ? kept[0] : plain(head, std::move(kept));
}

ClosedForm choose(const ClosedForm& n, std::int64_t k) {
  ClosedForm product = ClosedForm(1).in(n.field());
  for (std::int64_t i = 0; i < k; ++i) product = product * (n - i) / (i + 1);
  return product;
}

ClosedForm factorial(const ClosedForm& value) {
  const Rational* n = as_number(value);
  if (n == nullptr) return plain(Head::Factorial, {value});
  if (!n->is_integer() || n->sign() < 0)
    throw NoValue("a factorial needs a whole number that is not negative");
  check_bits(value, n->to_double() * static_cast<double>(n->bits()));
  Rational product = 1;
  for (Rational i = 2; i <= *n; i += 1) product = product * i;
  return ClosedForm(product).in(value.field());
}

ClosedForm binomial(const ClosedForm& n, const ClosedForm& k) {
  for (const ClosedForm* side : {&n, &k}) {
    if (side->is_number() && !as_number(*side)->is_integer()) throw NoValue("`binomial` needs whole numbers");
  }
  if (!n.is_number() || !k.is_number()) return plain(Head::Binomial, {n, k});
  const Rational shorter = std::min(*as_number(k), *as_number(n) - *as_number(k));
  if (shorter.sign() < 0) return n * 0;
  check_bits(n, shorter.to_double() * static_cast<double>(as_number(n)->bits()));
  return choose(n, *shorter.to_int64());
}

ClosedForm number(const Algebraic& value, const FieldPointer& field) {
  if (value.degree() == 1) return ClosedForm(*value.rational()).in(field);
  if (value.degree() > 2) return ClosedForm::of({.head = Head::Number, .number = value}, field);
  const std::vector<Rational>& c = value.polynomial();
  const ClosedForm root = sqrt(ClosedForm(c[1] * c[1] - 4 * c[0] * c[2]).in(field));
  return (root * (value.index() == 1 ? -1 : 1) - c[1]) / (2 * c[2]);
}

ClosedForm compare(const ClosedForm& left, const ClosedForm& right, unsigned orders) {
  const ClosedForm gap = left - right;
  if (orders == 0 || orders == (Kernel::kLess | Kernel::kEqual | Kernel::kGreater))
    return ClosedForm(orders == 0 ? 0 : 1).in(gap.field());
  if (!gap.is_number()) return ClosedForm::of({Head::Compare, {left, right}, orders}, gap.field());
  const unsigned order = 1U << static_cast<unsigned>(as_number(gap)->sign() + 1);
  return ClosedForm((order & orders) != 0 ? 1 : 0).in(gap.field());
}

ClosedForm negation(const ClosedForm& condition) {
  if (condition.is_number()) return 1 - condition;
  const Kernel& kernel = *condition.kernel();
  if (kernel.head == Head::Compare)
    return compare(kernel.arguments[0], kernel.arguments[1], kernel.orders ^ 7U);
  std::vector<ClosedForm> parts;
  for (const ClosedForm& part : kernel.arguments) parts.push_back(negation(part));
  return junction(kernel.head == Head::And ? Head::Or : Head::And, parts);
}

ClosedForm junction(Head head, std::span<const ClosedForm> conditions) {
  const ClosedForm neutral = ClosedForm(head == Head::And ? 1 : 0).in(common_field(conditions));
  std::vector<ClosedForm> kept;
  for (const ClosedForm& condition : conditions) {
    if (condition == neutral) continue;
    if (condition.is_number()) return 1 - neutral;
    const Kernel& kernel = *condition.kernel();
    for (const ClosedForm& part :
         kernel.head == head ? std::span(kernel.arguments) : std::span(&condition, 1)) {
      if (std::ranges::count(kept, part) == 0) kept.push_back(part);
    }
  }
  return kept.empty() ? neutral : kept.size() == 1 ? kept[0] : plain(head, std::move(kept));
}

ClosedForm infinity(int sign) {
  return plain(Head::Infinity, {}) * sign;
}

int infinite_sign(const ClosedForm& value) {
  if (value.is_rational() || !value.rational().is_zero()) return 0;
  const ClosedTerm first = value.terms()[0];
  return first.kernels[0]->head == Head::Infinity ? first.coefficient.coefficient().sign() : 0;
}

ClosedForm cases(const ClosedForm& condition, const ClosedForm& yes, const ClosedForm& no) {
  if (condition.is_number() || yes == no) return condition.is_zero() ? no : yes;
  return plain(Head::Cases, {condition, yes, no});
}

ClosedForm applied(const Kernel& kernel, std::vector<ClosedForm> arguments, const FieldPointer& field) {
  switch (kernel.head) {
    case Head::Number:
    case Head::Infinity: return ClosedForm::of(kernel, field);
    case Head::Sqrt: return sqrt(arguments[0]);
    case Head::Sum: return arguments[0];
    case Head::Log: return log(arguments[0]);
    case Head::Abs: return abs(arguments[0]);
    case Head::Min:
    case Head::Max: return extreme(std::move(arguments), kernel.head == Head::Max);
    case Head::Factorial: return factorial(arguments[0]);
    case Head::Binomial: return binomial(arguments[0], arguments[1]);
    case Head::Exp: return exp(arguments[0]);
    case Head::Power: return power(arguments[0], arguments[1]);
    case Head::Cos: return cos(arguments[0]);
    case Head::Sin: return sin(arguments[0]);
    case Head::RootSum:
    case Head::GreatestRoot:
      if (!arguments[0].is_rational())
        throw NoValue("the coefficients of a polynomial whose roots are needed must be rational here");
      return kernel.head == Head::RootSum ? root_sum(arguments[0].rational(), arguments[1], wider(field))
                                          : greatest_root(arguments[0].rational(), wider(field));
    case Head::Zero: return ClosedForm::of({Head::Zero, std::move(arguments)}, field);
    case Head::Cases: return cases(arguments[0], arguments[1], arguments[2]);
    case Head::Compare: return compare(arguments[0], arguments[1], kernel.orders);
    case Head::And:
    case Head::Or: return junction(kernel.head, arguments);
  }
  throw InternalError("each kernel has a function");
}

}  // namespace mkc::closed
