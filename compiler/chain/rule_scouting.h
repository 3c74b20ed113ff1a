#pragma once

#include <unordered_map>

#include "compiler/chain/scouts.h"

namespace mkc {

/// Whether `rule` has an edge that takes the rest, or else one that does not, and applies to a state that
/// `fits` the pattern or does not.
bool has_edges_to_run(const TransitionRule& rule, bool takes_rest, bool fits);

/// The part of the rules of a diagram that scouts can do: all but the weights, which may be formulas.
class RuleScouting {
 public:
  explicit RuleScouting(const Program& program);

  /// Empty if scouts cannot run these rules.
  Scouts::Job job() const;

  /// The slots that the weight of `edge` reads. The job keeps their values, in this order, for each target.
  const std::vector<std::uint32_t>& slots_of(const TransitionRule::Edge& edge) const {
    return slots_.at(&edge);
  }

 private:
  void note(const TransitionRule::Edge& edge, Interpreter& interpreter, const Value& state,
            Scouts::Trail& trail) const;

  const Program& program_;
  bool is_possible_;
  std::unordered_map<const TransitionRule::Edge*, std::vector<std::uint32_t>> slots_;
};

}  // namespace mkc
