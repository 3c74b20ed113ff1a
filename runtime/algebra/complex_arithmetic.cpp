#include "runtime/algebra/complex_arithmetic.h"

#include "runtime/algebra/real_functions.h"

namespace mkc {
namespace {

constexpr const char* kEvaluatingFormula = "evaluating a formula";
/// A transcendental function costs about so many products.
constexpr double kFunctionProducts = 40;

arb_srcptr real_part(const PartValue& value) {
  return &value.ball->real;
}

/// What an operation gives if an operand is not known.
PartValue failure_of(const PartValue& a, const PartValue& b) {
  return b.kind == Enclosure::Kind::Undefined || a.is_known() ? PartValue{b.kind} : PartValue{a.kind};
}

double exact_bits(const PartValue& value) {
  return value.exact ? static_cast<double>(value.exact->bits()) : HUGE_VAL;
}

bool is_whole_value(const PartValue& value) {
  return value.exact && value.exact->is_integer();
}

}  // namespace

int PartValue::sign() const {
  return arb_is_positive(&ball->real) - arb_is_negative(&ball->real);
}

void ComplexArithmetic::charge(double products) const {
  budget_.spend(Limit::Work, work_units(products * (200 + 4 * ball_cost(bits_))), kEvaluatingFormula);
}

bool ComplexArithmetic::affords(double bits) const {
  if (bits > 65'536 + 64 * static_cast<double>(bits_)) return false;
  budget_.spend(Limit::Work, work_units(4 * ball_cost(static_cast<std::int64_t>(bits))), kEvaluatingFormula);
  return true;
}

PartValue ComplexArithmetic::number(const Rational& exact) const {
  PartValue value{Enclosure::Kind::Finite, {}, exact};
  acb_set_fmpq(value.ball, Flint::raw(exact), bits_);
  return value;
}

PartValue ComplexArithmetic::number(const Ball& real) const {
  Acb ball;
  acb_set_arb(ball, Arb::raw(real));
  return number(std::move(ball));
}

PartValue ComplexArithmetic::number(Acb ball) const {
  charge(1);
  if (acb_is_finite(ball) == 0) return {};
  PartValue value{Enclosure::Kind::Finite, std::move(ball)};
  const arf_srcptr centre = arb_midref(real_part(value));
  if (acb_is_exact(value.ball) != 0 && acb_is_real(value.ball) != 0 &&
      affords(std::abs(fmpz_get_d(ARF_EXPREF(centre)))))
    arf_get_fmpq(Flint::raw(value.exact.emplace()), centre);
  return value;
}

PartValue ComplexArithmetic::infinity(int sign) {
  PartValue value{Enclosure::Kind::Infinite};
  acb_set_si(value.ball, sign);
  return value;
}

PartValue ComplexArithmetic::real(PartValue value) {
  if (arb_contains_zero(&value.ball->imag) == 0) return undefined();
  arb_zero(&value.ball->imag);
  return value;
}

PartValue ComplexArithmetic::sum(const PartValue& a, const PartValue& b) const {
  if (!a.is_known() || !b.is_known()) return failure_of(a, b);
  if (a.is_infinite())
    return !real(b).is_known() || (b.is_infinite() && b.sign() != a.sign()) ? undefined() : a;
  if (b.is_infinite()) return sum(b, a);
  if (affords(exact_bits(a) + exact_bits(b))) return number(*a.exact + *b.exact);
  Acb result;
  acb_add(result, a.ball, b.ball, bits_);
  return number(std::move(result));
}

PartValue ComplexArithmetic::product(const PartValue& a, const PartValue& b) const {
  if (!a.is_known() || !b.is_known()) return failure_of(a, b);
  if (a.is_infinite()) {
    if (!real(b).is_known() || b.exact == 0) return undefined();
    return b.sign() == 0 ? PartValue() : infinity(a.sign() * b.sign());
  }
  if (b.is_infinite()) return product(b, a);
  if (affords(exact_bits(a) + exact_bits(b))) return number(*a.exact * *b.exact);
  Acb result;
  acb_mul(result, a.ball, b.ball, bits_);
  return number(std::move(result));
}

PartValue ComplexArithmetic::inverse(const PartValue& a) const {
  if (!a.is_finite()) return a.is_infinite() ? number(Rational(0)) : a;
  if (a.exact) return a.exact->is_zero() ? undefined() : number(1 / *a.exact);
  Acb result;
  acb_inv(result, a.ball, bits_);
  return number(std::move(result));
}

PartValue ComplexArithmetic::whole_power(const PartValue& base, const Rational& exponent) const {
  if (exponent.is_zero()) return number(Rational(1));
  if (exponent.sign() < 0) return whole_power(inverse(base), -exponent);
  if (!base.is_known()) return base;
  const bool is_even = (exponent / 2).is_integer();
  if (base.is_infinite()) return is_even ? infinity(1) : base;
  if (base.exact == 0 || base.exact == 1 || base.exact == -1) return is_even ? product(base, base) : base;
  if (affords(exact_bits(base) * exponent.to_double())) return number(base.exact->pow(*exponent.to_int64()));
  charge(2 * static_cast<double>(exponent.bits()) * (1 + static_cast<double>(exponent.bits()) / 4096));
  Acb result;
  acb_pow_fmpz(result, base.ball, fmpq_numref(Flint::raw(exponent)), bits_);
  return number(std::move(result));
}

PartValue ComplexArithmetic::power(const PartValue& base, const PartValue& exponent) const {
  if (!base.is_known() || !exponent.is_known()) return failure_of(base, exponent);
  if (is_whole_value(exponent)) return whole_power(base, *exponent.exact);
  if (base.exact == 1) return base;
  if (base.is_infinite() || exponent.is_infinite()) {
    const bool is_positive = acb_is_real(base.ball) != 0 && base.sign() > 0;
    return is_positive ? call("exp", std::array{product(exponent, logarithm(base))}) : PartValue();
  }
  charge(2 * kFunctionProducts);
  if (base.exact && exponent.exact && base.sign() > 0 && affords(16 * exact_bits(base))) {
    const auto [root, is_rational] = real_power(*base.exact, 1 / exponent.exact->denominator());
    if (is_rational) return whole_power(number(root), exponent.exact->numerator());
  }
  Acb result;
  if (exponent.exact == Rational(1, 2)) {
    acb_sqrt(result, base.ball, bits_);
  } else if (acb_contains_zero(base.ball) == 0) {
    acb_pow(result, base.ball, exponent.ball, bits_);
  } else if (acb_is_real(exponent.ball) == 0 || arb_is_nonnegative(real_part(exponent)) == 0) {
    return base.exact && exponent.sign() < 0 ? undefined() : PartValue();
  } else if (base.exact) {
    return exponent.sign() > 0 ? base : either(base, number(Rational(1)));
  } else {
    // Arb goes through the logarithm, which has no bound here.
    Acb greatest;
    acb_get_abs_ubound_arf(arb_midref(&greatest->real), base.ball, bits_);
    acb_pow(greatest, greatest, exponent.ball, bits_);
    arb_add_error(&result->real, &greatest->real);
    if (acb_is_real(base.ball) == 0 || arb_is_nonnegative(real_part(base)) == 0)
      arb_add_error(&result->imag, &greatest->real);
  }
  return number(std::move(result));
}

PartValue ComplexArithmetic::analytic(void (*function)(acb_ptr, acb_srcptr, slong),
                                      const PartValue& a) const {
  if (!a.is_finite()) return a.is_infinite() ? undefined() : a;
  charge(kFunctionProducts);
  Acb result;
  function(result, a.ball, bits_);
  return number(std::move(result));
}

PartValue ComplexArithmetic::logarithm(const PartValue& a) const {
  if (a.is_infinite() && a.sign() > 0) return a;
  return a.exact == 0 ? undefined() : analytic(acb_log, a);
}

PartValue ComplexArithmetic::extreme(int side, const PartValue& a, const PartValue& b) const {
  const PartValue is_first = comparison(a, side < 0 ? "<=" : ">=", b);
  if (!is_first.is_known()) return is_first;
  if (is_first.exact) return real(is_first.exact->is_one() ? a : b);
  Acb result;
  (side < 0 ? arb_min : arb_max)(&result->real, real_part(a), real_part(b), bits_);
  return number(std::move(result));
}

PartValue ComplexArithmetic::factorial(const PartValue& n) const {
  if (n.is_infinite() && n.sign() > 0) return n;
  if (is_whole_value(n) && n.sign() < 0) return undefined();
  if (is_whole_value(n) && affords(n.exact->to_double() * exact_bits(n))) {
    Rational result;
    fmpz_fac_ui(fmpq_numref(Flint::raw(result)), *n.exact->to_int64());
    return number(result);
  }
  charge(static_cast<double>(bits_));
  return analytic(acb_gamma, sum(n, number(Rational(1))));
}

PartValue ComplexArithmetic::binomial(const PartValue& n, const PartValue& k) const {
  if (!n.is_known() || !k.is_known()) return failure_of(n, k);
  if (is_whole_value(k)) {
    // It is a polynomial in n, but that the language makes it 0 at a negative integer.
    Rational count = *k.exact;
    if (is_whole_value(n)) count = std::min(count, *n.exact - count);
    if (count.sign() < 0) return number(Rational(0));
    if (count <= std::max<std::int64_t>(bits_, 1'000)) {
      PartValue result = number(Rational(1));
      for (std::int64_t i = 0; i < count; ++i)
        result = product(product(result, sum(n, number(Rational(-i)))), number(Rational(1, i + 1)));
      const bool may_vanish = arb_is_nonnegative(real_part(n)) == 0 && acb_contains_int(n.ball) != 0;
      return may_vanish ? either(result, number(Rational(0))) : result;
    }
  }
  const PartValue one = number(Rational(1));
  const PartValue above = factorial(n);
  if (!above.is_finite()) return {};
  charge(2 * static_cast<double>(bits_));
  return product(
      above, product(analytic(acb_rgamma, sum(k, one)), analytic(acb_rgamma, sum(sum(n, negative(k)), one))));
}

PartValue ComplexArithmetic::call(std::string_view function, std::span<const PartValue> arguments) const {
  const PartValue& a = arguments.front();
  if (function == "min" || function == "max") {
    PartValue result = real(a);
    for (const PartValue& next : arguments.subspan(1))
      result = extreme(function == "min" ? -1 : 1, result, next);
    return result;
  }
  if (arguments.size() == 2 && function == "binomial") return binomial(a, arguments[1]);
  if (arguments.size() == 2 && function == "log")
    return product(logarithm(a), inverse(logarithm(arguments[1])));
  if (arguments.size() != 1) return {};
  if (function == "exp") return !a.is_infinite() ? analytic(acb_exp, a) : a.sign() > 0 ? a : inverse(a);
  if (function == "log") return logarithm(a);
  if (function == "sqrt") return power(a, number(Rational(1, 2)));
  if (function == "cos") return analytic(acb_cos, a);
  if (function == "sin") return analytic(acb_sin, a);
  if (function == "factorial") return factorial(a);
  if (function != "abs") return {};
  if (a.exact || !a.is_finite()) return a.sign() < 0 ? negative(a) : a;
  Acb modulus;
  acb_abs(&modulus->real, a.ball, bits_);
  return number(std::move(modulus));
}

PartValue ComplexArithmetic::comparison(const PartValue& a, std::string_view sign, const PartValue& b) const {
  if (const PartValue x = real(a), y = real(b); !x.is_known() || !y.is_known()) return failure_of(x, y);
  // Which of <, == and > may hold.
  std::array<bool, 3> may{};
  if (a.is_infinite() || b.is_infinite()) {
    const int order = (a.is_infinite() ? a.sign() : 0) - (b.is_infinite() ? b.sign() : 0);
    may = {order<0, order == 0, order> 0};
  } else if (a.exact && b.exact) {
    may = {*a.exact<*b.exact, *a.exact == *b.exact, *a.exact> * b.exact};
  } else {
    may = {arb_ge(real_part(a), real_part(b)) == 0, arb_ne(real_part(a), real_part(b)) == 0,
           arb_le(real_part(a), real_part(b)) == 0};
  }
  const bool differs = sign == "!=";
  const std::array<bool, 3> holds{differs || sign[0] == '<', !differs && sign.back() == '=',
                                  differs || sign[0] == '>'};
  bool may_hold = false;
  bool may_fail = false;
  for (std::size_t i = 0; i < may.size(); ++i) (holds[i] ? may_hold : may_fail) |= may[i];
  return either(number(Rational(may_hold ? 1 : 0)), number(Rational(may_fail ? 0 : 1)));
}

PartValue ComplexArithmetic::either(const PartValue& a, const PartValue& b) const {
  if (a.kind != b.kind) return {};
  if (!a.is_finite()) return a.sign() == b.sign() ? a : PartValue();
  if (a.exact && a.exact == b.exact) return a;
  Acb both;
  arb_union(&both->real, real_part(a), real_part(b), bits_);
  arb_union(&both->imag, &a.ball->imag, &b.ball->imag, bits_);
  return number(std::move(both));
}

}  // namespace mkc
