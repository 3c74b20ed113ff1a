#pragma once

#include <string>

#include "compiler/chain/chain.h"
#include "compiler/program/program.h"

namespace mkc {

/// A state, for a message.
std::string shown(const Value& state);

/// Numbers states under the limits. It starts with those that the program declares, and its start, or
/// else with `starts` if there are any.
class Numbering {
 public:
  Numbering(const Program& program, std::span<const Value> starts, Chain& chain, Budget& budget);

  /// Whether all the states are declared.
  bool is_closed() const { return is_closed_; }

  /// The state is given as a StateStore takes it. A new one gets the next number, or if all the states are
  /// declared, kNoVertex.
  Vertex number(const auto&... state) {
    const Vertex next = states_.size();
    const Vertex vertex = is_closed_ ? states_.find(state...) : states_.add(state...);
    const auto progress = [&] { return progress_at(vertex == next); };
    if (vertex == next) budget_.check(Limit::States, states_.size(), progress);
    // Steps stand for memory. The states of a network have one length, so the limit on states bounds theirs.
    const std::size_t bytes = states_.last_size();
    budget_.spend(Limit::Steps, network_ != nullptr ? 2 + bytes / 32 : 4 + (vertex == next ? 5 : 1) * bytes,
                  progress);
    return vertex;
  }
  /// The same, but it fails in place of giving kNoVertex.
  Vertex number_written(const Written& state);

  /// For a message: a label in backquotes, or for a network, `(x=1, b=true)`.
  std::string quoted(Vertex state) const;

 private:
  std::string progress_at(bool is_new_state) const;

  StateStore& states_;
  Budget& budget_;
  const Network* network_;
  bool is_closed_ = false;
};

}  // namespace mkc
