#pragma once

#include <deque>
#include <exception>
#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <unordered_map>
#include <vector>

#include "compiler/analysis/analysis.h"
#include "compiler/elaborate/bindings.h"
#include "compiler/endless/counter_chain.h"
#include "runtime/algebra/domain.h"
#include "runtime/expression/spelled.h"

namespace mkc {

/// The chain that questions are about. All that it refers to must outlive them.
struct CompiledChain {
  const Program& program;
  std::span<const Binding> values;  ///< Those that the program has given to its parameters.
  /// The same program under other values.
  std::function<Program(std::span<const Binding>)> lowered;
  std::function<Analysis&()> analysis;
  bool is_explored;  ///< Whether that costs nothing.
  Budget& budget;
  Timings& timings;
  Diagnostics& diagnostics;
  /// The chain where a constant has the value that is written so, or without one is a parameter. Those of the
  /// bindings hold whose parameters it has.
  std::function<std::shared_ptr<const CompiledChain>(const std::string&, const std::optional<std::string>&,
                                                     std::span<const Binding>)>
      variant;
  /// Resolves syntax of the chain that this is a variant of, given the values of its variables.
  std::function<FunctionId(const KeptSyntax&, std::span<const Value>)> define;
};

/// The chain under one choice of values for its parameters. `diff` and `limit` each need their own.
class ChainInstance {
 public:
  /// Under the values that it was compiled with.
  ChainInstance(const CompiledChain& compiled, bool in_floats);
  /// Under others.
  ChainInstance(const CompiledChain& compiled, std::vector<Binding> values, bool in_floats);
  ChainInstance(const ChainInstance&) = delete;
  ChainInstance& operator=(const ChainInstance&) = delete;

  const Program& program() const { return program_; }
  const std::vector<Binding>& values() const { return values_; }
  bool in_floats() const { return in_floats_; }
  /// What each declared parameter stands for in a query. One in an assumed sum is divided by that sum.
  const std::vector<RationalFunction>& point() const { return point_; }
  ClosedForm value_of(const Value& value) {
    return ClosedForm(value_of_(value)).in(program_.parameters.field);
  }

  /// With the whole chain. Throws Endless.
  Analysis& analysis();
  /// Whether that was tried in vain. It is not tried again, but a part of the chain may still do.
  bool has_failed() const { return failure_ != nullptr; }
  /// Whether `chain` is that.
  bool is_whole(const Chain& chain) const { return analysis_ != nullptr && &analysis_->chain() == &chain; }
  /// Whether the chain is known only by its start so far.
  bool can_stop_early() const;
  /// Returns nullopt if that found the whole chain, which `analysis` then has.
  std::optional<Chain> explore_to(Horizon& horizon);

  /// The states of a presented chain are its labels.
  Value state(const Chain& chain, Vertex vertex);
  /// Its number in the whole chain, or if that is endless, among those that have been looked for. Returns
  /// kNoVertex if there is no such state.
  Vertex find(const Value& state);
  /// The reverse. For kNoVertex it is the start, which an endless chain must have.
  Value start_state(Vertex start);
  std::optional<Value> labelled(const std::string& label);
  /// Returns kNoVertex if there is none, or if it is 𝟙 and that is not a state.
  Vertex start(const Chain& chain);

  /// Where the weights are positive and the assumptions hold. It lasts until the next call. Throws InputError
  /// if it is proved to be empty.
  const Domain& domain_of_weights();
  /// The same, or while that is assumed, the part of it where the chain is stable.
  const Domain& domain();
  /// The same with the weights of all the states, unless those are very many.
  const Domain& whole_domain();
  Domain::Times times() const;
  // These ask the domain, unless that is needless.
  ClosedForm simplified(const ClosedForm& value);
  int sign_of(const ClosedForm& value);
  /// 1 or 0 if the domain decides `condition`, and else the plainest condition that is the same there.
  ClosedForm decided(const ClosedForm& condition);

  /// How a reader is shown `value`.
  SpellingStyle style();
  std::string text_of(const ClosedForm& value);

  /// The most states that were built at once.
  Vertex states_built() const { return states_built_; }
  /// The probabilities and rates of all that was built, as far as they are formulas.
  const std::vector<RationalFunction>& conditions() const { return conditions_.all(); }

  // These are in chain_instance_endless.cpp.

  /// Null unless the chain is proved to have no end. Finding out may explore it.
  const Endless* endless();
  const Endless* known_endless() const { return endless_ ? &*endless_ : nullptr; }
  void note_endless(const Endless& proof);
  /// For the parts of such a chain. Their weights go into the domain.
  Explore explorer();
  void note_counter(const CounterChain& counter);
  /// Its core has at least the states whose counter is at most `least` in size.
  CounterChain whole_counter_chain(std::int64_t least = 0);
  /// The condition for a stationary distribution. Throws as `counter_chain` does.
  const ClosedForm& stability();
  /// Fails if that never holds.
  void require_stable(Range range);
  const Domain& stable_domain();
  /// For a query about the long run, so that what it does with its answers holds where they do.
  void assume_stable(bool is_assumed) { assumes_stable_ = is_assumed; }
  bool assumes_stable() const { return assumes_stable_; }
  /// Absent unless some answer rests on it.
  std::optional<ClosedForm> assumed_stability() const;
  /// Runs `work`, and explains if it finds a second counter, or rules that never repeat.
  void on_one_counter(Range range, bool has_floats, const std::function<void()>& work);
  /// Names all the counters within `horizon`. `cause` is what stands in the way if there is only one.
  [[noreturn]] void fail_without_method(const Stride& stride, const Horizon& horizon, Range range,
                                        const std::optional<Diagnostic>& cause, bool has_floats);
  void note_estimate() { has_estimates_ = true; }
  bool has_estimates() const { return has_estimates_; }

 private:
  Vertex find_in_endless(const Value& state);
  /// Empty unless it is a condition on them, and is cheap to find.
  std::string stability_with_open_parameters();
  Chain explored(Horizon* horizon);
  void note(const Chain& chain);
  /// Fills `weights_ahead_`. True if that saw the whole chain.
  bool look_ahead(std::uint32_t most_states, Horizon* horizon);
  /// Fills `labels_` and `presented_`.
  void index_labels();

  const CompiledChain& compiled_;
  std::vector<Binding> values_;
  std::optional<Program> own_program_;
  const Program& program_;
  bool in_floats_;
  std::vector<RationalFunction> point_;
  FormulaValues value_of_;
  std::optional<Analysis> own_analysis_;
  Analysis* analysis_ = nullptr;
  std::unordered_map<std::string, Value> labels_;
  std::vector<Value> presented_;
  EarlierParts earlier_parts_;
  std::exception_ptr failure_;  ///< Of exploring the whole chain.
  int failed_parts_ = 0;
  Vertex states_built_ = 0;
  WeightTable conditions_;
  std::vector<RationalFunction> weights_ahead_;  ///< Those that `domain` found for itself.
  bool has_looked_to_end_ = false;
  std::optional<Domain> domain_;
  std::size_t conditions_in_domain_ = 0;

  std::optional<Endless> endless_;
  StateStore reached_;  ///< Some of its states.
  StateStore named_starts_;
  std::optional<ClosedForm> stability_;
  std::optional<Domain> stable_domain_;
  std::size_t conditions_in_stable_domain_ = 0;
  bool assumes_stable_ = false;
  bool has_assumed_stable_ = false;
  bool has_estimates_ = false;
};

}  // namespace mkc
