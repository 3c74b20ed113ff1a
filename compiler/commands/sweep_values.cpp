// Reads what -D and --sweep ask for, and makes a step for each combination.

#include <fmt/format.h>

#include <algorithm>

#include "compiler/commands/sweep.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// The values of one name.
using SweptValues = std::vector<Swept>;

void check_step_count(const Rational& count) {
  constexpr std::int64_t kMostSteps = 10'000;
  if (count > kMostSteps) throw UsageError(fmt::format("a sweep has at most {} steps", grouped(kMostSteps)));
}

void add_swept_values(std::string_view flag, const Binding& binding, Budget& budget, SweptValues& values) {
  const std::string what = fmt::format("`{} {}`", flag, binding.name);
  const Node& written = binding.value;
  if (written.text == "true" || written.text == "false") {
    values.push_back({.name = binding.name, .value = written.text == "true" ? 1 : 0, .is_truth = true});
    return;
  }
  const bool is_range = written.kind == Syntax::Interval;
  const Rational first = read_number(what, is_range ? written[0] : written, budget);
  const Rational last = is_range ? read_number(what, written[1], budget) : first;
  const Rational step = binding.step ? read_number(what, *binding.step, budget) : 1;
  if (last < first || step.sign() <= 0)
    throw UsageError(fmt::format("the sweep {} must run upwards", what),
                     "write low:high, or low:step:high with a positive step");
  if (!binding.step && !(last - first).is_integer())
    throw UsageError(fmt::format("the sweep {} does not reach its end in steps of 1", what),
                     "give it a step, as in 0:0.1:0.5");
  check_step_count(((last - first) / step).floor() + 1 + std::ssize(values));
  for (Rational value = first; value <= last; value += step) values.push_back({binding.name, value});
}

void read_sweep(const std::string& text, Compilation& compilation, std::vector<SweptValues>& all) {
  std::string name;
  for (std::string item :
       outer_parts(compilation.format() == InputFormat::Prism ? prism::as_mkc_bindings(text) : text, ',')) {
    if (const std::size_t sign = item.find('='); sign != std::string::npos) {
      name = item.substr(0, sign + 1);
      item.erase(0, sign + 1);
      all.emplace_back();
    }
    if (name.empty() || trimmed(item).empty()) {
      throw UsageError(fmt::format("`--sweep {}` lacks {}", excerpt(text),
                                   name.empty() ? "a name and its values" : "a value"),
                       "write --sweep x=0,0.6,0.9 or --sweep T=10:5:40");
    }
    for (const Binding& binding : read_bindings("--sweep", {name + item}, compilation.budget()))
      add_swept_values("--sweep", binding, compilation.budget(), all.back());
  }
}

/// Tells the parameters from the constants, among the names of `first` from `from` on.
void find_swept_parameters(SweepStep& first, std::size_t from, const Compilation& whole) {
  const std::span<Swept> asked = std::span(first.constants).subspan(from);
  const bool has_constants = whole.format() == InputFormat::Mkc || whole.format() == InputFormat::Prism;
  // A model may need all its constants before it can be read. That some of these are none is no fault yet.
  const std::unique_ptr<Compilation> defined = first.variant_of(whole);
  for (Swept& swept : asked) swept.is_parameter = !has_constants;
  defined->attempt([&] {
    if (!has_constants) return;
    const Names& names = defined->declarations().names;
    for (Swept& swept : asked) {
      const Symbol* symbol = names.find(swept.name);
      swept.is_parameter = symbol == nullptr || symbol->role != Role::Constant;
    }
  });
  SweepStep constants = first;
  std::erase_if(constants.constants, [](const Swept& swept) { return swept.is_parameter; });
  if (constants.constants.size() == first.constants.size()) return;
  const std::unique_ptr<Compilation> open = constants.variant_of(whole);
  open->attempt([&] {
    const Parameters& parameters = open->program().parameters;
    std::vector<std::string> known = parameters.names();
    for (const auto& [name, value] : parameters.fixed) known.push_back(name);
    for (Swept& swept : asked) {
      if (!swept.is_parameter || std::ranges::count(known, swept.name) > 0) continue;
      // The properties beside an exported matrix have constants.
      swept.is_parameter = false;
      if (!has_constants && open->has_queries()) continue;
      if (has_constants)
        std::ranges::copy(open->declarations().names.with_role(Role::Constant), std::back_inserter(known));
      throw UsageError(
          fmt::format("--sweep names `{}`, which is neither a constant nor a parameter", excerpt(swept.name)),
          known.empty() ? "this chain has none" : "those are " + excerpt(joined(known, ", ")));
    }
  });
}

}  // namespace

std::vector<SweepStep> sweep_steps(Compilation& compilation, const std::vector<std::string>& sweeps) {
  std::vector<SweptValues> all;
  for (const Binding& binding : compilation.constants()) {
    if (binding.value.kind == Syntax::Interval)
      add_swept_values("-D", binding, compilation.budget(), all.emplace_back());
  }
  const std::size_t defined = all.size();
  for (const std::string& text : sweeps) read_sweep(text, compilation, all);
  SweepStep first;
  for (const SweptValues& values : all) {
    if (std::ranges::count(first.constants, values[0].name, &Swept::name) > 0)
      throw UsageError(fmt::format("`{}` is swept twice", excerpt(values[0].name)),
                       "give all its values to one --sweep");
    first.constants.push_back(values[0]);
  }
  if (!sweeps.empty()) find_swept_parameters(first, defined, compilation);
  std::vector<SweepStep> steps(1);
  for (std::size_t i = 0; i < all.size(); ++i) {
    check_step_count(std::ssize(steps) * std::ssize(all[i]));
    for (Swept& swept : all[i]) swept.is_parameter = first.constants[i].is_parameter;
    for (const SweepStep& step : std::exchange(steps, {})) {
      for (const Swept& swept : all[i]) steps.emplace_back(step).constants.push_back(swept);
    }
  }
  return steps;
}

}  // namespace mkc
