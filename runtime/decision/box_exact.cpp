#include "runtime/decision/box_exact.h"

#include <algorithm>
#include <set>

namespace mkc {
namespace {

/// Near a point of flat walls alone, there are points inside.
bool is_in_closure(const BoxProbe& probe, const Coordinates& point) {
  return probe.verdict_of_choices(probe.on({point, point})) > 0 &&
         std::ranges::all_of(probe.region().walls, [&](const Sloped& wall) {
           return probe.exactly(wall.value, point).rational().coefficient().sign() >=
                  (wall.normal.empty() ? 1 : 0);
         });
}

std::optional<Coordinates> corner_between(const BoxProbe& probe, const std::vector<const Sloped*>& walls,
                                          Box hull) {
  const std::size_t size = walls.size();
  std::vector<Coordinates> rows;
  Coordinates offsets;
  for (const Sloped* wall : walls) {
    rows.push_back(wall->normal);
    offsets.push_back(-probe.exactly(wall->value, Coordinates(size)).rational().coefficient());
  }
  std::optional<Coordinates> corner = shortest_solution(rows, offsets);
  if (!corner || !is_in_closure(probe, *corner)) return {};
  hull.extend({*corner, *corner});
  const std::vector<Ball> slopes = probe.gradient(probe.function(), probe.on(hull));
  if (slopes.empty() || !probe.enclosed(probe.function().formula, probe.on(hull))) return {};
  for (std::size_t j = 0; j < size; ++j) {
    Coordinates unit(size);
    unit[j] = 1;
    const Coordinates edge = shortest_solution(rows, unit).value();
    Ball along;
    for (std::size_t i = 0; i < size; ++i) along.add_product(slopes[i], probe.ball(edge[i]));
    if (along.sign() >= 0) return {};
  }
  return corner;
}

/// The shortest fractions within a share of 2^-`bits` of the sides of `box`.
Coordinates shortened_point(Coordinates point, const Box& box, std::int64_t bits) {
  for (std::size_t i = 0; i < point.size(); ++i) {
    const Rational reach = (box.high[i] - box.low[i]) * Rational(2).pow(-bits);
    if (point[i] - reach <= box.low[i]) {
      point[i] = box.low[i];
    } else if (point[i] + reach >= box.high[i]) {
      point[i] = box.high[i];
    } else {
      point[i] = between(Algebraic(point[i] - reach), Algebraic(point[i] + reach));
    }
  }
  return point;
}

/// The corners of a box of few dimensions, and the middles of its faces.
std::set<Coordinates> landmarks_of(const Box& box) {
  constexpr std::size_t kMostSides = 4;
  std::set<Coordinates> points{centre_of(box)};
  for (std::size_t i = 0; i < box.low.size() && box.low.size() <= kMostSides; ++i) {
    for (Coordinates point : std::set(points)) {
      for (const Coordinates* side : {&box.low, &box.high}) {
        point[i] = (*side)[i];
        points.insert(point);
      }
    }
  }
  return points;
}

/// Whether no point of `hull` within the walls or on them is a pole, or higher, or as high and earlier.
bool is_first_of_the_best(const BoxProbe& probe, const Box& hull, const Coordinates& point,
                          const Rational& level) {
  const BoxRegion& region = probe.region();
  const RationalFunction excess = probe.function().value.rational() - level;
  Constraint closure = Constraint::all({});
  for (const Sloped& wall : region.walls)
    closure.parts.push_back(Constraint::not_negative(wall.value.rational()));
  Constraint is_earlier = Constraint::any({});
  for (std::size_t i = point.size(); i-- > 0;) {
    const RationalFunction variable = RationalFunction::variable(region.field, region.variables[i]);
    closure.parts.push_back(Constraint::not_negative(variable - hull.low[i]));
    closure.parts.push_back(Constraint::not_negative(hull.high[i] - variable));
    is_earlier =
        Constraint::any({Constraint::positive(point[i] - variable),
                         Constraint::all({Constraint::not_negative(point[i] - variable), is_earlier})});
  }
  Constraint rival = Constraint::any(
      {Constraint::positive(excess), Constraint::all({Constraint::not_negative(excess), is_earlier})});
  for (const Power& power : excess.powers()) {
    if (power.exponent < 0)
      rival.parts.push_back(
          Constraint::not_negative(-RationalFunction::product_of(region.field, {{power.factor, 2}})));
  }
  closure.parts.push_back(std::move(rival));
  return Domain().excludes(closure.mapped(std::identity()));
}

}  // namespace

std::optional<Coordinates> falling_corner(const BoxProbe& probe, const Box& hull) {
  if (hull.low == hull.high && !probe.may_jump()) return hull.low;
  std::vector<const Sloped*> flat = probe.walls_across(probe.on(hull)).value_or(std::vector<const Sloped*>());
  std::erase_if(flat, [](const Sloped* wall) { return wall->normal.empty(); });
  std::optional<Coordinates> found;
  probe.for_subsets(flat, [&](const std::vector<const Sloped*>& walls) {
    if (walls.size() == hull.low.size() && !found) found = corner_between(probe, walls, hull);
  });
  return found;
}

std::optional<Coordinates> plain_optimum(const BoxProbe& probe, const BoxFindings& found, bool wants_least) {
  const ClosedForm& value = probe.function().value;
  if (!value.is_rational()) return {};
  // The highest come first, and of those the earliest.
  std::set<std::pair<Rational, Coordinates>> depths;
  std::set<Coordinates> points = landmarks_of(probe.region().box);
  for (const Coordinates& guess : found.guesses) {
    for (const std::int64_t bits : {3, 5, 8, 12, 16})
      points.insert(shortened_point(guess, probe.region().box, bits));
  }
  for (const Coordinates& point : points) {
    try {
      if (is_in_closure(probe, point))
        depths.emplace(-probe.exactly(value, point).rational().coefficient(), point);
    } catch (const DivisionByZero&) {
      continue;
    }
  }
  if (depths.empty()) return {};
  const auto& [depth, point] = *depths.begin();
  if (-depth < found.floor.to_rational()) return {};
  const RationalFunction gap = -depth - value.rational();
  const bool is_proved = wants_least ? is_first_of_the_best(probe, found.hull, point, -depth)
                                     : gap.is_zero() || probe.region().domain.weak_sign(gap) > 0;
  return is_proved ? std::optional(point) : std::nullopt;
}

}  // namespace mkc
