#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "compiler/program/code.h"

namespace mkc {

/// Guarded commands on integer variables, some of which move together. A state lists the values of the
/// variables.
///
/// A choice is a channel, with one enabled command from each of its groups. Its weights are the products of
/// those of their branches. In discrete time the choices of a state are equally likely, and a state with none
/// has a loop.
struct Network {
  struct Variable {
    std::string name;
    std::int64_t low = INT64_MIN;
    std::int64_t high = INT64_MAX;
    bool is_truth = false;  ///< Whether 0 and 1 are written `false` and `true`.
  };
  struct Write {
    std::uint32_t variable;
    Code value;
    Range range;
  };
  struct Branch {
    Code weight;
    std::vector<Write> writes;
    bool is_named = false;  ///< Whether the weight is written as one name.
  };
  struct Command {
    Code guard;
    std::vector<Branch> branches;
    Range range;
  };

  std::vector<Variable> variables;
  std::uint32_t first_slot = 0;  ///< The variables have the slots from here on.
  std::vector<std::vector<Command>> groups;
  std::vector<std::vector<std::uint32_t>> channels;
  /// The states are those reached from `start`, or if this is present, from any that satisfies it.
  std::optional<Code> initial;
  std::vector<std::int64_t> start;
};

}  // namespace mkc
