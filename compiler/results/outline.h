#pragma once

#include <cstddef>
#include <functional>
#include <utility>
#include <vector>

namespace mkc {

/// Closed lines around a part of the unit square. A point belongs to it if an odd number of them go round it.
using Outline = std::vector<std::vector<std::pair<double, double>>>;

/// By marching squares, on a grid with so many `cells` along a side, whose points are numbered by rows.
/// `crossing` says what share of the way from a point inside to its neighbour outside the boundary lies.
Outline outline_of(std::size_t cells, const std::function<bool(std::size_t)>& is_inside,
                   const std::function<double(std::size_t, std::size_t)>& crossing);

}  // namespace mkc
