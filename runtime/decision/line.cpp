#include "runtime/decision/line.h"

#include <algorithm>
#include <map>
#include <set>

#include "runtime/algebra/one_variable.h"
#include "runtime/decision/parts.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/spelled.h"
#include "runtime/expression/substitution.h"

namespace mkc {
namespace {

constexpr std::int64_t kMostBitsOfAPlace = 1 << 12;

[[noreturn]] void refuse_close_places() {
  throw NoValue("two points lie so close that mkc cannot tell whether they are the same");
}

/// The last integer before `place`, or at it if it `is_included`.
Rational integer_below(const Place& place, bool is_included) {
  const auto size = static_cast<std::int64_t>(std::max(place.enclosure(Ball::kLeastBits).log2_size(), 0.0));
  const Rational guess = place.enclosure(Ball::kLeastBits + size).upper().floor().to_rational();
  const std::strong_ordering order = order_of(Place(guess), place);
  return std::is_lt(order) || (is_included && std::is_eq(order)) ? guess : guess - 1;
}

/// Reads the bounds that a domain puts on one variable.
class LineReader {
 public:
  LineReader(const Axis& axis, const Domain& domain) : axis_(axis), domain_(domain) {
    if (domain_.is_time(axis_.function())) take(Constraint::not_negative(axis_.function()));
    for (const RationalFunction& value : domain_.conditions()) take(Constraint::positive(value));
    for (const Constraint& assumption : domain_.assumptions()) take(assumption);
  }

  Line around() const { return axis_.is_whole ? integers_of(line_) : line_; }

  std::optional<Line> read() {
    const Domain bounded = Domain().with_times(domain_.times()).assuming(Constraint::all(taken_));
    for (const Constraint& other : left_over_) {
      if (!other.is_sign()) return {};
      const bool is_strict = other.kind == Constraint::Kind::Positive;
      if ((is_strict ? bounded.sign(other.value) : bounded.weak_sign(other.value)) <= 0) return {};
    }
    if (line_.empty() || (bounds_[0].empty() && bounds_[1].empty())) return around();
    Stretch& only = line_[0];
    if (line_.size() > 1 || !tighten(only.low, only.has_low, 0) || !tighten(only.high, only.has_high, 1))
      return {};
    return line_;
  }

 private:
  struct Bound {
    ClosedForm place;
    bool is_included;
  };

  Line solved(const Constraint& constraint) const {
    if (constraint.is_sign()) {
      const unsigned equal = constraint.kind == Constraint::Kind::NotNegative ? Kernel::kEqual : 0;
      return signs_along(constraint.value, axis_, line_).where(Kernel::kGreater | equal);
    }
    const bool is_all = constraint.kind == Constraint::Kind::All;
    Line result = is_all ? line_ : Line();
    for (const Constraint& part : constraint.parts) {
      if (is_all) result = intersection(result, solved(part));
      if (!is_all) std::ranges::move(solved(part), std::back_inserter(result));
    }
    return united(std::move(result));
  }

  void take(const Constraint& constraint) {
    const bool is_on_axis = constraint.has([&](const auto& own) { return mentions(own, axis_.variable); });
    if (is_on_axis && constraint.has([&](const auto& own) { return axis_.has_others(own); }))
      return constraint.is_sign() ? take_mixed(constraint) : left_over_.push_back(constraint);
    if (constraint.is_sign()) {
      const RationalFunction value = constraint.value.factored();
      if (!seen_.emplace(constraint.kind, value.coefficient().sign(), value.powers()).second) return;
    }
    if (is_on_axis) line_ = solved(constraint);
    taken_.push_back(constraint);
  }

  /// A factor that has one sign on the domain is a condition of its own.
  void take_mixed(const Constraint& constraint) {
    RationalFunction rest = constraint.value.coefficient().sign();
    for (const auto [id, exponent] : Powers(constraint.value.factored().powers())) {
      const RationalFunction factor = RationalFunction::product_of(axis_.field, {{id, 1}});
      const auto [entry, is_new] = signs_.try_emplace(id);
      if (is_new) entry->second = domain_.sign(factor);
      if (is_new && entry->second != 0) take_factor(Constraint::positive(entry->second * factor));
      rest = rest * (entry->second != 0 ? entry->second : factor).pow(exponent);
    }
    take_factor({constraint.kind, rest});
  }

  void take_factor(const Constraint& constraint) {
    const RationalFunction& value = constraint.value;
    if (!mentions(value, axis_.variable) || !axis_.has_others(value)) return take(constraint);
    const RationalFunction slope = derivative(value, axis_.variable);
    const int sign = mentions(slope, axis_.variable) ? 0 : domain_.sign(slope);
    if (sign == 0) return left_over_.push_back(constraint);
    taken_.push_back(constraint);
    taken_.push_back(Constraint::positive(sign * slope));
    bounds_[sign > 0 ? 0 : 1].push_back(
        {axis_.function() - value / slope, constraint.kind == Constraint::Kind::NotNegative});
  }

  bool tighten(Place& end, bool& is_included, std::size_t side) {
    if (end.infinite() == 0) bounds_[side].insert(bounds_[side].begin(), {end.value, is_included});
    const auto implies = [&](const Bound& a, const Bound& b) {
      const ClosedForm gap = side == 0 ? a.place - b.place : b.place - a.place;
      return a.is_included && !b.is_included ? sign_of(gap, domain_) > 0
                                             : gap.is_zero() || weak_sign_of(gap, domain_) > 0;
    };
    std::vector<Bound> kept;
    for (const Bound& bound : bounds_[side]) {
      if (std::ranges::any_of(kept, [&](const Bound& own) { return implies(own, bound); })) continue;
      std::erase_if(kept, [&](const Bound& own) { return implies(bound, own); });
      kept.push_back(bound);
    }
    std::vector<ClosedForm> places;
    for (const Bound& bound : kept) {
      if (bound.is_included != kept[0].is_included) return false;
      is_included = bound.is_included;
      places.push_back(bound.place);
    }
    if (!places.empty()) end = Place(closed::extreme(std::move(places), side == 0));
    return true;
  }

  const Axis& axis_;
  const Domain& domain_;
  Line line_ = whole_line();                  ///< What the conditions on this variable alone leave.
  std::array<std::vector<Bound>, 2> bounds_;  ///< From below and from above, in the others.
  std::vector<Constraint> taken_;
  std::vector<Constraint> left_over_;  ///< These must follow from those that were taken.
  std::map<FactorId, int> signs_;
  std::set<std::tuple<Constraint::Kind, int, Powers>> seen_;
};

}  // namespace

Axis::Axis(FieldPointer own_field, FactorId own_variable, const Domain& domain)
    : field(std::move(own_field)),
      variable(own_variable),
      is_whole(domain.times().are_whole && domain.is_time(function())) {}

bool Axis::has_others(const ClosedForm& value) const {
  for (FactorId i = 0; field->is_variable(i); ++i) {
    if (i != variable && mentions(value, i)) return true;
  }
  return false;
}

Place::Place(ClosedForm exact) : value(std::move(exact)) {
  if (value.is_number()) number.emplace(value.rational().coefficient());
  if (value.kernel() != nullptr) number = value.kernel()->number;
}

Place::Place(const Algebraic& exact, const FieldPointer& field)
    : value(closed::number(exact, field)), number(exact) {}

int Place::infinite() const {
  return closed::infinite_sign(value);
}

Ball Place::enclosure(std::int64_t bits) const {
  if (ball || number) return ball ? *ball : number->enclosure(bits);
  const Enclosure found = enclosure_of(value, {}, static_cast<double>(bits), 4 * bits + kMostBitsOfAPlace);
  if (found.kind != Enclosure::Kind::Finite)
    throw NoValue("mkc cannot tell whether a bound is a real number");
  return found.ball;
}

std::strong_ordering order_of(const Place& a, const Place& b) {
  if (a.infinite() != 0 || b.infinite() != 0) return a.infinite() <=> b.infinite();
  if (a.number && b.number) return *a.number <=> *b.number;
  if (a.ball == b.ball && a.value == b.value) return std::strong_ordering::equal;
  for (const std::int64_t bits : {2 * Ball::kLeastBits, kMostBitsOfAPlace}) {
    if (const int sign = (a.enclosure(bits) - b.enclosure(bits)).sign(); sign != 0) return sign <=> 0;
    if (!a.ball && !b.ball && vanishes(with_logarithms_split(a.value - b.value), Domain()) == true)
      return std::strong_ordering::equal;
  }
  refuse_close_places();
}

Rational number_between(const Place& low, const Place& high) {
  if (low.number && high.number) return between(*low.number, *high.number);
  if (low.infinite() != 0 && high.infinite() != 0) return 0;
  if (low.infinite() != 0) return high.enclosure(Ball::kLeastBits).lower().floor().to_rational() - 1;
  if (high.infinite() != 0) return low.enclosure(Ball::kLeastBits).upper().floor().to_rational() + 1;
  for (const std::int64_t bits : {2 * Ball::kLeastBits, kMostBitsOfAPlace}) {
    const Rational left = low.enclosure(bits).upper().to_rational();
    const Rational right = high.enclosure(bits).lower().to_rational();
    if (left < right) return between(Algebraic(left), Algebraic(right));
  }
  refuse_close_places();
}

Line whole_line() {
  return {{Place(closed::infinity(-1)), Place(closed::infinity(1))}};
}

Line intersection(const Line& a, const Line& b) {
  Line result;
  for (std::size_t i = 0, j = 0; i < a.size() && j < b.size();) {
    const std::strong_ordering lows = order_of(a[i].low, b[j].low);
    const std::strong_ordering highs = order_of(a[i].high, b[j].high);
    Stretch both{std::is_lt(lows) ? b[j].low : a[i].low, std::is_gt(highs) ? b[j].high : a[i].high,
                 (a[i].has_low || std::is_lt(lows)) && (b[j].has_low || std::is_gt(lows)),
                 (a[i].has_high || std::is_gt(highs)) && (b[j].has_high || std::is_lt(highs))};
    const std::strong_ordering ends = order_of(both.low, both.high);
    if (std::is_eq(ends)) both.high = both.low;
    if (std::is_lt(ends) || both.is_point()) result.push_back(std::move(both));
    i += std::is_lteq(highs) ? 1 : 0;
    j += std::is_gteq(highs) ? 1 : 0;
  }
  return result;
}

Line united(Line stretches) {
  std::ranges::stable_sort(stretches, [](const Stretch& a, const Stretch& b) {
    const std::strong_ordering order = order_of(a.low, b.low);
    return std::is_eq(order) ? a.has_low && !b.has_low : std::is_lt(order);
  });
  Line result;
  for (Stretch& next : stretches) {
    const auto gap = result.empty() ? std::strong_ordering::less : order_of(result.back().high, next.low);
    if (std::is_lt(gap) || (std::is_eq(gap) && !result.back().has_high && !next.has_low)) {
      result.push_back(std::move(next));
    } else if (const auto order = order_of(result.back().high, next.high); std::is_lteq(order)) {
      result.back().has_high = next.has_high || (std::is_eq(order) && result.back().has_high);
      if (std::is_lt(order)) result.back().high = std::move(next.high);
    }
  }
  return result;
}

Line complement(const Line& line) {
  Line gaps = whole_line();
  for (const Stretch& own : line) {
    Stretch after{own.high, gaps.back().high, !own.has_high};
    gaps.back().high = own.low;
    gaps.back().has_high = !own.has_low;
    gaps.push_back(std::move(after));
  }
  std::erase_if(gaps, [](const Stretch& gap) { return gap.high.infinite() < 0 || gap.low.infinite() > 0; });
  return gaps;
}

Line integers_of(const Line& line) {
  Line result;
  for (Stretch own : line) {
    if (own.low.infinite() == 0) own.low = Place(integer_below(own.low, !own.has_low) + 1);
    if (own.high.infinite() == 0) own.high = Place(integer_below(own.high, own.has_high));
    own.has_low = own.low.infinite() == 0;
    own.has_high = own.high.infinite() == 0;
    if (std::is_gt(order_of(own.low, own.high))) continue;
    if (!result.empty() && result.back().high.value + 1 == own.low.value) {
      own.low = result.back().low;
      own.has_low = result.back().has_low;
      result.pop_back();
    }
    result.push_back(std::move(own));
  }
  return result;
}

std::optional<Line> line_of(const Axis& axis, const Domain& domain) {
  return LineReader(axis, domain).read();
}

Line line_around(const Axis& axis, const Domain& domain) {
  return LineReader(axis, domain).around();
}

bool has_parameter(const Line& line) {
  return std::ranges::any_of(
      line, [](const Stretch& own) { return has_parameter(own.low.value) || has_parameter(own.high.value); });
}

ClosedForm lies_in(const ClosedForm& place, const Line& line) {
  const auto beyond = [&](const Place& end, bool is_included, unsigned order) -> ClosedForm {
    if (end.ball) throw NoValue("a bound of this condition has no closed form");
    return end.infinite() != 0
               ? 1
               : closed::compare(place, end.value, order | (is_included ? Kernel::kEqual : 0));
  };
  ClosedForm result;
  for (const Stretch& own : line) {
    result = closed::either(result, closed::both(beyond(own.low, own.has_low, Kernel::kGreater),
                                                 beyond(own.high, own.has_high, Kernel::kLess)));
  }
  return result;
}

Line SignChart::where(unsigned orders) const {
  Line all;
  if ((orders & Kernel::kLess) != 0) all = negative;
  if ((orders & Kernel::kEqual) != 0) all.insert(all.end(), zero.begin(), zero.end());
  if ((orders & Kernel::kGreater) != 0) all.insert(all.end(), positive.begin(), positive.end());
  return united(std::move(all));
}

}  // namespace mkc
