#include "runtime/decision/box_probe.h"

#include <algorithm>
#include <bit>
#include <map>

#include "runtime/expression/spelled.h"
#include "runtime/expression/substitution.h"

namespace mkc {

Coordinates centre_of(const Box& box) {
  Coordinates centre;
  for (std::size_t i = 0; i < box.low.size(); ++i) centre.push_back((box.low[i] + box.high[i]) / 2);
  return centre;
}

BoxProbe::BoxProbe(const ClosedForm& value, const BoxRegion& region, std::int64_t bits)
    : region_(region),
      size_(region.variables.size()),
      function_(value, region.variables),
      bits_(bits),
      budget_(region.field->ring()->budget()) {
  value.has_kernel([&](const Kernel& own) {
    if (own.is_condition()) jumps_.push_back(spelled(ClosedForm::of(own, region.field)));
    return false;
  });
}

NamedPoint BoxProbe::on(const Box& box) const {
  NamedPoint point;
  for (std::size_t i = 0; i < size_; ++i) {
    const Ball span = hull(ball(box.low[i]), ball(box.high[i]));
    // The value on an edge counts only if it is a limit from inside.
    point[region_.field->variables()[region_.variables[i]]] =
        jumps_.empty() ? span : span.widened(ball(1).shifted(-bits_));
  }
  return point;
}

std::optional<Ball> BoxProbe::enclosed(const FormulaTree& formula, const NamedPoint& point) const {
  const Enclosure found = enclose(formula, point, bits_, budget_);
  return found.kind == Enclosure::Kind::Finite && found.ball.is_proven() ? std::optional(found.ball)
                                                                         : std::nullopt;
}

std::vector<Ball> BoxProbe::gradient(const Sloped& function, const NamedPoint& point) const {
  const auto is_settled = [&](const FormulaTree& jump) {
    return enclosed(jump, point).value_or(Ball::estimate(0)).is_exact();
  };
  if (&function == &function_ && !std::ranges::all_of(jumps_, is_settled)) return {};
  std::vector<Ball> slopes;
  for (const FormulaTree& slope : function.slopes) {
    const std::optional<Ball> found = enclosed(slope, point);
    if (!found) return {};
    slopes.push_back(*found);
  }
  return slopes;
}

Coordinates BoxProbe::direction(const Sloped& function, const NamedPoint& point) const {
  Coordinates slopes;
  if (!function.normal.empty()) return function.normal;
  for (const Ball& slope : gradient(function, point)) slopes.push_back(slope.to_rational());
  slopes.resize(size_);
  return slopes;
}

std::optional<std::vector<const Sloped*>> BoxProbe::walls_across(const NamedPoint& point) const {
  std::vector<const Sloped*> across;
  for (const Sloped& wall : region_.walls) {
    const int sign = enclosed(wall.formula, point).value_or(Ball()).sign();
    if (sign < 0) return {};
    if (sign == 0) across.push_back(&wall);
  }
  return across;
}

int BoxProbe::verdict_of_choices(const NamedPoint& point) const {
  int verdict = 1;
  for (const FormulaTree& choice : region_.choices) {
    const std::optional<Ball> holds = enclosed(choice, point);
    verdict = std::min(verdict, !holds || !holds->is_exact() ? 0 : holds->is_zero() ? -1 : 1);
  }
  return verdict;
}

void BoxProbe::for_subsets(const std::vector<const Sloped*>& walls,
                           const std::function<void(const std::vector<const Sloped*>&)>& visit) const {
  constexpr std::size_t kMostWallsAtOnce = 8;
  const std::size_t count = std::min(walls.size(), kMostWallsAtOnce);
  for (unsigned chosen = 1; chosen < 1U << count; ++chosen) {
    if (static_cast<std::size_t>(std::popcount(chosen)) > size_) continue;
    budget_.spend(Limit::Work, 20'000, "the optimum was being enclosed");
    std::vector<const Sloped*> subset;
    for (std::size_t j = 0; j < count; ++j) {
      if ((chosen >> j & 1U) != 0) subset.push_back(walls[j]);
    }
    visit(subset);
  }
}

BoxProbe::Support BoxProbe::support_at(const NamedPoint& centre,
                                       const std::vector<const Sloped*>& across) const {
  Coordinates downhill = direction(function_, centre);
  for (Rational& slope : downhill) slope = -slope;
  std::map<const Sloped*, Coordinates> normals;
  for (const Sloped* wall : across) normals[wall] = direction(*wall, centre);
  Support best;
  Rational most;
  for_subsets(across, [&](const std::vector<const Sloped*>& walls) {
    std::vector<Coordinates> columns;
    for (const Sloped* wall : walls) columns.push_back(normals[wall]);
    const std::optional<Coordinates> weights = least_squares(columns, downhill);
    if (!weights || std::ranges::min(*weights).sign() <= 0) return;
    Rational held;
    for (std::size_t j = 0; j < walls.size(); ++j) held += (*weights)[j] * dot_product(columns[j], downhill);
    if (held <= most) return;
    most = held;
    best = {walls, *weights};
  });
  return best;
}

std::optional<Ball> BoxProbe::mean_value(const Box& box, std::vector<Ball> slopes,
                                         const Support& support) const {
  const Coordinates middle = centre_of(box);
  const NamedPoint centre = on({middle, middle});
  std::optional<Ball> total = enclosed(function_.formula, centre);
  for (std::size_t j = 0; total && j < support.walls.size(); ++j) {
    const std::vector<Ball> own = gradient(*support.walls[j], on(box));
    const std::optional<Ball> value = enclosed(support.walls[j]->formula, centre);
    if (own.empty() || !value) return {};
    total->add_product(ball(support.weights[j]), *value);
    for (std::size_t i = 0; i < size_; ++i) slopes[i].add_product(ball(support.weights[j]), own[i]);
  }
  for (std::size_t i = 0; total && i < size_; ++i)
    total->add_product(slopes[i], Ball().widened(ball(box.high[i] - middle[i])));
  return total;
}

ClosedForm BoxProbe::exactly(const ClosedForm& value, const Coordinates& point) const {
  std::vector<ClosedForm> images = closed_variables(region_.field);
  for (std::size_t i = 0; i < size_; ++i) images[region_.variables[i]] = point[i];
  return substituted(value, images, region_.field);
}

}  // namespace mkc
