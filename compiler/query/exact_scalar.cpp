#include "compiler/query/exact_scalar.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "runtime/algebra/decimal.h"
#include "runtime/algebra/one_variable.h"
#include "runtime/expression/substitution.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// Whether the terms of a root sum may have poles in the domain, as they do where its roots meet.
bool may_meet(const Kernel& sum, ChainInstance& instance) {
  constexpr std::uint64_t kAllowance = 50'000'000;
  const FieldPointer& wide = wider(instance.program().parameters.field);
  const RootField roots(sum.arguments[0].rational(), wide);
  if (std::ranges::all_of(roots.monic(), &RationalFunction::is_number)) return false;
  bool is_safe = false;
  wide->ring()->budget().attempt({{Limit::Work, kAllowance}}, [&] {
    RationalFunction divisor = derivative(sum.arguments[0].rational(), last_of(wide));
    for (const ClosedTerm& term : sum.arguments[1].terms()) {
      for (const auto& [factor, exponent] : factors_in(term.coefficient, last_of(wide), true))
        divisor = divisor * factor;
    }
    Univariate inverse = roots.reduced(divisor.inverse());
    inverse.emplace_back(1);
    is_safe = std::ranges::all_of(Powers(common_factor(inverse).powers()), [&](const Power& power) {
      return instance.sign_of(RationalFunction::product_of(wide->narrower(), {{power.factor, 1}})) != 0;
    });
  });
  return !is_safe;
}

/// What must hold for a formula in time, since it divides by differences of eigenvalues.
std::vector<std::string> provisos_of(const ClosedForm& value, ChainInstance& instance) {
  constexpr std::size_t kMostFactors = 12;
  std::set<FactorId> divisors;
  bool has_open_roots = false;
  const auto is_mode = [](const Kernel& kernel) {
    return kernel.head == Kernel::Head::Exp || kernel.head == Kernel::Head::Power ||
           kernel.head == Kernel::Head::RootSum;
  };
  std::vector<ClosedTerm> terms = value.terms();
  value.has_kernel([&](const Kernel& own) {
    if (own.head == Kernel::Head::Compare)
      std::ranges::move((own.arguments[0] - own.arguments[1]).terms(), std::back_inserter(terms));
    return false;
  });
  for (const ClosedTerm& term : terms) {
    if (!ClosedForm(value.field(), {term}).has_kernel(is_mode)) continue;
    for (const Power& power : term.coefficient.powers()) {
      if (power.exponent < 0) divisors.insert(power.factor);
    }
    for (const KernelPower& own : term.kernels) {
      has_open_roots =
          has_open_roots || (own->head == Kernel::Head::RootSum && may_meet(*own.kernel, instance));
    }
  }
  std::vector<std::string> provisos;
  for (const FactorId factor : divisors) {
    const RationalFunction divisor = RationalFunction::product_of(value.field(), {{factor, 1}});
    if (provisos.size() > kMostFactors) return {"the denominators are not 0"};
    if (instance.sign_of(divisor) == 0 && !instance.domain().is_time(divisor))
      provisos.push_back(excerpt(instance.text_of(divisor)) + " is not 0");
  }
  if (has_open_roots) provisos.emplace_back("no root in a `rootsum` meets another eigenvalue");
  return provisos;
}

/// The decimals of the bounds in a condition that cannot be read at a glance.
std::vector<std::string> decimals_of_bounds(const ClosedForm& condition) {
  constexpr std::size_t kLongestPlainNumber = 12;
  constexpr int kDigits = 6;
  std::vector<std::string> decimals;
  condition.has_kernel([&](const Kernel& own) {
    if (own.head != Kernel::Head::Compare) return false;
    // It may be a number times or over one parameter, as in `mu > lambda*root(...)`.
    ClosedForm bound = own.arguments[1];
    std::string unit;
    for (const ClosedForm& variable :
         has_parameter(bound) ? closed_variables(bound.field()) : std::vector<ClosedForm>()) {
      for (const std::int64_t exponent : {1, -1}) {
        if (!unit.empty() || bound.is_rational() || has_parameter(bound / variable.pow(exponent))) continue;
        bound = bound / variable.pow(exponent);
        unit = (exponent > 0 ? "*" : "/") + parameters_in(variable)[0];
      }
    }
    if (has_parameter(bound)) return false;
    const Rational& number = bound.rational().coefficient();
    if (!bound.is_number() || (!number.is_integer() && number.to_string().size() > kLongestPlainNumber))
      decimals.push_back(decimal(AnswerValue{bound}.as_ball(Ball::kLeastBits), kDigits) + unit);
    return false;
  });
  return decimals;
}

/// The characters of each part, as often as it is written.
double length_of(const FormulaTree& formula) {
  std::vector<double> lengths;
  for (PartId id = 0; id <= formula.root; ++id) {
    const FormulaPart& part = (*formula.graph)[id];
    double& length = lengths.emplace_back(static_cast<double>(part.name.size() + 1) +
                                          0.3 * static_cast<double>(part.integer.bits()));
    for (const PartId operand : part.operands) length += lengths[operand];
  }
  return lengths.back();
}

}  // namespace

std::optional<std::string> proviso_of(const ClosedForm& value, ChainInstance& instance) {
  const std::vector<std::string> provisos = provisos_of(value, instance);
  if (provisos.empty()) return {};
  return fmt::format(
      "the formula holds where {}; elsewhere two eigenvalues are equal, and --at or `limit` gives the value",
      joined(provisos, ", and "));
}

Scalar exact_scalar(const AnswerValue& answer, ChainInstance& instance, std::vector<std::string>& notes) {
  const ClosedForm value = instance.simplified(answer.value);
  if (const int sign = AnswerValue::of(value).infinite; sign != 0)
    return sign > 0 ? Special::Infinity : Special::MinusInfinity;
  if (value.is_rational() && !answer.terms) return instance.program().parameters.simplified(value.rational());
  const auto is_imaginary = [](const Kernel& kernel) {
    return kernel.head == Kernel::Head::Sqrt && kernel.arguments[0] == -1;
  };
  if (value.has_kernel(is_imaginary)) throw NoValue("this has no real value");
  FormulaTree formula =
      answer.terms ? spelled_sum(*answer.terms, instance.style()) : spelled(value, instance.style());
  instance.program().parameters.field->ring()->budget().check(
      Limit::Terms, work_units(length_of(formula) / 4), "this closed form would be too long to be of use");
  if (!has_parameter(value)) {
    formula.number = AnswerValue{value}.as_ball(Ball::kLeastBits);
  } else if (std::optional<std::string> proviso = proviso_of(value, instance)) {
    notes.push_back(std::move(*proviso));
  }
  if (const auto decimals = answer.is_condition ? decimals_of_bounds(value) : std::vector<std::string>();
      !decimals.empty())
    notes.push_back(fmt::format("the {} about {}", decimals.size() == 1 ? "bound is" : "bounds are",
                                joined(decimals, ", ")));
  return formula;
}

}  // namespace mkc
