#include "compiler/prism/network.h"

#include <fmt/format.h>

namespace mkc::prism {
namespace {

std::int64_t integer_of(const Node& node, Evaluator& evaluator) {
  constexpr std::int64_t kLargest = (std::int64_t{1} << 61U) - 1;
  const Value value =
      evaluator.arithmetic().integer({evaluator.evaluate(node), node.range}, "a bound or an initial value");
  if (value.number().abs() > kLargest)
    fail("range-too-wide", node.range, "a variable must be less than 2^61 in size");
  return *value.small();
}

void add_variable(const Modules::Variable& written, Evaluator& evaluator, Network& network) {
  Network::Variable& variable = network.variables.emplace_back(
      Network::Variable{.name = written.written, .is_truth = written.type == Type::Bool});
  if (written.low) {
    const Formulas& formulas = evaluator.arithmetic().formulas();
    if (formulas.infinite(evaluator.evaluate(*written.low)) >= 0)
      variable.low = integer_of(*written.low, evaluator);
    if (formulas.infinite(evaluator.evaluate(*written.high)) <= 0)
      variable.high = integer_of(*written.high, evaluator);
  }
  const std::string range = fmt::format("{}..{}", variable.low, variable.high);
  if (variable.high < variable.low)
    fail("no-states", written.range, fmt::format("the range {} of `{}` is empty", range, variable.name));
  const std::int64_t start = network.start.emplace_back(integer_of(written.start, evaluator));
  if (start < variable.low || start > variable.high)
    fail("not-a-state", written.start.range,
         fmt::format("`{}` starts at {}, which is outside its range {}", variable.name, start, range));
}

}  // namespace

Network network_of(const Modules& modules, Declarations& declared, Scope& scope) {
  const auto code_of = [&](const Node& node) { return declared.evaluator.resolved(node); };
  Network network;
  for (const Modules::Variable& variable : modules.variables)
    scope.attempt(variable.range, [&] { add_variable(variable, declared.evaluator, network); });
  if (!modules.variables.empty()) network.first_slot = declared.names.find(modules.variables[0].name)->index;
  if (modules.initial)
    scope.attempt(modules.initial->range, [&] { network.initial = code_of(*modules.initial); });
  for (const Modules::Group& group : modules.groups) {
    std::vector<Network::Command>& commands = network.groups.emplace_back();
    for (const Modules::Command& written : group.commands) {
      scope.attempt(written.range, [&] {
        Network::Command& command =
            commands.emplace_back(Network::Command{code_of(written.guard), {}, written.range});
        for (const auto& [weight, writes] : written.branches) {
          Network::Branch& branch = command.branches.emplace_back(Network::Branch{code_of(weight)});
          branch.is_named = weight.kind == Syntax::Name;
          for (const Modules::Write& write : writes)
            branch.writes.push_back({write.variable, code_of(write.value), write.range});
        }
      });
    }
  }
  for (const Modules::Channel& channel : modules.channels) network.channels.push_back(channel.groups);
  return network;
}

}  // namespace mkc::prism
