// What GiNaC lacks is registered as functions, which stay as they are until their arguments are numbers.

#include "compiler/library/converter.h"

#include <algorithm>
#include <optional>

#include "runtime/algebra/decimal.h"

namespace mkc {
namespace {

using GiNaC::ex;
using GiNaC::numeric;
using Kind = FormulaPart::Kind;

struct Registered {
  unsigned holds, cases, inverse, min, root, rootsum;
};

const Registered& registered();

ex held(unsigned serial, const GiNaC::exvector& arguments) {
  return GiNaC::function(serial, arguments).hold();
}

/// Adds to GiNaC's number of digits while it lives.
class MoreDigits {
 public:
  explicit MoreDigits(long more) : before_(GiNaC::Digits) { GiNaC::Digits = before_ + more; }
  MoreDigits(const MoreDigits&) = delete;
  MoreDigits& operator=(const MoreDigits&) = delete;
  ~MoreDigits() { GiNaC::Digits = before_; }

 private:
  long before_;
};

/// Absent unless it is a rational number, or its floats of two precisions agree.
std::optional<int> sign_of(const ex& value) {
  if (GiNaC::is_a<numeric>(value)) return GiNaC::csgn(GiNaC::ex_to<numeric>(value));
  const ex rough = value.evalf();
  const MoreDigits more(60);
  const ex fine = value.evalf();
  if (!GiNaC::is_a<numeric>(rough) || !GiNaC::is_a<numeric>(fine)) return std::nullopt;
  const auto& number = GiNaC::ex_to<numeric>(fine);
  if (!(GiNaC::abs(number - GiNaC::ex_to<numeric>(rough)) * 100 < GiNaC::abs(number))) return std::nullopt;
  return GiNaC::csgn(number);
}

ex evaluate_holds(const ex& relation) {
  const std::optional<int> sign = sign_of(relation.op(0) - relation.op(1));
  if (!sign) return held(registered().holds, {relation});
  using Flags = GiNaC::info_flags;
  const bool is_strict = relation.info(Flags::relation_less) || relation.info(Flags::relation_greater);
  if (relation.info(Flags::relation_not_equal) || (is_strict && *sign == 0)) return *sign != 0 ? 1 : 0;
  if (*sign == 0 || relation.info(Flags::relation_equal)) return *sign == 0 ? 1 : 0;
  const bool asks_less = relation.info(Flags::relation_less) || relation.info(Flags::relation_less_or_equal);
  return asks_less == (*sign < 0) ? 1 : 0;
}

ex evaluate_cases(const ex& condition, const ex& yes, const ex& no) {
  if (!GiNaC::is_a<numeric>(condition)) return held(registered().cases, {condition, yes, no});
  return condition.is_zero() ? no : yes;
}

ex evaluate_inverse(const ex& value) {
  return sign_of(value).value_or(0) != 0 ? 1 / value : held(registered().inverse, {value});
}

ex evaluate_min(const ex& a, const ex& b) {
  const std::optional<int> sign = sign_of(a - b);
  return !sign ? held(registered().min, {a, b}) : *sign < 0 ? a : b;
}

/// By the method of Durand and Kerner, to half the digits. Empty if it has parameters, or does not converge.
std::vector<numeric> roots_of(const ex& polynomial, const ex& x) {
  const ex expanded = polynomial.expand();
  const int degree = expanded.degree(x);
  std::vector<numeric> monic;
  numeric radius = 1;
  for (int k = degree; k >= 0; --k) {
    const ex coefficient = (expanded.coeff(x, k) / expanded.lcoeff(x)).evalf();
    if (!GiNaC::is_a<numeric>(coefficient)) return {};
    radius = std::max(radius, GiNaC::abs(monic.emplace_back(GiNaC::ex_to<numeric>(coefficient))));
  }
  std::vector<numeric> roots;
  for (int i = 1; i <= degree; ++i)
    roots.push_back(radius * GiNaC::pow(numeric(2, 5) + numeric(9, 10) * GiNaC::I, numeric(i)));
  const numeric small = GiNaC::pow(numeric(10), numeric(-GiNaC::Digits / 2));
  for (int round = 0; round < 1000 * degree; ++round) {
    bool is_settled = true;
    for (numeric& root : roots) {
      numeric step = 0;
      for (const numeric& coefficient : monic) step = step * root + coefficient;
      for (const numeric& other : roots) step /= &other == &root ? numeric(1) : root - other;
      is_settled = is_settled && GiNaC::abs(step) <= small * GiNaC::abs(root);
      root -= step;
    }
    if (is_settled) return roots;
  }
  return {};
}

ex float_of_root(const ex& x, const ex& polynomial, const ex& place) {
  const ex short_one = numeric(1).evalf();  // A product has the digits of its shorter factor.
  const MoreDigits more(GiNaC::Digits + 60);
  std::vector<numeric> reals;
  for (const numeric& root : roots_of(polynomial, x)) {
    if (GiNaC::abs(root.imag()) * GiNaC::pow(numeric(10), numeric(30)) <= GiNaC::abs(root))
      reals.push_back(root.real());
  }
  std::sort(reals.begin(), reals.end());
  const auto k = static_cast<std::size_t>(GiNaC::ex_to<numeric>(place).to_int());
  return k <= reals.size() ? short_one * reals[k - 1] : held(registered().root, {x, polynomial, place});
}

ex float_of_rootsum(const ex& x, const ex& polynomial, const ex& term) {
  const ex short_one = numeric(1).evalf();  // A product has the digits of its shorter factor.
  const MoreDigits more(GiNaC::Digits + 60);
  const std::vector<numeric> roots = roots_of(polynomial, x);
  ex total = 0;
  for (const numeric& root : roots) total += term.subs(x == root).evalf();
  if (roots.empty() || !GiNaC::is_a<numeric>(total)) return held(registered().rootsum, {x, polynomial, term});
  const numeric sum = GiNaC::ex_to<numeric>(total);
  return short_one * (GiNaC::abs(sum.imag()) * GiNaC::pow(numeric(10), numeric(30)) <= 1 + GiNaC::abs(sum)
                          ? sum.real()
                          : sum);
}

/// The roots move with the parameters.
ex derive_rootsum(const ex& x, const ex& polynomial, const ex& term, const GiNaC::symbol& by) {
  const auto& root = GiNaC::ex_to<GiNaC::symbol>(x);
  const ex slope = term.diff(by) - term.diff(root) * polynomial.diff(by) / polynomial.diff(root);
  return slope.is_zero() ? slope : GiNaC::function(registered().rootsum, x, polynomial, slope);
}

const Registered& registered() {
  using GiNaC::function_options;
  const auto add = [](const function_options& options) { return GiNaC::function::register_new(options); };
  static const Registered kAll{
      add(function_options("holds", 1).eval_func(evaluate_holds).do_not_evalf_params()),
      add(function_options("cases", 3).eval_func(evaluate_cases)),
      add(function_options("inverse", 1).eval_func(evaluate_inverse)),
      add(function_options("min", 2).eval_func(evaluate_min)),
      add(function_options("root", 3).evalf_func(float_of_root).do_not_evalf_params()),
      add(function_options("rootsum", 3)
              .evalf_func(float_of_rootsum)
              .expl_derivative_func(derive_rootsum)
              .do_not_evalf_params()),
  };
  return kAll;
}

/// In a case that is not taken, GiNaC's own division by 0 would throw.
ex with_safe_division(const ex& value) {
  struct Each : GiNaC::map_function {
    ex operator()(const ex& part) override { return with_safe_division(part); }
  } each;
  if (!GiNaC::is_a<GiNaC::power>(value) || !value.op(1).info(GiNaC::info_flags::negative))
    return value.map(each);
  return GiNaC::pow(GiNaC::function(registered().inverse, each(value.op(0))), -value.op(1));
}

ex holds(const ex& a, std::string_view sign, const ex& b) {
  return GiNaC::function(registered().holds, ex(sign == "<"    ? a < b
                                                : sign == "<=" ? a <= b
                                                : sign == ">"  ? a > b
                                                : sign == ">=" ? a >= b
                                                : sign == "==" ? a == b
                                                               : a != b));
}

ex cases(const ex& condition, const ex& yes, const ex& no) {
  return GiNaC::function(registered().cases, condition, with_safe_division(yes), with_safe_division(no));
}

ex called(const std::string& name, const GiNaC::exvector& arguments) {
  if (name == "sqrt") return GiNaC::sqrt(arguments[0]);
  if (name == "root" || name == "rootsum")
    return GiNaC::function(name == "root" ? registered().root : registered().rootsum, arguments);
  if (name == "binomial")
    return cases(holds(arguments[0], ">=", arguments[1]), GiNaC::binomial(arguments[0], arguments[1]), 0);
  if (name != "min" && name != "max")
    return GiNaC::function(GiNaC::function::find_function(name, 1), arguments[0]);
  const int sign = name == "min" ? 1 : -1;
  ex least = sign * arguments[0];
  for (std::size_t i = 1; i < arguments.size(); ++i)
    least = GiNaC::function(registered().min, least, sign * arguments[i]);
  return sign * least;
}

}  // namespace

ex GinacConverter::operator()(const Scalar& value) {
  if (const auto* ball = std::get_if<Ball>(&value)) return numeric(FullDecimal()(*ball).c_str());
  if (const auto* special = std::get_if<Special>(&value)) {
    if (is_truth(*special)) return *special == Special::True ? 1 : 0;
    return ex(infinity) * (*special == Special::Infinity ? 1 : -1);
  }
  const auto* tree = std::get_if<FormulaTree>(&value);
  const PartId whole =
      tree != nullptr ? graph_.add(*tree) : printer_.add_to(graph_, std::get<RationalFunction>(value));
  while (values_.size() < graph_.size()) values_.push_back(convert(graph_[values_.size()]));
  return values_[whole];
}

ex GinacConverter::convert(const FormulaPart& part) {
  GiNaC::exvector operands;
  for (const PartId id : part.operands) operands.push_back(values_[id]);
  switch (part.kind) {
    case Kind::Number: return numeric(part.integer.to_string().c_str());
    case Kind::Name: return symbols_.try_emplace(part.name, part.name).first->second;
    case Kind::Power: return GiNaC::pow(operands[0], numeric(part.integer.to_string().c_str()));
    case Kind::Product: return GiNaC::mul(operands);
    case Kind::Quotient: return operands[0] / operands[1];
    case Kind::Negative: return -operands[0];
    case Kind::Sum: return GiNaC::add(operands);
    case Kind::Raise: return GiNaC::pow(operands[0], operands[1]);
    case Kind::Call: return called(part.name, operands);
    case Kind::Infinity: return infinity;
    case Kind::Cases: return cases(operands[0], operands[1], operands[2]);
    default: break;
  }
  ex all = part.kind == Kind::Comparison ? 1 : operands[0];
  for (std::size_t i = 1; i < operands.size(); ++i) {
    all = part.kind == Kind::Comparison ? all * holds(operands[i - 1], part.sign_before(i), operands[i])
          : part.kind == Kind::And      ? cases(all, operands[i], 0)
                                        : cases(all, 1, operands[i]);
  }
  return all;
}

}  // namespace mkc
