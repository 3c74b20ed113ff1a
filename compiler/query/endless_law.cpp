#include "compiler/query/endless_law.h"

#include <algorithm>
#include <deque>

#include "compiler/analysis/long_run.h"
#include "compiler/query/exact_scalar.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/algebra/one_variable.h"
#include "runtime/endless/questions.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// One for each state of the core, and then one for all the tails.
std::vector<EndlessReward> indicators_of(const EndlessChain& chain) {
  std::vector<EndlessReward> rewards(chain.core.size() + 1);
  for (Vertex state = 0; state < rewards.size(); ++state) {
    if (state < chain.core.size()) rewards[state].core = {{state, 1}};
    for (const Tail& tail : chain.tails)
      rewards[state].tails.emplace_back(tail.phases, state < chain.core.size() ? 0 : 1);
  }
  return rewards;
}

// With one value of the counter to a level, the formulas are in the counter. Else they count the levels.
EndlessLaw::Formulas formulas_of(std::size_t tail, const CounterChain& counter, const EndlessProblem& problem,
                                 ChainInstance& instance) {
  const CounterChain::Side& side = counter.sides[tail];
  const auto& [path, step] = side.step[0];
  std::vector<std::string> names = instance.program().environment->formulas.parameters();
  std::string name = name_of_part(instance.program(), path);
  const bool is_counter = std::abs(step) == 1;
  if (!is_counter || name.starts_with("state")) name = is_counter ? "n" : name == "k" ? "j" : "k";
  if (std::ranges::count(names, name) > 0) name = fresh_name(name, names);
  names = instance.program().parameters.names();
  names.push_back(name);
  const auto field = std::make_shared<FunctionField>(names, problem.budget);
  const RationalFunction variable = last_variable(field);

  const std::int64_t first =
      is_counter ? *part_at(counter.explored.states.value(side.phases[0]), path)->small() : 0;
  const RationalFunction above_first = is_counter ? (variable - first) * step : variable;
  EndlessLaw::Formulas formulas{{}, name, first, is_counter && step < 0};
  const std::vector<ClosedForm> masses = masses_on_level(problem, above_first + 1)[tail];
  SpellingStyle style = instance.style();
  style.times = {variable};
  for (Vertex phase = 0; phase < side.phases.size(); ++phase) {
    Value state = counter.explored.states.value(side.phases[phase]);
    std::deque<std::string> texts;
    for (const auto& [part, growth] : side.step) {
      texts.push_back(to_string(part_at(state, part)->number() + growth * above_first));
      state = with_part(state, part, Value(NamedState{&texts.back(), 0}));
    }
    state.write(formulas.labels.emplace_back());
    formulas.values.emplace_back(spelled(masses[phase], style));
  }
  return formulas;
}

/// Floats have no formulas, so the core grows until it holds nearly all the mass, or is long.
void fill_in_floats(EndlessLaw& law, CounterChain counter, ChainInstance& instance, Budget& budget) {
  constexpr double kNegligibleBits = 20;
  constexpr std::size_t kLongList = 200;
  for (std::int64_t least = 4;; least *= 2) {
    const std::vector<Ball> masses = rounded_long_run(
        {counter.chain, {}, {}, 0, kPrecisionOfMasses, Domain(), budget}, indicators_of(counter.chain));
    law.rest = masses.back();
    if (law.rest->is_zero() || law.rest->log2_size() < -kNegligibleBits || counter.core.size() >= kLongList) {
      for (const Vertex state : counter.core) {
        law.core.values.emplace_back(masses[law.core.labels.size()]);
        law.core.labels.push_back(counter.explored.states.label(state));
      }
      return;
    }
    counter = instance.whole_counter_chain(least);
  }
}

}  // namespace

std::optional<EndlessFacts> endless_facts(ChainInstance& instance) {
  if (instance.known_endless() == nullptr) return {};
  const std::optional<ClosedForm> stable = instance.assumed_stability();
  if (!stable || stable->is_number()) return EndlessFacts{stable.has_value()};
  return EndlessFacts{true, spelled(*stable, instance.style())};
}

std::string note_on_stability(ChainInstance& instance) {
  const std::optional<ClosedForm> stable = instance.assumed_stability();
  return stable && !stable->is_number() ? "the long run needs " + instance.text_of(*stable) : "";
}

EndlessLaw endless_law(const CompiledChain& compiled, bool in_floats) {
  ChainInstance instance(compiled, in_floats);
  const Range range = compiled.program.origin;
  EndlessLaw law{.counters = names_of_counters(compiled.program, {&instance.endless()->stride, 1})};
  instance.on_one_counter(range, false, [&] {
    instance.require_stable(range);
    instance.assume_stable(true);
    CounterChain counter = instance.whole_counter_chain();
    if (in_floats) return fill_in_floats(law, std::move(counter), instance, compiled.budget);
    const Domain domain = instance.stable_domain();
    const EndlessProblem problem{counter.chain, {}, {}, 0, {}, domain, compiled.budget};
    std::vector<EndlessReward> rewards = indicators_of(counter.chain);
    rewards.pop_back();
    std::vector<std::string> notes;
    for (const ClosedForm& mass : exact_long_run(problem, rewards)) {
      law.core.labels.push_back(counter.explored.states.label(counter.core[law.core.values.size()]));
      law.core.values.push_back(exact_scalar({mass}, instance, notes));
    }
    for (std::size_t tail = 0; tail < counter.sides.size(); ++tail)
      law.tails.push_back(formulas_of(tail, counter, problem, instance));
  });
  law.facts = *endless_facts(instance);
  law.weights = instance.conditions();
  return law;
}

}  // namespace mkc
