// The signs of the derivative cut the line into stretches, and the function is greatest at one end of each.
// Enclosures choose among those ends, so that only the winner's value, and any tie, is found exactly.

#include "runtime/decision/optimum.h"

#include <algorithm>

#include "runtime/algebra/one_variable.h"
#include "runtime/decision/isolation.h"
#include "runtime/decision/parts.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/series.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/spelled.h"
#include "runtime/expression/substitution.h"

namespace mkc {
namespace {

/// A place where the supremum may be.
struct Peak {
  Place place;
  ClosedForm function;  ///< Its value there, or a function that is continuous there.
};

class PeakFinder {
 public:
  explicit PeakFinder(const Axis& axis) : axis_(axis) {}

  void add(const ClosedForm& value, const Line& line) {
    if (line.empty()) return;
    if (const std::optional<Branches> branches = branches_of(value)) {
      add(branches->yes, where(branches->condition, axis_, line));
      return add(branches->no, where(closed::negation(branches->condition), axis_, line));
    }
    for (const Stretch& stretch : line) {
      if (!mentions(value, axis_.variable)) {
        peaks_.push_back({stretch.low, value});
      } else if (stretch.is_point()) {
        add_point(value, stretch.low);
      } else {
        add_stretch(value, stretch);
      }
    }
  }

  /// The first of the highest. With `wants_place`, those that floats cannot tell from it are an error, and
  /// else they follow it.
  std::vector<Peak> highest(bool wants_place) {
    if (peaks_.empty()) return {};
    std::ranges::stable_sort(
        peaks_, [](const Peak& a, const Peak& b) { return std::is_lt(order_of(a.place, b.place)); });
    std::vector<Peak> best{peaks_[0]};
    for (const Peak& next : std::span(peaks_).subspan(1)) {
      const auto is_passed = [&](const Peak& own) { return order(own, next) == std::partial_ordering::less; };
      const auto holds_out = [&](const Peak& own) { return std::is_gteq(order(own, next)); };
      std::erase_if(best, is_passed);
      if (std::ranges::none_of(best, holds_out)) best.push_back(next);
    }
    if (wants_place && best.size() > 1)
      throw NoValue("mkc cannot tell which of two places is better", "give a range that holds only one");
    return best;
  }

  /// For a peak whose place is exact.
  ClosedForm exact_value(const Peak& peak) const {
    if (!mentions(peak.function, axis_.variable)) return peak.function;
    return simplified(substituted(peak.function, axis_.variable, peak.place.value), Domain());
  }

  /// Absent if it is infinite, or cannot be shown not to be.
  std::optional<Ball> height(const Peak& peak, std::int64_t bits) const {
    if (closed::infinite_sign(peak.function) != 0) return {};
    if (!mentions(peak.function, axis_.variable)) return Place(peak.function).enclosure(bits);
    constexpr std::int64_t kMostBitsLost = 1 << 13;
    const FormulaTree formula = spelled(peak.function);
    for (std::int64_t lost = Ball::kLeastBits;; lost *= 4) {
      const Enclosure found =
          enclose(formula, {{axis_.field->variables()[axis_.variable], peak.place.enclosure(bits + lost)}},
                  bits + lost, axis_.budget());
      const bool is_last = lost > kMostBitsLost / 4 || (peak.place.ball && lost > Ball::kLeastBits);
      if (found.kind != Enclosure::Kind::Finite) {
        if (is_last) return {};
      } else if (is_last || found.ball.accurate_bits() >= static_cast<double>(bits)) {
        return found.ball;
      }
    }
  }

 private:
  std::partial_ordering order(const Peak& a, const Peak& b) const {
    const int first = closed::infinite_sign(a.function);
    const int second = closed::infinite_sign(b.function);
    if (first != 0 || second != 0) return first <=> second;
    // A smooth peak is found from both sides.
    if (a.function == b.function && a.place.ball == b.place.ball && a.place.value == b.place.value)
      return std::partial_ordering::equivalent;
    for (const std::int64_t bits : {Ball::kLeastBits, 16 * Ball::kLeastBits}) {
      if (const int sign = (height(a, bits).value() - height(b, bits).value()).sign(); sign != 0)
        return sign <=> 0;
    }
    const auto is_float = [&](const Peak& own) {
      return own.place.ball && mentions(own.function, axis_.variable);
    };
    if (is_float(a) || is_float(b)) return std::partial_ordering::unordered;
    return order_of(Place(exact_value(a)), Place(exact_value(b)));
  }

  void add_point(const ClosedForm& value, const Place& place) {
    if (!sign_at(value, axis_, place)) return;
    Peak peak{place, value};
    if (!place.ball && !height(peak, Ball::kLeastBits)) peak.function = exact_value(peak);
    peaks_.push_back(std::move(peak));
  }

  /// The function does not fall on its way to `place`, which it comes to from this `side`.
  void add_end(const ClosedForm& value, const Place& place, int side) {
    if (place.infinite() == 0 && height({place, value}, Ball::kLeastBits))
      return peaks_.push_back({place, value});
    if (place.ball)
      throw NoValue("mkc cannot find the limit of this function at a point that has no closed form");
    if (value.is_rational() && place.number && is_pole(value.rational(), *place.number))
      return peaks_.push_back({place, closed::infinity(1)});
    const Ending ending =
        place.infinite() != 0
            ? ending_of(value, {axis_.field, axis_.variable, {}, place.infinite()}, Domain())
            : ending_of(substituted(value, axis_.variable, place.value + axis_.function()),
                        {axis_.field, axis_.variable, RationalFunction(0), side}, Domain());
    peaks_.push_back({place, ending.is_infinite ? closed::infinity(1) : simplified(ending.value, Domain())});
  }

  bool is_pole(const RationalFunction& value, const Algebraic& place) const {
    RationalFunction minimal;
    for (auto own = place.polynomial().rbegin(); own != place.polynomial().rend(); ++own)
      minimal = minimal * axis_.function() + *own;
    return std::ranges::any_of(factors_in(value, axis_.variable, true),
                               [&](const auto& factor) { return (factor.first / minimal).is_number(); });
  }

  void add_stretch(const ClosedForm& value, const Stretch& stretch) {
    try {
      axis_.is_whole ? add_steps(value, stretch) : add_slopes(value, stretch);
    } catch (const NoValue&) {
      if (stretch.low.infinite() != 0 || stretch.high.infinite() == 0 || !add_before_tail(value, stretch))
        throw;
    }
  }

  void add_slopes(const ClosedForm& value, const Stretch& stretch) {
    const SignChart chart =
        signs_along(derivative(value, axis_.variable), axis_, {{stretch.low, stretch.high}});
    for (const Line* line : {&chart.negative, &chart.zero, &chart.positive}) {
      for (const Stretch& own : *line) {
        if (own.is_point() || !sign_at(value, axis_, Place(number_between(own.low, own.high)))) continue;
        line == &chart.positive ? add_end(value, own.high, -1) : add_end(value, own.low, 1);
      }
    }
  }

  void add_steps(const ClosedForm& value, const Stretch& stretch) {
    const ClosedForm step = substituted(value, axis_.variable, axis_.function() + 1) - value;
    Stretch before = stretch;
    if (before.has_high) before.high = Place(before.high.value - 1);
    const SignChart chart = signs_along(step, axis_, {before});
    for (const Line* line : {&chart.negative, &chart.zero}) {
      for (const Stretch& own : *line) add_point(value, own.low);
    }
    for (const Stretch& own : chart.positive)
      own.has_high ? add_point(value, Place(own.high.value + 1)) : add_end(value, own.high, -1);
    // These have no step to a neighbour.
    for (const Stretch& own : integers_of(intersection(complement(chart.where(7)), {stretch}))) {
      add_point(value, own.low);
      if (own.has_high) add_point(value, own.high);
    }
  }

  /// A function may swing for ever, and yet stay below an early peak.
  bool add_before_tail(const ClosedForm& value, const Stretch& stretch) {
    const Rational start = number_between(stretch.low, stretch.high);
    for (const std::int64_t length : {1, 8, 64, 512}) {
      try {
        PeakFinder early(axis_);
        early.add(value, {{stretch.low, Place(start + length), stretch.has_low, true}});
        const std::vector<Peak> best = early.highest(false);
        const std::optional<Ball> top = best.empty() ? std::nullopt : height(best[0], Ball::kLeastBits);
        if (!top) return false;
        const Rational level = (*top - top->abs().shifted(-20)).lower().to_rational();
        const Line above =
            signs_along(value - level, axis_, {stretch}).where(Kernel::kGreater | Kernel::kEqual);
        if (above.empty() || above.back().high.infinite() != 0) continue;
        add(value,
            {{stretch.low, Place(number_between(above.back().high, stretch.high)), stretch.has_low, true}});
        return true;
      } catch (const NoValue&) {
        continue;
      }
    }
    return false;
  }

  const Axis& axis_;
  std::vector<Peak> peaks_;
};

ClosedForm turned_over(const ClosedForm& value) {
  if (const int sign = closed::infinite_sign(value); sign != 0) return closed::infinity(-sign);
  const Kernel* kernel = value.kernel();
  if (kernel == nullptr) return -value;
  std::vector<ClosedForm> all = kernel->arguments;
  if (kernel->head == Kernel::Head::Cases)
    return closed::cases(all[0], turned_over(all[1]), turned_over(all[2]));
  if (kernel->head != Kernel::Head::Min && kernel->head != Kernel::Head::Max) return -value;
  std::ranges::transform(all, all.begin(), turned_over);
  return closed::extreme(std::move(all), kernel->head == Kernel::Head::Min);
}

}  // namespace

std::optional<Place> optimum_along(const ClosedForm& value, const Axis& axis, const Domain& domain,
                                   const std::optional<Stretch>& range, const OptimumGoal& goal) {
  const auto signed_as_asked = [&](const ClosedForm& own) {
    return goal.is_greatest ? own : turned_over(own);
  };
  const ClosedForm rising = signed_as_asked(value).in(axis.field);
  std::optional<Line> line = line_of(axis, domain);
  if (!line || has_parameter(*line) || axis.has_others(value) || (range && has_parameter(Line{*range}))) {
    Domain allowed = domain;
    // A formula in time says nothing where two rates meet, so that must not become a case.
    for (const ClosedTerm& term : rising.terms()) {
      for (const Power& power : Powers(term.coefficient.powers())) {
        const RationalFunction factor = RationalFunction::product_of(axis.field, {{power.factor, 1}});
        if (!term.kernels.empty() && power.exponent < 0 && !mentions(factor, axis.variable) &&
            allowed.sign(factor) == 0)
          allowed = allowed.narrowed({factor * factor});
      }
    }
    for (const int side : {1, -1}) {
      const Place end = !range ? Place(closed::infinity(side)) : side > 0 ? range->low : range->high;
      if (end.infinite() != 0) continue;
      if (end.ball || !end.value.is_rational())
        throw NoValue("beside other parameters, the ends of a range must be rational",
                      "fix the others with --at");
      allowed = allowed.assuming(Constraint::not_negative((axis.function() - end.value.rational()) * side));
    }
    if (range) line = line_of(axis, allowed);
    if (allowed.is_empty() || (line && line->empty())) return {};
    const Place found =
        supremum_beside_others(simplified(rising, allowed), axis, line, allowed, goal.wants_place);
    return goal.wants_place ? found : Place(signed_as_asked(found.value));
  }
  if (range) line = intersection(*line, {*range});
  PeakFinder finder(axis);
  finder.add(rising, axis.is_whole ? integers_of(*line) : *line);
  const std::vector<Peak> best = finder.highest(goal.wants_place);
  if (best.empty()) return {};
  if (goal.wants_place) return best[0].place;
  const bool is_plain =
      !mentions(best[0].function, axis.variable) || (!best[0].place.ball && best[0].place.value.is_number());
  if (best.size() == 1 && (is_plain || (!best[0].place.ball && !goal.may_round)))
    return Place(finder.exact_value({best[0].place, signed_as_asked(best[0].function)}));
  Ball top = finder.height(best[0], goal.bits).value();
  for (const Peak& other : std::span(best).subspan(1))
    top = max(top, finder.height(other, goal.bits).value());
  return Place(goal.is_greatest ? top : -top);
}

}  // namespace mkc
