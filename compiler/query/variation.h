#pragma once

#include <algorithm>
#include <deque>

#include "compiler/query/answer_value.h"
#include "compiler/query/chain_instance.h"

namespace mkc {

/// The instances of one chain that its queries have needed. The first has the values that it was compiled
/// with.
class InstancePool {
 public:
  InstancePool(const CompiledChain& compiled, bool in_floats) : compiled_(compiled) {
    all_.emplace_back(compiled, in_floats);
  }

  ChainInstance& first() { return all_.front(); }
  /// An exact instance like `outer`, in which the declared parameter with this number has no value.
  /// With `frees_sum`, nor have the other terms of an assumed sum that it is in.
  ChainInstance& opened(ChainInstance& outer, std::uint32_t parameter, bool frees_sum);
  ChainInstance& with(std::vector<Binding> values, bool in_floats = false);
  Vertex states_built() const;
  /// Counts those that were built for other constants.
  void note_states(Vertex count) { states_elsewhere_ = std::max(states_elsewhere_, count); }
  void assume_stable(bool is_assumed) {
    for (ChainInstance& instance : all_) instance.assume_stable(is_assumed);
  }

 private:
  const CompiledChain& compiled_;
  std::deque<ChainInstance> all_;
  Vertex states_elsewhere_ = 0;
};

/// One parameter that `diff`, `limit` or `series` varies. Each takes an answer in `inner`, and gives one in
/// `outer`.
class Variation {
 public:
  /// Throws InputError at `range` if the parameter cannot vary.
  Variation(ChainInstance& outer, ChainInstance& inner, const std::string& name,
            const std::vector<std::string>& declared, Range range);

  AnswerValue derivative_of(const AnswerValue& answer) const;
  AnswerValue limit_of(const AnswerValue& answer, const AnswerValue& point) const;
  AnswerValue series_of(const AnswerValue& answer, std::int64_t order) const;
  ClosedForm in_outer(const ClosedForm& value) const;
  FactorId variable() const { return variable_; }

 private:
  /// Fails for what has no derivative and no series.
  void require_smooth(const AnswerValue& answer) const;
  /// The limit of a closed form, in the inner instance. Its time 0 is not yet set apart.
  AnswerValue end_of(const ClosedForm& value, const Approach& approach) const;
  AnswerValue limit_of_form(const ClosedForm& value, const Approach& approach) const;
  /// Holds the assumed sum at 1, and comes from above.
  Approach approach_to(const AnswerValue& point) const;
  /// The part of the domain where the parameter is very near `point`.
  Domain neighbourhood(const AnswerValue& point) const;
  /// On the values of the other parameters for which the limit can be taken, or 0.
  int sign_of_pole(const LeadingTerm& term, Approach approach) const;

  ChainInstance& outer_;
  ChainInstance& inner_;
  const std::string& name_;
  Range range_;
  const FieldPointer& field_;
  FactorId variable_;
  RationalFunction total_ = 1;            ///< The assumed sum, if the parameter is in it.
  std::vector<RationalFunction> images_;  ///< Of the variables of `field_`. Empty if the instances are one.
};

/// `answer`, which `inner` has given, as `outer` would have it. They may be of different compilations.
AnswerValue by_names(AnswerValue answer, const ChainInstance& inner, ChainInstance& outer, Range range);

/// Coordinates in which some parameters move freely while an assumed sum stays 1. Each of them is its share
/// of the sum. The other terms keep their proportions, or the last takes what is left.
class FreeShares {
 public:
  FreeShares(ChainInstance& instance, std::span<const FactorId> varied);

  ClosedForm operator()(const ClosedForm& value) const;
  const Domain& domain() const { return domain_; }

 private:
  FieldPointer field_;
  std::vector<ClosedForm> images_;  ///< Empty if no sum is involved.
  Domain domain_;
};

}  // namespace mkc
