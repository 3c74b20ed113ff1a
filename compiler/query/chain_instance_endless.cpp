// The part of the ChainInstance for a chain that has no end.

#include <fmt/format.h>

#include "compiler/chain/pumping.h"
#include "compiler/endless/truncation.h"
#include "compiler/query/answer_value.h"
#include "compiler/query/chain_instance.h"
#include "runtime/algebra/one_variable.h"
#include "runtime/decision/conditions.h"
#include "runtime/endless/questions.h"
#include "runtime/support/text.h"

namespace mkc {

const Endless* ChainInstance::endless() try {
  if (!endless_ && may_be_endless(program_, nullptr)) analysis();
  return known_endless();
} catch (const Endless&) {
  return known_endless();
}

void ChainInstance::note_endless(const Endless& proof) {
  if (endless_) return;
  endless_ = proof;
  failure_ = std::make_exception_ptr(proof);
}

Explore ChainInstance::explorer() {
  return [this](Horizon& horizon) {
    const Interpreter::Aside aside(program_.environment->interpreter);
    const Interpreter::Consulting nobody(program_.environment->interpreter, nullptr);
    const Budget::Account own(compiled_.budget, Limit::Steps);
    Chain chain = explored(&horizon);
    note(chain);
    return chain;
  };
}

void ChainInstance::note_counter(const CounterChain& counter) {
  for (const RationalFunction& weight : counter.leading_weights) {
    if (in_floats_) check_number_for_floats(weight);
    if (!weight.is_number()) conditions_.intern(weight);
  }
  compiled_.budget.plan().record(Method::Counter, counter.core.size(), [&] {
    std::vector<std::string> tails;
    for (const CounterChain::Side& side : counter.sides) {
      tails.push_back(fmt::format("from `{}` on they repeat, with {} to a level",
                                  counter.explored.states.label(side.phases[0]),
                                  counted(side.phases.size(), "state")));
    }
    return fmt::format("Ran the rules with the counter as a symbol: {}.", joined(tails, ", and "));
  });
}

Value ChainInstance::start_state(Vertex start) {
  if (start == kNoVertex) return program_.start_state();
  return endless() != nullptr ? named_starts_.value(start) : state(analysis().chain(), start);
}

// A state may be reached only by way of others that lie farther out.
Vertex ChainInstance::find_in_endless(const Value& state) {
  if (!can_stop_at_horizon(program_)) throw Endless(*endless_);
  if (reached_.find(state) != kNoVertex) return named_starts_.add(state);
  constexpr int kWideningsBeyond = 3;
  constexpr Vertex kEnoughStates = 100'000;
  Truncation truncation(endless_->stride, {.starts = {program_.start_state()}}, explorer());
  for (int beyond = 0; beyond <= kWideningsBeyond; truncation.widen()) {
    const Vertex before = reached_.size();
    reached_ = truncation.explored().states;
    if (reached_.find(state) != kNoVertex) return named_starts_.add(state);
    constexpr Vertex kMostStates = 1'000'000;
    if (reached_.size() > kMostStates)
      fail("no-method", program_.origin,
           fmt::format("the start `{}` lies beyond the first {} states", shown(state), grouped(kMostStates)),
           "start nearer, or move the origin of the counter");
    if (!truncation.excludes(state) && (++beyond > 1 && before > kEnoughStates)) break;
  }
  return kNoVertex;
}

CounterChain ChainInstance::whole_counter_chain(std::int64_t least) {
  if (!can_stop_at_horizon(program_)) throw Endless(*endless_);
  const Interpreter::Aside aside(program_.environment->interpreter);
  Horizon horizon{.starts = {program_.start_state()}};
  if (least > 0) horizon.bounds = {{endless_->stride[0].first, -least, least}};
  CounterChain counter = counter_chain(program_, endless_->stride, horizon, explorer());
  note_counter(counter);
  return counter;
}

const ClosedForm& ChainInstance::stability() {
  if (stability_) return *stability_;
  if (endless() == nullptr) return stability_.emplace(1);
  const CounterChain counter = whole_counter_chain();
  const Domain weights = domain_of_weights();
  const ClosedForm condition = mkc::stability({counter.chain, {}, {}, 0, {}, weights, compiled_.budget});
  const Scoped unassumed(assumes_stable_, false);
  return stability_.emplace(decided(condition));
}

const Domain& ChainInstance::stable_domain() {
  const ClosedForm& condition = stability();
  const Domain& weights = domain_of_weights();
  if (condition.is_number()) return weights;
  if (!stable_domain_ || conditions_in_stable_domain_ != weights.conditions().size())
    stable_domain_ = weights.assuming(constraint_of(condition));
  conditions_in_stable_domain_ = weights.conditions().size();
  has_assumed_stable_ = true;
  return *stable_domain_;
}

const Domain& ChainInstance::domain() {
  if (!assumes_stable_ || in_floats_ || endless() == nullptr) return domain_of_weights();
  try {
    return stable_domain();
  } catch (const InputError&) {
    return domain_of_weights();  // A question about the long run will meet this itself.
  } catch (const NoValue&) {
    return domain_of_weights();
  }
}

std::optional<ClosedForm> ChainInstance::assumed_stability() const {
  return has_assumed_stable_ ? stability_ : std::nullopt;
}

std::string ChainInstance::stability_with_open_parameters() {
  constexpr std::uint64_t kAllowance = 200'000'000;
  std::string text;
  try {
    const Budget::Trial trial(compiled_.budget, {{Limit::Work, kAllowance}, {Limit::States, 10'000}});
    Diagnostics ignored;
    CompiledChain quiet{compiled_.program, {},     compiled_.lowered, {}, false, compiled_.budget,
                        compiled_.timings, ignored};
    ChainInstance open(quiet, std::vector<Binding>(), false);
    const ClosedForm& condition = open.stability();
    if (!condition.is_number()) text = open.text_of(condition);
  } catch (const std::runtime_error&) {
    return {};
  } catch (const AlreadyReported&) {
    return {};
  }
  return text;
}

void ChainInstance::require_stable(Range range) {
  if (!stability().is_zero()) {
    has_assumed_stable_ |= endless_.has_value();
    return;
  }
  const std::string condition = values_.empty() ? "" : stability_with_open_parameters();
  fail("unstable", range,
       fmt::format("the chain has no stationary distribution{}: {}", program_.parameters.where_fixed(),
                   condition.empty()
                       ? fmt::format("it is not stable, since {} does not drift back from far out",
                                     names_of_counters(program_, {&endless_->stride, 1}))
                       : "it is stable only where " + condition),
       "`reach`, `time` and `total` need none, nor does `after` under --float");
}

void ChainInstance::fail_without_method(const Stride& stride, const Horizon& horizon, Range range,
                                        const std::optional<Diagnostic>& cause, bool has_floats) {
  constexpr std::uint64_t kStatesForNames = 20'000;
  Truncation truncation(stride, horizon, explorer());
  try {
    compiled_.budget.attempt({{Limit::States, kStatesForNames}}, [&] {
      for (int round = 0; round < 4; ++round, truncation.widen()) truncation.explored();
    });
  } catch (const InputError& failure) {
    if (failure.diagnostic.severity != Severity::Limit) throw;
  }
  const std::vector<Stride>& counters = truncation.counters();
  const bool is_one = counters.size() == 1;
  const std::string floats = !has_floats ? ""
                             : program_.parameters.names().empty()
                                 ? "--float gives a number; or "
                                 : "--float gives a number, with values from --at; or ";
  fail("no-method", is_one && cause && cause->range != Range() ? cause->range : range,
       fmt::format("{} {} no bound, and {}", names_of_counters(program_, counters),
                   is_one && stride.size() == 1 ? "has" : "have",
                   is_one && cause ? cause->message : "mkc's formulas are for chains with one such counter"),
       fmt::format("{}to bound {}, {}", floats, names_of_counters(program_, {&counters.back(), 1}),
                   how_to_bound(program_, counters.back())));
}

void ChainInstance::on_one_counter(Range range, bool has_floats, const std::function<void()>& work) {
  std::optional<Diagnostic> cause;
  try {
    return placed(range, work);
  } catch (const Endless&) {
    if (!can_stop_at_horizon(program_)) throw;
  } catch (const Irregular& irregular) {
    cause = irregular.diagnostic;
  }
  fail_without_method(endless_->stride, {.starts = {program_.start_state()}}, range, cause, has_floats);
}

}  // namespace mkc
