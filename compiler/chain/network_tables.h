#pragma once

#include <map>
#include <unordered_map>

#include "compiler/program/lookup.h"
#include "compiler/program/program.h"
#include "runtime/solver/weight_table.h"

namespace mkc {

/// What has been learned of the guards, weights and updates of a network, and the means to learn more. The
/// functions that learn are for one thread, and throw InputError. Between their calls, any number may read.
class NetworkTables {
 public:
  struct Branch {
    const Network::Branch* written;
    Lookup weight;
    std::vector<Lookup> values;  ///< Above the lowest of each variable.
  };
  struct Command {
    const Network::Command* written;
    Guard guard;
    std::vector<Branch> branches;
  };

  static constexpr WeightId kOne = 0;
  static constexpr WeightId kUnknown = Lookup::kUnknown;

  /// `weights` must be empty.
  NetworkTables(const Program& program, WeightTable& weights, Budget& budget, Diagnostics& diagnostics);

  bool is_discrete() const { return program_.time == Time::Discrete; }
  std::vector<std::vector<Command>>& groups() { return groups_; }
  bool is_zero(WeightId weight) const { return weights_[weight].is_zero(); }

  /// Sets the state for the next three functions.
  void enter(std::span<const std::int64_t> state);
  bool test(const Code& code) { return interpreter().test(code); }
  WeightId weight_of(const Code& code);
  std::int64_t written(const Network::Write& write);

  // Unless they may learn, these return kUnknown for what is new.
  WeightId product(WeightId a, WeightId b, bool may_learn);
  /// What the weights `parts` of a command are to be multiplied by.
  WeightId scale(const Network::Command& command, const std::vector<WeightId>& parts, bool may_learn);
  /// One over a number of choices.
  WeightId share(std::int64_t choices, bool may_learn);

 private:
  Interpreter& interpreter();
  WeightId check_sum(const Network::Command& command, std::vector<WeightId> parts);

  const Program& program_;
  const Network& network_;
  WeightTable& weights_;
  Budget& budget_;
  Diagnostics& diagnostics_;
  Interpreter& interpreter_;
  FormulaValues value_of_;
  std::vector<std::vector<Command>> groups_;
  std::unordered_map<std::uint64_t, WeightId> products_;
  std::unordered_map<std::vector<WeightId>, WeightId, SequenceHash> scales_;
  std::map<std::int64_t, WeightId> shares_;
  std::span<const std::int64_t> state_;
  bool is_entered_ = false;
  bool has_scaled_ = false;
};

}  // namespace mkc
