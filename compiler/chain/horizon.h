#pragma once

#include <cstdint>
#include <functional>

#include "runtime/graph/labelled_graph.h"

namespace mkc {

/// How far a question can see from the start. A state on the horizon is made absorbing.
class Horizon {
 public:
  /// `stops` judges the current state of the interpreter, and may be empty.
  Horizon(std::function<bool()> stops, std::uint64_t most_steps)
      : stops_(std::move(stops)), steps_left_(most_steps) {}

  /// Ask for each state in turn, from the start. `found` counts those that are known by then.
  bool has(Vertex state, Vertex found) {
    if (state == next_level_) {
      next_level_ = found;
      if (steps_left_ > 0) --steps_left_;
    }
    return steps_left_ == 0 || (stops_ && stops_());
  }

 private:
  std::function<bool()> stops_;
  std::uint64_t steps_left_;
  Vertex next_level_ = 1;  ///< The first state that is one step farther.
};

}  // namespace mkc
