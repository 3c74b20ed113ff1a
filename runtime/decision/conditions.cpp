#include "runtime/decision/conditions.h"

#include <algorithm>

#include "runtime/algebra/one_variable.h"
#include "runtime/decision/parts.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/substitution.h"

namespace mkc {
namespace {

std::vector<FactorId> variables_in(const ClosedForm& value) {
  std::vector<FactorId> found;
  for (FactorId i = 0; value.field() && value.field()->is_variable(i); ++i) {
    if (mentions(value, i)) found.push_back(i);
  }
  return found;
}

bool is_mode(const Kernel& kernel) {
  return kernel.head == Kernel::Head::Exp || kernel.head == Kernel::Head::Power ||
         kernel.head == Kernel::Head::RootSum;
}

unsigned turned(unsigned orders) {
  return (orders & Kernel::kEqual) | ((orders & Kernel::kLess) != 0 ? Kernel::kGreater : 0) |
         ((orders & Kernel::kGreater) != 0 ? Kernel::kLess : 0);
}

/// Runs `work`, unless it finds no proof, or takes too long. A condition can always stay as it is.
std::optional<ClosedForm> if_affordable(const FieldPointer& field,
                                        const std::function<std::optional<ClosedForm>()>& work) {
  constexpr std::uint64_t kAllowance = 20'000'000'000;
  std::optional<ClosedForm> result;
  try {
    field->ring()->budget().attempt({{Limit::Work, kAllowance}}, [&] { result = work(); });
  } catch (const NoValue&) {
    return {};
  }
  return result;
}

class Decider {
 public:
  Decider(const Domain& domain, FieldPointer field) : domain_(domain), field_(std::move(field)) {}

  ClosedForm operator()(const ClosedForm& condition) const {
    if (const std::optional<ClosedForm> solved = in_one_variable(condition)) return *solved;
    const ClosedForm plain = in_parts(simplified(condition, domain_));
    if (plain != condition) {
      if (const std::optional<ClosedForm> solved = in_one_variable(plain)) return *solved;
    }
    return if_affordable(field_, [&] { return pruned(plain, domain_); }).value_or(plain);
  }

 private:
  std::optional<ClosedForm> in_one_variable(const ClosedForm& condition) const {
    const std::vector<FactorId> variables = variables_in(condition);
    if (variables.size() != 1) return {};
    return if_affordable(field_, [&]() -> std::optional<ClosedForm> {
      const Axis axis(field_, variables[0], domain_);
      const Line line = line_around(axis, domain_);
      const Line part = where(condition, axis, line);
      const ClosedForm solved = condition_for(part, axis, line, domain_);
      if (solved.is_number()) return solved;
      const std::optional<Line> exact = line_of(axis, domain_);
      return exact && !has_parameter(*exact) ? solved : pruned(solved, domain_);
    });
  }

  ClosedForm in_parts(const ClosedForm& condition) const {
    if (condition.is_number()) return condition;
    const Kernel& kernel = *condition.kernel();
    if (kernel.head == Kernel::Head::Compare) {
      const ClosedForm plain = if_affordable(field_, [&] { return reduced(kernel); }).value_or(condition);
      return in_one_variable(plain).value_or(plain);
    }
    std::vector<ClosedForm> parts;
    for (const ClosedForm& part : kernel.arguments) parts.push_back(in_parts(part));
    return closed::junction(kernel.head, parts);
  }

  /// The comparison without the factors whose signs are known. Absent if it is best as it is.
  std::optional<ClosedForm> reduced(const Kernel& comparison) const {
    const std::vector<ClosedForm>& sides = comparison.arguments;
    const ClosedForm gap = sides[0] - sides[1];
    if (branches_of(gap)) return {};
    const Fraction fraction = fraction_of(gap);
    int sign = fraction.scale.coefficient().sign();
    ClosedForm rest = 1;
    // A strict comparison fails at a zero as it does at a pole.
    const bool is_weak = (comparison.orders & Kernel::kEqual) != 0;
    bool may_have_gap = false;
    const auto take = [&](const ClosedForm& factor, std::int64_t exponent) {
      const int own = sign_of(factor, domain_);
      may_have_gap |= own == 0 && exponent < 0 && gap.has_kernel(is_mode);
      const std::int64_t parity = exponent % 2 == 0 ? 2 : 1;
      if (own == 0) rest = rest * factor.pow(exponent < 0 && is_weak ? -parity : parity);
      if (own < 0 && parity == 1) sign = -sign;
    };
    for (const auto [factor, exponent] : Powers(fraction.scale.factored().powers()))
      take(RationalFunction::product_of(field_, {{factor, 1}}), exponent);
    for (const ClosedForm& sum : fraction.sums) take(sum, -1);
    // Where two rates meet, a formula in time divides by 0, but its function goes on.
    if (may_have_gap) return {};
    take(fraction.above, 1);
    const unsigned orders = sign > 0 ? comparison.orders : turned(comparison.orders);
    if (const unsigned possible = orders_by_exponentials(rest);
        (possible & orders) == 0 || (possible & ~orders) == 0)
      return ClosedForm((possible & orders) != 0 ? 1 : 0);
    const auto is_variable = [&](const ClosedForm& side) {
      return std::ranges::count(closed_variables(field_), side) > 0;
    };
    if (!gap.is_rational() && (is_variable(sides[0]) || (rest / gap).is_number())) return {};
    return balanced(rest, orders);
  }

  /// The signs that a polynomial in one growing exponential can have, as orders.
  unsigned orders_by_exponentials(const ClosedForm& value) const {
    for (const RationalFunction& time :
         value.is_rational() ? std::vector<RationalFunction>() : domain_.times().variables) {
      const Axis axis(field_, time.powers()[0].factor, domain_);
      const auto found = exponential_polynomial(value, axis, domain_);
      if (!found || weak_sign_of(found->exponent, domain_) <= 0) continue;
      // From here on, the time stands for that exponential less 1.
      Domain others = domain_.without(axis.variable).with_times({domain_.times().variables, false});
      if (sign_of(found->exponent, domain_) > 0) others = others.narrowed({time});
      const ClosedForm shifted = substituted(found->polynomial, axis.variable, time + 1);
      if (const int weak = weak_sign_of(shifted, others); weak != 0)
        return (weak < 0 ? Kernel::kLess : Kernel::kGreater) |
               (sign_of(shifted, others) == 0 ? Kernel::kEqual : 0);
    }
    return Kernel::kLess | Kernel::kEqual | Kernel::kGreater;
  }

  /// Compares `value` with 0. The negative terms of an irreducible polynomial go to the other side.
  ClosedForm balanced(const ClosedForm& value, unsigned orders) const {
    const Powers& powers = value.rational().powers();
    if (!value.is_rational() || powers.size() != 1 || powers[0].exponent != 1)
      return closed::compare(value, 0, orders);
    std::vector<Term> terms = field_->factor(powers[0].factor).terms();
    std::erase_if(terms, [](const Term& term) { return term.coefficient.sign() < 0 || term.degree() == 0; });
    const RationalFunction left(field_, Polynomial::from_terms(field_->ring(), terms));
    return closed::compare(left, left - value.rational(), orders);
  }

  const Domain& domain_;
  FieldPointer field_;
};

}  // namespace

ClosedForm condition_for(const Line& part, const Axis& axis, const Line& line, const Domain& domain) {
  // A stretch needs no end where nothing that fails lies beyond, and none at a gap of the line.
  Line failing = intersection(line, complement(part));
  if (axis.is_whole) failing = integers_of(failing);
  const ClosedForm x = axis.function();
  ClosedForm result = ClosedForm(0).in(axis.field);
  std::size_t passed = 0;
  for (std::size_t i = 0; i < part.size(); ++i) {
    const auto comes_before = [&](const Stretch& own) {
      return passed < failing.size() && std::is_lteq(order_of(failing[passed].high, own.low));
    };
    while (comes_before(part[i])) ++passed;
    Stretch own = part[i];
    while (i + 1 < part.size() && !comes_before(part[i + 1])) ++i;
    own.high = part[i].high;
    own.has_high = part[i].has_high;
    const bool is_instant =
        own.is_point() && !own.low.ball && !failing.empty() && domain.is_time(axis.function());
    if (passed == 0 && !is_instant) own.low = whole_line()[0].low;
    if (passed == failing.size() && !is_instant) own.high = whole_line()[0].high;
    result = closed::either(result, is_instant && own.low.value.is_number()
                                        ? closed::compare(x, own.low.value, Kernel::kEqual)
                                        : lies_in(x, {own}));
  }
  return result;
}

ClosedForm decided(const ClosedForm& condition, const Domain& domain) {
  return has_parameter(condition) ? Decider(domain, condition.field())(condition)
                                  : simplified(condition, domain);
}

}  // namespace mkc
