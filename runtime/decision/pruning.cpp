// Turns conditions into constraints, and has the domain refute those.

#include <algorithm>

#include "runtime/decision/conditions.h"
#include "runtime/decision/parts.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/substitution.h"

namespace mkc {
namespace {

using MaybeConstraint = std::optional<Constraint>;

MaybeConstraint exact_constraint(const ClosedForm& condition);

/// Where `x` lies above an irrational `root`, which is the only one of its polynomial in some interval.
Constraint above_root(const RationalFunction& x, const Algebraic& root, Budget& budget) {
  const std::vector<Algebraic> all = Algebraic::real_roots(root.polynomial(), budget);
  const std::int64_t index = root.index() - 1;
  const Ball ball = root.enclosure(Ball::kLeastBits);
  const Rational low = index > 0 ? between(all[index - 1], root) : ball.lower().floor().to_rational();
  const Rational high =
      index + 1 < std::ssize(all) ? between(root, all[index + 1]) : ball.upper().ceil().to_rational();
  RationalFunction polynomial;
  for (auto own = root.polynomial().rbegin(); own != root.polynomial().rend(); ++own)
    polynomial = polynomial * x + *own;
  const std::int64_t rises = (std::ssize(all) - index) % 2 != 0 ? 1 : -1;
  return Constraint::any(
      {Constraint::not_negative(x - high),
       Constraint::all({Constraint::positive(x - low), Constraint::positive(rises * polynomial)})});
}

MaybeConstraint where_positive(const ClosedForm& value, bool is_weak) {
  if (value.is_rational())
    return is_weak ? Constraint::not_negative(value.rational()) : Constraint::positive(value.rational());
  if (const std::optional<ClosedForm> plainer = plainer_sign(value, is_weak))
    return exact_constraint(*plainer);
  if (!has_parameter(value)) {
    const int sign = sign_of(value, Domain());
    return sign == 0 ? MaybeConstraint() : sign > 0 ? Constraint::all({}) : Constraint::any({});
  }
  const std::optional<KernelPower> root = outer_kernel(value, Kernel::Head::Number);
  if (!root) return {};
  const ClosedForm slope = powers_of(value, *root->kernel)[1];
  if (!slope.is_rational() || slope.is_zero()) return {};
  const ClosedForm x = form_of(*root, value.field()) - value / slope;
  if (!x.is_rational()) return {};
  if (!slope.is_number()) {
    const ClosedForm is_flat = closed::compare(slope, 0, Kernel::kEqual);
    ClosedForm cases = closed::both(is_flat, is_positive(-x * slope, is_weak));
    for (const int sign : {1, -1}) {
      cases = closed::either(
          cases, closed::both(is_positive(slope * sign, false), is_positive(value / slope * sign, is_weak)));
    }
    return exact_constraint(cases);
  }
  // At the root itself, the polynomial is 0.
  Constraint above = above_root(x.rational(), *(*root)->number, value.field()->ring()->budget());
  const bool is_below = slope.rational().coefficient().sign() > 0;
  if (is_weak != is_below) above.parts[1].parts[1].kind = Constraint::Kind::NotNegative;
  if (!is_below) return above;
  return Constraint::all({above.complement(), Constraint::not_negative(x.rational().pow(2))});
}

MaybeConstraint exact_constraint(const ClosedForm& condition) {
  if (condition.is_number()) return condition.is_zero() ? Constraint::any({}) : Constraint::all({});
  const Kernel& kernel = *condition.kernel();
  std::vector<MaybeConstraint> parts;
  if (kernel.head != Kernel::Head::Compare) {
    for (const ClosedForm& part : kernel.arguments) parts.push_back(exact_constraint(part));
  } else {
    const ClosedForm gap = kernel.arguments[0] - kernel.arguments[1];
    const bool is_weak = (kernel.orders & Kernel::kEqual) != 0;
    for (const int sign : signs_to_show(kernel.orders)) parts.push_back(where_positive(gap * sign, is_weak));
  }
  Constraint whole{kernel.head == Kernel::Head::And || kernel.orders == Kernel::kEqual
                       ? Constraint::Kind::All
                       : Constraint::Kind::Any};
  for (MaybeConstraint& part : parts) {
    if (!part) return {};
    whole.parts.push_back(std::move(*part));
  }
  return whole;
}

class Pruner {
 public:
  Pruner(const Domain& domain, FieldPointer field) : domain_(domain), field_(std::move(field)) {}

  ClosedForm operator()(const ClosedForm& condition) {
    if (condition.is_number()) return condition;
    for (const bool holds : {true, false}) {
      context_.push_back(constraint_of(condition, holds));
      const bool is_refuted = !is_possible();
      context_.pop_back();
      if (is_refuted) return ClosedForm(holds ? 0 : 1).in(field_);
    }
    const Kernel::Head head = condition.kernel()->head;
    if (head == Kernel::Head::Compare) return condition;
    std::vector<ClosedForm> parts = condition.kernel()->arguments;
    for (std::size_t i = parts.size(); i-- > 0;) {
      const std::size_t before = context_.size();
      for (std::size_t j = 0; j < parts.size(); ++j) {
        // An earlier comparison may be there to keep a later one from a pole.
        if (j < i || (j > i && always_has_value(parts[j])))
          context_.push_back(constraint_of(parts[j], head == Kernel::Head::And));
      }
      parts[i] = (*this)(parts[i]);
      context_.resize(before);
    }
    // So a reader who goes from the left meets no pole.
    std::stable_partition(parts.begin(), parts.end(),
                          [&](const ClosedForm& part) { return always_has_value(part); });
    return closed::junction(head, parts);
  }

 private:
  bool is_possible() {
    constexpr int kMostQuestions = 64;
    const Constraint whole = Constraint::all(context_).mapped(std::identity());
    if (whole.is_true() || whole.is_false()) return whole.is_true();
    for (const std::vector<Rational>& sample : domain_.samples(field_)) {
      if (RationalPoint point(sample); whole.holds_at(point)) return true;
    }
    return ++questions_ > kMostQuestions || !domain_.excludes(whole);
  }

  bool always_has_value(const ClosedForm& condition) const {
    const auto may_vanish = [&](const Power& power) {
      return power.exponent < 0 &&
             domain_.sign(RationalFunction::product_of(field_, {{power.factor, 1}})) == 0;
    };
    const auto may_have_pole = [&](const ClosedForm& side) {
      return std::ranges::any_of(side.terms(), [&](const ClosedTerm& term) {
        return std::ranges::any_of(term.coefficient.powers(), may_vanish);
      });
    };
    return !condition.has_kernel([&](const Kernel& own) {
      return std::ranges::any_of(own.arguments, [&](const ClosedForm& side) {
        return own.is_condition() ? may_have_pole(side) : has_parameter(side);
      });
    });
  }

  const Domain& domain_;
  FieldPointer field_;
  std::vector<Constraint> context_;  ///< Where the part at hand matters.
  int questions_ = 0;
};

}  // namespace

Constraint constraint_of(const ClosedForm& condition, bool holds) {
  const Kernel* kernel = condition.kernel();
  if (kernel == nullptr || kernel->head == Kernel::Head::Compare) {
    const MaybeConstraint exact = exact_constraint(condition);
    return !exact ? Constraint() : holds ? *exact : exact->complement();
  }
  Constraint whole{(kernel->head == Kernel::Head::And) == holds ? Constraint::Kind::All
                                                                : Constraint::Kind::Any};
  for (const ClosedForm& part : kernel->arguments) whole.parts.push_back(constraint_of(part, holds));
  return whole;
}

ClosedForm pruned(const ClosedForm& condition, const Domain& domain) {
  return Pruner(domain, condition.field())(condition);
}

}  // namespace mkc
