// Branch and bound. A box is bounded by the mean-value form, of the function plus multiples of the walls that
// cross the box. That is tight to second order at an optimum on a wall, as it is at one inside.

#include "runtime/decision/box.h"

#include <algorithm>
#include <queue>
#include <utility>

#include "runtime/decision/box_exact.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/substitution.h"

namespace mkc {
namespace {

// On a ridge of optima the boxes never end, so an exact proof is tried early.
constexpr std::size_t kFirstBoxes = 600;
constexpr std::size_t kMostBoxes = 60'000;
constexpr std::int64_t kMostAccuracy = 200;

struct Cell {
  Box box;
  std::optional<Ball> top;  ///< An exact ball that the function does not pass there, if one is known.
  std::size_t number = 0;
  int depth = 0;

  /// The highest comes first. Of those without a bound the latest does, so that a pole is soon found.
  bool operator<(const Cell& other) const {
    if (!top || !other.top)
      return top.has_value() != other.top.has_value() ? !other.top : number < other.number;
    const int sign = (*top - *other.top).sign();
    return sign != 0 ? sign < 0 : number < other.number;
  }
};

class BoxSearch : public BoxProbe {
 public:
  BoxSearch(const ClosedForm& value, const BoxRegion& region, const OptimumGoal& goal)
      : BoxProbe(value, region, 2 * std::min(goal.bits, kMostAccuracy) + 96),
        wants_place_(goal.wants_place),
        accuracy_(std::min(goal.bits, kMostAccuracy)) {}

  /// Goes on until so many boxes have been seen. Returns whether it has ended before that.
  bool run(std::size_t most_boxes) {
    if (count_ == 0) examine({region_.box});
    for (Cell& cell : std::exchange(kept_, {})) open_.push(std::move(cell));
    while (!open_.empty() && count_ < most_boxes) {
      const Cell cell = open_.top();
      if (!wants_place_ && cell.top && best_ && (*cell.top - goal_height()).sign() <= 0) break;
      open_.pop();
      if (is_beaten(cell)) continue;
      const std::optional<std::size_t> axis = axis_to_split(cell);
      if (!axis) kept_.push_back(cell);
      if (!axis && !cell.top) break;
      for (int half = 0; axis && half < 2; ++half) {
        Cell part{cell.box, cell.top, 0, cell.depth + 1};
        (half == 0 ? part.box.high : part.box.low)[*axis] = (cell.box.low[*axis] + cell.box.high[*axis]) / 2;
        examine(std::move(part));
      }
    }
    for (; !open_.empty(); open_.pop()) kept_.push_back(open_.top());
    std::erase_if(kept_, [&](const Cell& cell) { return is_beaten(cell); });
    return count_ < most_boxes;
  }

  /// What follows needs this to hold.
  bool has_point() const { return best_ && !kept_.empty(); }
  bool is_bounded() const {
    return std::ranges::all_of(kept_, [](const Cell& cell) { return cell.top.has_value(); });
  }

  /// The best point that was met, and the centre of a box without a bound.
  std::vector<Coordinates> witnesses() const {
    return {best_point_, centre_of(std::ranges::max(kept_, std::less()).box)};
  }

  Ball height() const { return hull(*best_, *std::ranges::max(kept_, std::less()).top); }

  std::vector<Place> place() const {
    const Box all = surviving();
    std::vector<Place> coordinates;
    for (std::size_t i = 0; i < size_; ++i) {
      // Its centre is as good as any point, also where there are several optima.
      const Rational& own = best_point_[i];
      coordinates.push_back(all.low[i] == all.high[i]
                                ? Place(all.low[i])
                                : Place(ball(own).widened(
                                      ball(std::max((own - all.low[i]).abs(), (all.high[i] - own).abs())))));
    }
    return coordinates;
  }

  BoxFindings findings() const {
    const auto low_of = [](const Cell& cell) -> const Coordinates& { return cell.box.low; };
    return {surviving(), *best_, {best_point_, std::ranges::min_element(kept_, {}, low_of)->box.low}};
  }

 private:
  /// Keeps `point` if it is the best so far. False if it is not proved to lie in the closure of the domain.
  bool offer(const Coordinates& point) {
    for (std::size_t i = 0; i < size_; ++i) {
      if (point[i] < region_.box.low[i] || point[i] > region_.box.high[i]) return false;
    }
    const NamedPoint at = on({point, point});
    const auto across = walls_across(at);
    if (!across || !std::ranges::all_of(*across, [&](const Sloped* wall) { return is_side(wall); }) ||
        verdict_of_choices(at) < 1)
      return false;
    const std::optional<Ball> found = enclosed(function_.formula, at);
    if (found && (!best_ || (found->lower() - *best_).sign() > 0)) {
      best_ = found->lower();
      best_point_ = point;
    }
    return true;
  }

  /// Moves `point` to just inside these walls, by Newton's method.
  void offer_beside(Coordinates point, const std::vector<const Sloped*>& walls) {
    constexpr int kMostSteps = 4;
    const Rational margin = Rational(2).pow(48 - bits_);
    for (int step = 0; step < kMostSteps; ++step) {
      const NamedPoint at = on({point, point});
      std::vector<Coordinates> rows;
      Coordinates gaps;
      for (const Sloped* wall : walls) {
        rows.push_back(direction(*wall, at));
        gaps.push_back(margin - enclosed(wall->formula, at).value_or(Ball()).to_rational());
      }
      const std::optional<Coordinates> move = shortest_solution(rows, gaps);
      if (!move) return;
      for (std::size_t i = 0; i < size_; ++i) point[i] = ball(point[i] + (*move)[i]).to_rational();
      if (offer(point)) return;
    }
  }

  void examine(Cell cell) {
    budget_.spend(Limit::Work, 20'000, "the optimum was being enclosed");
    cell.number = ++count_;
    Box& box = cell.box;
    const NamedPoint span = on(box);
    const auto across = walls_across(span);
    const int verdict = across ? verdict_of_choices(span) : -1;
    if (verdict < 0) return;
    const auto bound_by = [&](const std::optional<Ball>& range) {
      if (range && (!cell.top || (range->upper() - *cell.top).sign() < 0)) cell.top = range->upper();
    };
    const std::optional<Ball> range = enclosed(function_.formula, span);
    bound_by(range);
    if (is_beaten(cell)) return;
    const std::vector<Ball> slopes = range ? gradient(function_, span) : std::vector<Ball>();
    // Where the function rises along an axis, only the far face can hold the optimum.
    for (std::size_t i = 0; i < slopes.size() && verdict > 0; ++i) {
      const auto blocks = [&](const Sloped* wall) {
        return !is_side(wall) && mentions(wall->value, region_.variables[i]);
      };
      const bool is_level = slopes[i].is_zero() && !wants_place_;
      if (box.low[i] == box.high[i] || (slopes[i].sign() == 0 && !is_level) ||
          std::ranges::any_of(*across, blocks))
        continue;
      const bool rises = slopes[i].sign() > 0;
      if (!is_level && (rises ? box.high[i] != region_.box.high[i] : box.low[i] != region_.box.low[i]))
        return;
      (rises ? box.low[i] : box.high[i]) = rises ? box.high[i] : box.low[i];
      return examine(std::move(cell));
    }
    const Coordinates middle = centre_of(box);
    offer(middle);
    if (!slopes.empty()) bound_by(mean_value(box, slopes, {}));
    if (!slopes.empty() && !is_beaten(cell) &&
        !std::ranges::all_of(*across, [&](const Sloped* wall) { return is_side(wall); })) {
      const Support support = support_at(on({middle, middle}), *across);
      if (!support.walls.empty()) bound_by(mean_value(box, slopes, support));
      if (!support.walls.empty() && !is_beaten(cell)) offer_beside(middle, support.walls);
    }
    if (!cell.top && best_) bound_by(bound_by_signs(cell));
    if (!is_beaten(cell)) open_.push(std::move(cell));
  }

  /// No enclosure bounds a quotient near a 0/0, but the signs of polynomials may.
  std::optional<Ball> bound_by_signs(const Cell& cell) {
    constexpr int kLevelsBetweenTries = 8;
    constexpr int kMostTries = 64;
    if (!function_.value.is_rational() || cell.depth % (kLevelsBetweenTries * size_) != 0 ||
        cell.depth == 0 || ++tries_ > kMostTries)
      return {};
    std::vector<RationalFunction> sides;
    for (std::size_t i = 0; i < size_; ++i) {
      const RationalFunction variable = RationalFunction::variable(region_.field, region_.variables[i]);
      sides.insert(sides.end(), {variable - cell.box.low[i], cell.box.high[i] - variable});
    }
    const Domain near = region_.domain.narrowed(std::move(sides));
    for (const Ball& level :
         {(*best_ - best_->abs().shifted(-accuracy_ / 2)).lower(), *best_, goal_height()}) {
      if (near.weak_sign(level.to_rational() - function_.value.rational()) > 0) return level;
    }
    return {};
  }

  Ball goal_height() const { return (*best_ + best_->abs().shifted(-accuracy_)).lower(); }
  bool is_beaten(const Cell& cell) const { return cell.top && best_ && (*cell.top - *best_).sign() < 0; }

  /// The longest side, for its share of the whole. Absent if all are short enough.
  std::optional<std::size_t> axis_to_split(const Cell& cell) const {
    std::optional<std::size_t> longest;
    Rational most = Rational(2).pow(-accuracy_ - 32);
    for (std::size_t i = 0; i < size_; ++i) {
      const Rational width = cell.box.high[i] - cell.box.low[i];
      if (width.is_zero() ||
          (wants_place_ && cell.top && width < cell.box.low[i].abs() * Rational(2).pow(-accuracy_ - 6)))
        continue;
      const Rational share = width / (region_.box.high[i] - region_.box.low[i]);
      if (share > most) longest = i;
      most = std::max(most, share);
    }
    return longest;
  }

  Box surviving() const {
    Box all = kept_[0].box;
    for (const Cell& cell : kept_) all.extend(cell.box);
    return all;
  }

  bool wants_place_;
  std::int64_t accuracy_;
  std::priority_queue<Cell> open_;
  std::vector<Cell> kept_;
  std::size_t count_ = 0;
  int tries_ = 0;
  std::optional<Ball> best_;  ///< An exact ball that the supremum is at least.
  Coordinates best_point_;
};

/// Whether `value` grows without bound on a line along an axis, through a point.
bool grows_along_an_axis(const ClosedForm& value, const BoxRegion& region, const Coordinates& point) {
  for (const FactorId variable : region.variables) {
    std::vector<RationalFunction> images = variables_of(region.field);
    for (std::size_t i = 0; i < point.size(); ++i) {
      if (region.variables[i] != variable) images[region.variables[i]] = point[i];
    }
    try {
      const Domain line = region.domain.composed(images);
      const ClosedForm along =
          substituted(value, std::vector<ClosedForm>(images.begin(), images.end()), region.field);
      const auto top = line.is_empty() ? std::nullopt
                                       : optimum_along(along, {region.field, variable, line}, line, {},
                                                       {.may_round = true});
      if (top && top->infinite() > 0) return true;
    } catch (const DivisionByZero&) {
      continue;
    }
  }
  return false;
}

}  // namespace

std::vector<Place> optimum_in(const ClosedForm& value, const BoxRegion& region, const OptimumGoal& goal) {
  const int sign = goal.is_greatest ? 1 : -1;
  const ClosedForm rising = value.in(region.field) * sign;
  BoxSearch search(rising, region, goal);
  for (const std::size_t boxes : {kFirstBoxes, kMostBoxes}) {
    const bool has_ended = search.run(boxes);
    if (search.has_point()) {
      const BoxFindings found = search.findings();
      std::optional<Coordinates> point =
          search.is_bounded() ? falling_corner(search, found.hull) : std::nullopt;
      if (!point) point = plain_optimum(search, found, goal.wants_place);
      if (point && !goal.wants_place) return {Place(search.exactly(value.in(region.field), *point))};
      if (point) {
        std::vector<Place> coordinates;
        for (const Rational& own : *point) coordinates.emplace_back(own);
        return coordinates;
      }
    }
    if (has_ended) break;
  }
  if (!search.has_point())
    throw NoValue("mkc finds no point inside the domain at which this has a value",
                  "an equation leaves no inside; put it in with --at instead");
  if (!search.is_bounded()) {
    const auto shows_pole = [&](const Coordinates& point) {
      return grows_along_an_axis(rising, region, point);
    };
    if (!goal.wants_place && std::ranges::any_of(search.witnesses(), shows_pole))
      return {Place(closed::infinity(sign))};
    throw NoValue("mkc finds no bound on this near a point where it divides by 0",
                  "keep the parameters away from there with `assume`");
  }
  if (goal.wants_place) return search.place();
  return {Place(goal.is_greatest ? search.height() : -search.height())};
}

}  // namespace mkc
