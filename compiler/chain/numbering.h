#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <string>

#include "compiler/chain/chain.h"
#include "compiler/program/program.h"
#include "runtime/support/text.h"

namespace mkc {

/// A state, for a message.
inline std::string shown(const Value& state) {
  std::string label;
  state.write(label);
  return excerpt(label);
}

/// Numbers states under the limits. It starts with those that the program declares, and its start.
class Numbering {
 public:
  Numbering(const Program& program, Chain& chain, Budget& budget)
      : states_(chain.states), budget_(budget), is_closed_(!program.states.empty()) {
    for (const Value& state : program.states) add(state);
    if (program.start) chain.start = number(*program.start);
  }

  /// Whether all the states are declared.
  bool is_closed() const { return is_closed_; }

  /// Here and in `add`, the state is given as a StateStore takes it.
  Vertex find(const auto&... state) {
    const Vertex vertex = states_.find(state...);
    pay_for_packing();
    return vertex;
  }

  Vertex add(const auto&... state) {
    const Vertex before = states_.size();
    const Vertex vertex = states_.add(state...);
    pay_for_packing();
    if (vertex < before) return vertex;
    const auto progress = [&] {
      std::string earlier;
      for (Vertex back = std::min<Vertex>(vertex, 2); back > 0; --back)
        earlier += "`" + excerpt(states_.label(vertex - back)) + "`, ";
      return fmt::format("new states kept coming; the last were {}`{}`", earlier,
                         excerpt(states_.label(vertex)));
    };
    budget_.check(Limit::States, states_.size(), progress);
    // A state is kept, so its steps stand for its memory.
    budget_.spend(Limit::Steps, 4 * states_.last_size(), progress);
    return vertex;
  }

  /// Adds the state, or fails if that would leave the declared ones.
  Vertex number(const Written& state) {
    const Vertex vertex = is_closed_ ? find(state.value) : add(state.value);
    if (vertex != kNoVertex) return vertex;
    fail("not-a-state", state.range, fmt::format("`{}` is not one of the states", shown(state.value)),
         "add it to `states`");
  }

 private:
  void pay_for_packing() {
    budget_.spend(Limit::Steps, 4 + states_.last_size(),
                  [&] { return "exploring had found " + counted(states_.size(), "state"); });
  }

  StateStore& states_;
  Budget& budget_;
  bool is_closed_;
};

}  // namespace mkc
