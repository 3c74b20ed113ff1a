#include "runtime/semigroup/green.h"

#include <utility>

namespace mkc {

Green::Green(const Semigroup& semigroup)
    : r_classes(semigroup.right),
      l_classes(semigroup.left),
      minimal_right_ideals(r_classes.closed().size()),
      minimal_left_ideals(l_classes.closed().size()) {
  for (Vertex element = 1; element <= semigroup.size(); ++element) {
    if (in_ideal(element)) ideal.push_back(element);
  }
}

std::size_t Green::count_h_classes() const {
  std::vector<std::uint32_t> last_met_in(l_classes.count(), UINT32_MAX);
  std::size_t count = 0;
  for (std::uint32_t r = 0; r < r_classes.count(); ++r) {
    for (const Vertex element : r_classes.members(r)) {
      if (std::exchange(last_met_in[l_classes.of(element)], r) != r) ++count;
    }
  }
  return count - 1;
}

std::size_t Green::count_d_classes() const {
  // Within a D-class, every R-class meets every L-class.
  std::vector<bool> is_met(l_classes.count());
  std::size_t count = 0;
  for (std::uint32_t r = 0; r < r_classes.count(); ++r) {
    if (is_met[l_classes.of(r_classes.members(r)[0])]) continue;
    ++count;
    for (const Vertex element : r_classes.members(r)) is_met[l_classes.of(element)] = true;
  }
  return count - 1;
}

}  // namespace mkc
