#include "compiler/results/outline.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <map>

namespace mkc {

Outline outline_of(std::size_t cells, const std::function<bool(std::size_t)>& is_inside,
                   const std::function<double(std::size_t, std::size_t)>& crossing) {
  // A ring of points outside, which lie on the frame, closes every line.
  const std::size_t side = cells + 3;
  const auto own = [&](std::size_t padded) { return std::clamp<std::size_t>(padded, 1, cells + 1) - 1; };
  const auto is_ring = [&](std::size_t point) {
    return own(point % side) + 1 != point % side || own(point / side) + 1 != point / side;
  };
  const auto number = [&](std::size_t point) { return own(point / side) * (cells + 1) + own(point % side); };
  std::vector<bool> inside(side * side);
  for (std::size_t point = 0; point < inside.size(); ++point)
    inside[point] = !is_ring(point) && is_inside(number(point));

  using Crossing = std::pair<std::size_t, std::size_t>;  // A point inside, and its neighbour outside.
  std::map<Crossing, Crossing> next;
  for (std::size_t point = 0; point + side + 1 < inside.size(); ++point) {
    if (point % side == side - 1) continue;
    const std::array corners{point, point + 1, point + side + 1, point + side};
    const auto corner = [&](std::size_t i) { return corners[i % 4]; };
    for (std::size_t i = 0; i < 4; ++i) {
      if (!inside[corner(i)] || inside[corner(i + 1)]) continue;
      std::size_t back = i + 2;
      while (!inside[corner(back)]) ++back;
      next[{corner(i), corner(i + 1)}] = {corner(back), corner(back - 1)};
    }
  }

  Outline outline;
  while (!next.empty()) {
    std::vector<std::pair<double, double>>& line = outline.emplace_back();
    for (auto entry = next.begin(); entry != next.end();) {
      const auto [from, to] = entry->first;
      const double share = is_ring(to) ? 0 : crossing(number(from), number(to));
      const auto between = [&](std::size_t a, std::size_t b) {
        return std::lerp(static_cast<double>(own(a)), static_cast<double>(own(b)), share) /
               static_cast<double>(cells);
      };
      line.emplace_back(between(from % side, to % side), between(from / side, to / side));
      const Crossing following = entry->second;
      next.erase(entry);
      entry = next.find(following);
    }
  }
  return outline;
}

}  // namespace mkc
