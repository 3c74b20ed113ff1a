// The line is cut wherever a function may be 0 or may jump. Between two cuts it then has one sign, which any
// point shows.

#include <algorithm>

#include "runtime/algebra/one_variable.h"
#include "runtime/decision/isolation.h"
#include "runtime/decision/parts.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/series.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/substitution.h"

namespace mkc {
namespace {

/// What is known of a function at a cut. Where two cuts meet, the later kind wins.
enum class CutKind : std::uint8_t { Plain, Zero, Doubtful, Pole };

struct Cut {
  Place place;
  CutKind kind;
};

bool is_made_by_roots(const ClosedForm& value) {
  return !value.has_kernel(
      [](const Kernel& own) { return own.head != Kernel::Head::Sqrt && own.head != Kernel::Head::Sum; });
}

/// Finds the cuts of a function without branches, in one stretch.
class Cutter {
 public:
  Cutter(const Axis& axis, const Stretch& stretch)
      : axis_(axis), cuts_{{stretch.low, CutKind::Plain}, {stretch.high, CutKind::Plain}} {
    if (stretch.is_point()) cuts_.pop_back();
  }

  const std::vector<Cut>& cuts() const { return cuts_; }

  /// The zeros of `value` become cuts of this `kind`.
  void cut_by(const ClosedForm& value, CutKind kind) {
    if (!mentions(value, axis_.variable)) return;
    if (value.is_rational()) return cut_by_factors(value.rational(), kind);
    const Fraction fraction = fraction_of(value);
    cut_by_factors(fraction.scale, kind);
    for (const ClosedForm& sum : fraction.sums) cut_by(sum, CutKind::Pole);
    cut_by_kernels(fraction.above);
    cut_by_smooth(fraction.above, kind);
  }

 private:
  using Head = Kernel::Head;

  void add(Place place, CutKind kind) {
    const auto next =
        std::ranges::find_if(cuts_, [&](const Cut& own) { return std::is_lteq(order_of(place, own.place)); });
    if (next == cuts_.end()) return;
    if (std::is_eq(order_of(place, next->place))) {
      next->kind = std::max(next->kind, kind);
    } else if (next != cuts_.begin()) {
      cuts_.insert(next, {std::move(place), kind});
    }
  }

  void cut_by_factors(const RationalFunction& value, CutKind kind) {
    if (value.is_number()) return;
    for (const auto [factor, exponent] : Powers(value.factored().powers())) {
      if (exponent > 0 && kind == CutKind::Plain) continue;
      std::vector<Rational> coefficients;
      for (const auto& own : coefficients_of(axis_.field->factor(factor), axis_.variable, axis_.field))
        coefficients.push_back(own.coefficient());
      for (const Algebraic& root : Algebraic::real_roots(coefficients, axis_.budget()))
        add({root, axis_.field}, exponent < 0 ? CutKind::Pole : kind);
    }
  }

  /// Where a kernel is not smooth.
  void cut_by_kernels(const ClosedForm& value) {
    for (const ClosedTerm& term : value.terms()) {
      cut_by_factors(term.coefficient, CutKind::Plain);
      for (const KernelPower& power : term.kernels) {
        if (power->binds()) continue;
        for (const ClosedForm& argument : power->arguments) cut_by_kernels(argument);
        if (power->head == Head::Sqrt || power->head == Head::Power)
          cut_by(power->arguments[0], CutKind::Doubtful);
        if (power->head == Head::Log || power->head == Head::Sum) cut_by(power->arguments[0], CutKind::Pole);
        if (power->head == Head::Log && power.exponent < 0) cut_by(power->arguments[0] - 1, CutKind::Pole);
      }
    }
  }

  void cut_by_smooth(const ClosedForm& value, CutKind kind) {
    if (!mentions(value, axis_.variable)) return;
    if (value.is_rational()) return cut_by_factors(value.rational(), kind);
    const std::optional<std::vector<ClosedForm>> polynomial = polynomial_in(value, axis_);
    if (polynomial && polynomial->size() == 2 && sign_of(polynomial->back(), Domain()) != 0)
      return add(Place(simplified(-polynomial->front() / polynomial->back(), Domain())), kind);
    if (const std::optional<KernelPower> root = outer_kernel(value, Head::Sqrt);
        root && is_made_by_roots(value)) {
      auto parts = powers_of(value, *root->kernel);
      const ClosedForm norm = parts[0].pow(2) - parts[1].pow(2) * (*root)->arguments[0];
      return cut_by(norm.is_zero() ? parts[0] : norm, CutKind::Doubtful);
    }
    if (cut_by_inverse(value, kind)) return;
    for (const std::vector<Cut> known = cuts_; const Cut& high : std::span(known).subspan(1)) {
      const Place& low = (&high - 1)->place;
      if (!sign_at(value, axis_, Place(number_between(low, high.place)))) continue;
      for (Place& zero : isolated_zeros(value, axis_, low, high.place)) add(std::move(zero), kind);
    }
    // The cuts that were there may be zeros too.
    for (Cut& cut : cuts_) {
      if (cut.kind < kind && cut.place.infinite() == 0 && sign_at(value, axis_, cut.place) == 0)
        cut.kind = kind;
    }
  }

  /// Solves for an exponential or a logarithm, if the variable occurs nowhere else.
  bool cut_by_inverse(const ClosedForm& value, CutKind kind) {
    const std::vector<ClosedTerm> terms = value.terms();
    const auto is_never_zero = [&](const KernelPower& power) {
      return power->head == Head::Exp || power->head == Head::Power || power->head == Head::Sqrt ||
             !mentions(form_of(power, axis_.field), axis_.variable);
    };
    if (terms.size() == 1 && std::ranges::all_of(terms[0].kernels, is_never_zero)) {
      cut_by_factors(terms[0].coefficient, kind);
      return true;
    }
    if (const auto found = exponential_polynomial(value, axis_, Domain())) {
      Axis real = axis_;
      real.is_whole = false;
      const Line zeros = signs_along(found->polynomial, real, {{Place(0), Place(closed::infinity(1))}}).zero;
      if (std::ranges::any_of(zeros, [](const Stretch& own) { return own.low.ball || !own.is_point(); }))
        return false;
      for (const Stretch& zero : zeros) cut_by(found->exponent - closed::log(zero.low.value), kind);
      return true;
    }
    if (cut_by_logarithms(terms, kind)) return true;
    for (const ClosedTerm& term : terms) {
      for (const KernelPower& power : term.kernels) {
        if (power->head != Head::Log || !mentions(power->arguments[0], axis_.variable)) continue;
        const ClosedForm slope = powers_of(value, *power.kernel)[1];
        const ClosedForm rest = value - slope * form_of({power.kernel}, axis_.field);
        if (mentions(slope, axis_.variable) || mentions(rest, axis_.variable)) return false;
        cut_by(power->arguments[0] - closed::exp(-rest / slope), kind);
        return true;
      }
    }
    return false;
  }

  /// Whole multiples of several logarithms are the logarithm of one product.
  bool cut_by_logarithms(std::span<const ClosedTerm> terms, CutKind kind) {
    constexpr std::int64_t kMostTimes = 16;
    ClosedForm product = 1;
    ClosedForm constant;
    int count = 0;
    for (const ClosedTerm& term : terms) {
      if (const ClosedForm own(axis_.field, {term}); !mentions(own, axis_.variable)) {
        constant = constant + own;
        continue;
      }
      const auto times =
          term.coefficient.is_number() ? term.coefficient.coefficient().to_int64() : std::nullopt;
      if (!times || std::abs(*times) > kMostTimes || term.kernels.size() != 1 ||
          term.kernels[0]->head != Head::Log || term.kernels[0].exponent != 1)
        return false;
      product = product * term.kernels[0]->arguments[0].pow(*times);
      ++count;
    }
    if (count > 1) cut_by(product - closed::exp(-constant), kind);
    return count > 1;
  }

  const Axis& axis_;
  std::vector<Cut> cuts_;
};

class Charter {
 public:
  explicit Charter(const Axis& axis) : axis_(axis) {}

  SignChart chart() const { return {finished(parts_[0]), finished(parts_[1]), finished(parts_[2])}; }

  void add(const ClosedForm& value, const Line& line) {
    if (line.empty()) return;
    if (const std::optional<Branches> branches = branches_of(value)) {
      add(branches->yes, where(branches->condition, axis_, line));
      return add(branches->no, where(closed::negation(branches->condition), axis_, line));
    }
    if (add_by_squaring(value, line)) return;
    for (const Stretch& stretch : line) {
      if (const std::optional<KernelPower> endless = outer_kernel(value, Kernel::Head::Infinity)) {
        add(powers_of(value, *endless->kernel)[1], {stretch});
      } else if (axis_.is_whole && !stretch.is_point() && !is_real_between_steps(value)) {
        for (const Stretch& own : integers_of({stretch})) add_steps(value, own);
      } else {
        add_smooth(value, stretch);
      }
    }
  }

 private:
  Line finished(const Line& stretches) const {
    return axis_.is_whole ? integers_of(united(stretches)) : united(stretches);
  }

  void note(std::optional<int> sign, Stretch stretch) {
    if (sign) parts_.at(*sign + 1).push_back(std::move(stretch));
  }

  /// The signs of rational functions are cheap, where a square root at an algebraic place is not.
  bool add_by_squaring(const ClosedForm& value, const Line& line) {
    const std::optional<KernelPower> root = outer_kernel(value, Kernel::Head::Sqrt);
    if (!root || value.has_kernel([&](const Kernel& own) { return own != *root->kernel; }) ||
        !mentions((*root)->arguments[0], axis_.variable))
      return false;
    const Line above = where(*plainer_sign(value, true), axis_, line);
    const Line below = where(*plainer_sign(-value, true), axis_, line);
    for (Stretch& own : intersection(below, complement(above))) note(-1, std::move(own));
    for (Stretch& own : intersection(below, above)) note(0, std::move(own));
    for (Stretch& own : intersection(above, complement(below))) note(1, std::move(own));
    return true;
  }

  bool is_real_between_steps(const ClosedForm& value) const {
    return !value.has_kernel([&](const Kernel& own) {
      if (own.head == Kernel::Head::Factorial || own.head == Kernel::Head::Binomial) return true;
      return own.head == Kernel::Head::Power && mentions(own.arguments[1], axis_.variable) &&
             (has_parameter(own.arguments[0]) || sign_of(own.arguments[0], Domain()) <= 0);
    });
  }

  /// Takes the steps one by one, until the greatest term decides.
  void add_steps(const ClosedForm& value, const Stretch& stretch) {
    constexpr std::int64_t kMostSteps = 1 << 14;
    const Rational first = stretch.low.value.rational().coefficient();
    Rational last = stretch.high.value.rational().coefficient();
    if (!stretch.has_high || last - first > kMostSteps) {
      const Fraction fraction = fraction_of(value);
      Rational bound = std::max(first, last_zero_bound(fraction.above, axis_));
      for (const ClosedForm& sum : fraction.sums)
        bound = std::max(bound, last_zero_bound(fraction_of(sum).above, axis_));
      fraction.scale.for_each_factor([&](const Polynomial& factor, std::int64_t /*exponent*/) {
        bound = std::max(bound, last_zero_bound(RationalFunction(axis_.field, factor), axis_));
      });
      last = stretch.has_high ? std::min(last, bound) : bound;
    }
    if (last - first > kMostSteps)
      throw NoValue("the sign of this function settles only after too many steps");
    for (Rational t = first; t <= last; t += 1) {
      const bool is_last = t == last;
      note(sign_at(value, axis_, Place(t)),
           {Place(t), is_last ? stretch.high : Place(t), true, !is_last || stretch.has_high});
    }
  }

  void add_smooth(const ClosedForm& value, const Stretch& stretch) {
    Cutter cutter(axis_, stretch);
    if (!stretch.is_point() || !stretch.low.value.is_number()) cutter.cut_by(value, CutKind::Zero);
    const std::vector<Cut>& cuts = cutter.cuts();
    std::optional<int> beside;
    for (std::size_t i = 0; i < cuts.size(); ++i) {
      const auto& [place, kind] = cuts[i];
      if (i + 1 < cuts.size()) {
        beside = sign_at(value, axis_, Place(number_between(place, cuts[i + 1].place)));
        note(beside, {place, cuts[i + 1].place});
      }
      if ((i == 0 && !stretch.has_low) || (i + 1 == cuts.size() && !stretch.has_high)) continue;
      const bool is_open = kind == CutKind::Doubtful || (cuts.size() == 1 && kind == CutKind::Plain);
      note(is_open                      ? sign_at(value, axis_, place)
           : kind == CutKind::Pole      ? sign_in_gap(value, place)
           : kind == CutKind::Plain     ? beside
           : beside || cuts.size() == 1 ? std::optional(0)
                                        : std::nullopt,
           {place, place, true, true});
    }
  }

  /// Where two rates meet, a formula in time divides by 0, but its function goes on.
  std::optional<int> sign_in_gap(const ClosedForm& value, const Place& place) const {
    if (axis_.is_whole || is_made_by_roots(value) || place.ball || !place.value.is_number()) return {};
    const auto from = [&](int side) {
      return ending_of(value, {axis_.field, axis_.variable, place.value.rational(), side}, Domain());
    };
    if (!sign_at(value, axis_, Place(place.value - Rational(2).pow(-axis_.bits)))) return {};
    const Ending above = from(1);
    if (above.is_infinite || from(-1).value != above.value) return {};
    return sign_at(above.value, axis_, place);
  }

  const Axis& axis_;
  std::array<Line, 3> parts_;
};

}  // namespace

SignChart signs_along(const ClosedForm& value, const Axis& axis, const Line& line) {
  Charter charter(axis);
  charter.add(value.in(axis.field), line);
  return charter.chart();
}

Line where(const ClosedForm& condition, const Axis& axis, const Line& line) {
  if (condition.is_number()) return condition.is_zero() ? Line() : line;
  const Kernel& kernel = *condition.kernel();
  Line result = kernel.head == Kernel::Head::And ? line : Line();
  if (kernel.head == Kernel::Head::Compare)
    result = signs_along(kernel.arguments[0] - kernel.arguments[1], axis, line).where(kernel.orders);
  for (const ClosedForm& part : kernel.arguments) {
    if (kernel.head == Kernel::Head::And) result = where(part, axis, result);
    if (kernel.head == Kernel::Head::Or)
      std::ranges::move(where(part, axis, line), std::back_inserter(result));
  }
  return axis.is_whole ? integers_of(united(std::move(result))) : united(std::move(result));
}

}  // namespace mkc
