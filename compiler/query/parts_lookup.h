#pragma once

#include <functional>
#include <set>
#include <string>
#include <unordered_map>

#include "compiler/program/lookup.h"

namespace mkc {

/// Remembers what some code came to in the states of a network, by the values of its greatest parts that have
/// small tables. A reward on an action mentions every guard of every module, and so too many variables for
/// one table. But the parts count the guards that hold, and those counts repeat.
class PartsLookup {
 public:
  /// `code` must outlive it, and depend on nothing but the variables.
  PartsLookup(const Code& code, const Network& network, Interpreter& interpreter);

  /// What `compute` gives, which is called only if that is not known. `enter` makes `state` the current one.
  std::uint32_t operator()(const std::int64_t* state, const std::function<void()>& enter,
                           const std::function<std::uint32_t()>& compute);

 private:
  void split(const Code& code);
  /// Two cells of its table share a number only if they have the same value.
  std::uint32_t number_of_value(const Code& part);

  const Network& network_;
  Interpreter& interpreter_;
  std::uint64_t cells_ = kMostCells;
  std::set<const Code*> seen_;
  std::vector<std::pair<const Code*, Lookup>> parts_;
  std::set<std::uint32_t> wide_variables_;  ///< They have no table, and stand for themselves.
  std::unordered_map<std::string, std::uint32_t> numbers_;
  std::uint32_t count_ = 0;
  std::uint64_t steps_left_ =
      interpreter_.arithmetic().budget().maximum(Limit::Steps) / 32;  ///< For the parts.
  std::vector<std::int64_t> key_;
  std::vector<std::int64_t> keys_;  ///< One after another, for `results_`.
  std::vector<std::uint32_t> results_;
  IndexTable index_;
};

}  // namespace mkc
