#include "compiler/query/chain_instance.h"

#include <algorithm>

#include "compiler/chain/explore.h"
#include "compiler/program/weights.h"
#include "compiler/query/answer_value.h"
#include "compiler/query/shares.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/decision/conditions.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/substitution.h"

namespace mkc {
namespace {

std::vector<RationalFunction> homogeneous_point(const Program& program) {
  const std::optional<AssumedSum>& assumed = program.parameters.assumed;
  if (!assumed || assumed->total.is_number()) return program.point;
  const std::vector<RationalFunction> images = program.parameters.shares();
  std::vector<RationalFunction> point;
  for (const RationalFunction& value : program.point) {
    const bool is_variable = value.powers().size() == 1 &&
                             value.field()->is_variable(value.powers()[0].factor) &&
                             value == RationalFunction::variable(value.field(), value.powers()[0].factor);
    point.push_back(is_variable ? images[value.powers()[0].factor] : composed(value, images));
  }
  return point;
}

}  // namespace

ChainInstance::ChainInstance(const CompiledChain& compiled, bool in_floats)
    : compiled_(compiled),
      values_(compiled.values.begin(), compiled.values.end()),
      program_(compiled.program),
      in_floats_(in_floats),
      point_(homogeneous_point(program_)),
      value_of_(compiled.program.environment->formulas, point_) {}

ChainInstance::ChainInstance(const CompiledChain& compiled, std::vector<Binding> values, bool in_floats)
    : compiled_(compiled),
      values_(std::move(values)),
      own_program_(compiled.lowered(values_)),
      program_(*own_program_),
      in_floats_(in_floats),
      point_(homogeneous_point(program_)),
      value_of_(compiled.program.environment->formulas, point_) {}

Chain ChainInstance::explored(Horizon* horizon) {
  Diagnostics found;
  std::optional<Chain> chain =
      compiled_.timings("explore", [&] { return explore(program_, compiled_.budget, found, horizon); });
  for (const Diagnostic& diagnostic : found.sorted()) compiled_.diagnostics.add(diagnostic);
  if (!chain) throw AlreadyReported();
  return std::move(*chain);
}

void ChainInstance::note(const Chain& chain) {
  states_built_ = std::max(states_built_, chain.size());
  const auto add = [&](const RationalFunction& weight) {
    if (weight.is_number()) return;
    if (in_floats_) check_number_for_floats(weight);
    conditions_.intern(weight);
  };
  std::ranges::for_each(formulas_on_edges(chain.transitions), add);
  std::ranges::for_each(program_.letter_weights(), add);
}

// A fault in these states is left for a question that meets it.
bool ChainInstance::look_ahead(std::uint32_t most_states, Horizon* horizon) {
  const Interpreter::Aside aside(program_.environment->interpreter);
  const Interpreter::Consulting nobody(program_.environment->interpreter, nullptr);
  Diagnostics ignored;
  const std::optional<Chain> chain =
      try_to_explore(program_, compiled_.budget, ignored, most_states, horizon, true);
  if (!chain) return false;
  weights_ahead_ = formulas_on_edges(chain->transitions);
  domain_.reset();
  return horizon == nullptr || horizon->states_cut == 0;
}

// The questions may have seen little of the chain, or nothing, and it may be endless. So this looks at its
// first states too.
const Domain& ChainInstance::domain_of_weights() {
  constexpr std::uint32_t kStatesAhead = 1'000;
  if (!domain_ && weights_ahead_.empty() && analysis_ == nullptr && !program_.has_generators()) {
    Horizon horizon{.rows = kStatesAhead};
    has_looked_to_end_ |= look_ahead(100 * kStatesAhead, can_stop_early() ? &horizon : nullptr);
  }
  if (conditions_in_domain_ < conditions_.size() || !domain_) {
    Domain domain = domain_of(program_, conditions_.all()).narrowed(weights_ahead_).with_times(times());
    check_domain(program_, domain);
    conditions_in_domain_ = conditions_.size();
    domain_ = std::move(domain);
  }
  return *domain_;
}

const Domain& ChainInstance::whole_domain() {
  constexpr std::uint32_t kMostStates = 200'000;
  domain();
  if (analysis_ == nullptr && !endless_ && !program_.has_generators() &&
      !std::exchange(has_looked_to_end_, true))
    look_ahead(kMostStates, nullptr);
  return domain();
}

Domain::Times ChainInstance::times() const {
  const Formulas& formulas = compiled_.program.environment->formulas;
  const std::vector<std::string>& open = program_.parameters.names();
  Domain::Times times{{},
                      program_.time == Time::Discrete || (formulas.has_open_tail && !formulas.has_open_time)};
  for (std::uint32_t i = 0; i < formulas.parameters().size(); ++i) {
    if (const auto own = formulas.is_time(i) ? std::ranges::find(open, formulas.parameters()[i]) : open.end();
        own != open.end())
      times.variables.push_back(RationalFunction::variable(program_.parameters.field, own - open.begin()));
  }
  return times;
}

ClosedForm ChainInstance::simplified(const ClosedForm& value) {
  if (value.is_rational()) return value;
  return mkc::simplified(value, has_parameter(value) ? domain() : Domain());
}

int ChainInstance::sign_of(const ClosedForm& value) {
  return mkc::sign_of(value, has_parameter(value) ? domain() : Domain());
}

ClosedForm ChainInstance::decided(const ClosedForm& condition) {
  if (!has_parameter(condition)) return simplified(condition);
  if (condition.field() != program_.parameters.field) return condition;
  const auto on = [&](const Domain& domain) {
    const Shares shares(*this, domain, condition);
    return shares.restored(mkc::decided(shares.reduced(condition), shares.domain()));
  };
  ClosedForm result = on(domain());
  const std::size_t known = weights_ahead_.size();
  if (result.is_number()) return result;
  whole_domain();
  return weights_ahead_.size() == known ? result : on(domain());
}

SpellingStyle ChainInstance::style() {
  return {[this](const RationalFunction& value) { return program_.parameters.simplified(value); },
          times().variables};
}

std::string ChainInstance::text_of(const ClosedForm& value) {
  return value.is_rational()     ? to_string(program_.parameters.simplified(value.rational()))
         : can_be_spelled(value) ? spelled(value, style()).text()
                                 : "the root of an equation";
}

Analysis& ChainInstance::analysis() try {
  if (analysis_ != nullptr) return *analysis_;
  if (failure_) std::rethrow_exception(failure_);
  const Interpreter::Aside aside(program_.environment->interpreter);
  const Interpreter::Consulting nobody(program_.environment->interpreter, nullptr);
  const Budget::Account own(compiled_.budget, Limit::Steps);
  if (own_program_) {
    own_analysis_.emplace(program_, program_.is_presented() ? std::nullopt : std::optional(explored(nullptr)),
                          compiled_.budget, compiled_.timings);
  }
  Analysis& analysis = own_program_ ? *own_analysis_ : compiled_.analysis();
  note(analysis.chain());
  return *(analysis_ = &analysis);
} catch (const Endless& proof) {
  note_endless(proof);
  throw;
} catch (const std::exception&) {
  failure_ = std::current_exception();
  throw;
}

bool ChainInstance::can_stop_early() const {
  return can_stop_at_horizon(program_) && analysis_ == nullptr && (own_program_ || !compiled_.is_explored);
}

std::optional<Chain> ChainInstance::explore_to(Horizon& horizon) {
  const Interpreter::Aside aside(program_.environment->interpreter);
  const Interpreter::Consulting nobody(program_.environment->interpreter, nullptr);
  const Budget::Account own(compiled_.budget, Limit::Steps);
  horizon.earlier = &earlier_parts_;
  // Another question may see less of an endless chain, but not each may look for its end.
  constexpr int kMostFailedParts = 2;
  if (failed_parts_ >= kMostFailedParts && horizon.steps == UINT64_MAX) throw AlreadyReported();
  ++failed_parts_;
  Chain chain = explored(&horizon);
  --failed_parts_;
  note(chain);
  if (horizon.states_cut > 0) return chain;
  analysis_ = &own_analysis_.emplace(program_, std::move(chain), compiled_.budget, compiled_.timings);
  return {};
}

void ChainInstance::index_labels() {
  if (!labels_.empty()) return;
  if (!program_.is_presented()) {
    for (const Value& state : compiled_.program.states) {
      if (state.named_state() != nullptr) labels_.emplace(*state.named_state()->name, state);
    }
    return;
  }
  analysis().check_labels();
  for (Vertex vertex = 0; vertex < analysis().chain().size(); ++vertex) {
    auto& [label, state] = *labels_.try_emplace(analysis().label(vertex)).first;
    state = value_of_element(label, vertex);
    presented_.push_back(state);
  }
}

Value ChainInstance::state(const Chain& chain, Vertex vertex) {
  if (!program_.is_presented()) return chain.states.value(vertex);
  index_labels();
  return presented_[vertex];
}

Vertex ChainInstance::find(const Value& state) {
  if (endless() != nullptr) return find_in_endless(state);
  if (!program_.is_presented()) return analysis().find(state);
  index_labels();
  if (state.named_state() != nullptr) return state.named_state()->order;
  const auto found =
      std::ranges::find_if(presented_, [&](const Value& other) { return compare(state, other) == 0; });
  return found == presented_.end() ? kNoVertex : Vertex(found - presented_.begin());
}

std::optional<Value> ChainInstance::labelled(const std::string& label) {
  if (!program_.is_presented() && !program_.is_matrix()) return {};
  index_labels();
  if (const auto found = labels_.find(label); found != labels_.end()) return found->second;
  if (program_.is_matrix()) return {};
  try {
    // Any word for an element will do.
    const Vertex vertex = analysis().state_named("", label);
    return labels_[label] = presented_[vertex];
  } catch (const UsageError&) {
    return {};
  }
}

Vertex ChainInstance::start(const Chain& chain) {
  if (!program_.is_presented()) return chain.start.value_or(kNoVertex);
  // In a group, the walk from 𝟙 is the walk from the identity.
  const Semigroup& semigroup = analysis().semigroup();
  for (const Vertex element : analysis().green().ideal) {
    bool is_neutral = true;
    for (Letter a = 0; a < semigroup.letters(); ++a)
      is_neutral &= semigroup.left.target(element, a) == semigroup.left.target(kRoot, a);
    if (is_neutral && analysis().green().group_order() == semigroup.size())
      return analysis().place_in_ideal(element);
  }
  return kNoVertex;
}

}  // namespace mkc
