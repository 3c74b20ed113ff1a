#include "runtime/solver/grid.h"

#include <numeric>
#include <utility>

namespace mkc {

double Degrees::monomials() const {
  // at_most[d] counts the monomials of degree up to d in the variables so far.
  std::vector<double> at_most(total + 1, 1);
  for (const std::uint64_t degree : each) {
    for (std::uint64_t d = total; d > degree; --d) at_most[d] -= at_most[d - degree - 1];
    std::partial_sum(at_most.begin(), at_most.end(), at_most.begin());
  }
  return at_most.back();
}

Grid::Grid(Degrees degrees) : degrees_(std::move(degrees)), next_(axes()) {
  std::vector<std::uint32_t> current(axes());
  std::vector<bool> is_full;
  std::uint64_t total = 0;
  for (std::size_t axis = axes(); axis > 0;) {
    exponents_.insert(exponents_.end(), current.begin(), current.end());
    is_full.push_back(total == degrees_.total);
    for (axis = axes(); axis > 0; --axis) {
      if (total < degrees_.total && current[axis - 1] < degrees_.each[axis - 1]) {
        ++current[axis - 1];
        ++total;
        break;
      }
      total -= std::exchange(current[axis - 1], 0);
    }
  }
  // A step along an axis keeps the order, so the points that can take one pair off with those it reaches.
  for (std::size_t axis = 0; axis < axes(); ++axis) {
    next_[axis].assign(size(), kNoPoint);
    Point reached = 0;
    for (Point point = 0; point < size(); ++point) {
      if (is_full[point] || exponents(point)[axis] == degrees_.each[axis]) continue;
      while (exponents(reached)[axis] == 0) ++reached;
      next_[axis][point] = reached++;
    }
  }
}

}  // namespace mkc
