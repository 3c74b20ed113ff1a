#include "runtime/graph/components.h"

#include <numeric>

namespace mkc {

void Components::group(std::uint32_t count) {
  closed_.assign(count, true);
  first_.assign(count + 1, 0);
  position_.resize(of_.size());
  members_.resize(of_.size());
  for (Vertex vertex = 0; vertex < of_.size(); ++vertex) {
    of_[vertex] = count - 1 - of_[vertex];  // Tarjan's algorithm finishes sinks first.
    position_[vertex] = first_[of_[vertex] + 1]++;
  }
  std::partial_sum(first_.begin(), first_.end(), first_.begin());
  for (Vertex vertex = 0; vertex < of_.size(); ++vertex) {
    members_[first_[of_[vertex]] + position_[vertex]] = vertex;
  }
}

std::vector<std::uint32_t> Components::closed() const {
  std::vector<std::uint32_t> result;
  for (Vertex vertex = 0; vertex < of_.size(); ++vertex) {
    if (position_[vertex] == 0 && closed_[of_[vertex]]) result.push_back(of_[vertex]);
  }
  return result;
}

}  // namespace mkc
