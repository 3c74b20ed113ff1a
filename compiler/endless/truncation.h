#pragma once

#include "compiler/endless/counter_chain.h"

namespace mkc {

/// A finite part of an endless chain: a box in its counters, around the starts.
class Truncation {
 public:
  /// `horizon` has the starts and the stops. Any other counter than `known` is found as it is met.
  Truncation(const Stride& known, Horizon horizon, Explore explore);

  /// The states just outside the box are absorbing. The starts come first.
  Chain explored();
  bool excludes(const Value& state) const { return first_passed(horizon_.bounds, state).has_value(); }
  /// Those states of `chain`.
  std::vector<Vertex> outside(const Chain& chain) const;

  struct Blocked {
    Chain chain;
    std::vector<std::vector<Vertex>>
        edges;  ///< For each counter, the states in which its bound blocks a move.
  };
  /// The chain in which the walk stays where it is in place of leaving the box.
  Blocked blocked();

  const std::vector<Stride>& counters() const { return counters_; }
  /// Moves the bounds of one counter, or of all, farther from the starts.
  void widen(std::size_t counter, bool is_nearly_enough = false);
  void widen();
  /// "`a` <= 64 and `b` <= 8".
  std::string described(const Program& program) const;

 private:
  void add_counter(const Stride& stride);

  Horizon horizon_;
  Explore explore_;
  std::vector<Stride> counters_;
  std::vector<std::int64_t> margins_;
};

}  // namespace mkc
