// Each list of values becomes a constant, which the number of the state indexes.

#include "compiler/prism/exported.h"

#include <fmt/format.h>

namespace mkc::prism {
namespace {

template <class Items>
std::vector<Value> values_of(const Items& items) {
  std::vector<Value> values;
  values.reserve(items.size());
  for (const auto& item : items) values.emplace_back(item);
  return values;
}

}  // namespace

void add_exports(Exports exports, const Program& program, Scope& scope) {
  const Range range = program.origin;
  Names& names = program.environment->names;
  for (const Symbol& symbol : names.all()) {
    if (symbol.role == Role::Parameter) scope.add_parameter(symbol.name);
  }
  const auto table = [&](std::vector<Value> values) {
    // No question can spell this name.
    const Symbol& symbol =
        names.declare({fmt::format("table {}", names.count()), Role::Constant, {}, Value(std::move(values))});
    return branch(
        Syntax::Index, range,
        nodes(name(symbol.name, range), binary(name("state", range), "+", number(1, range), range)));
  };
  const auto add = [&](Form form, const std::string& text, Type type, Node node) {
    scope.attempt(range, [&] { scope.add_known({form, range, text}, {std::move(node), type, true}); });
  };
  scope.is_continuous = program.time == Time::Continuous;
  scope.has_one_start = program.start.has_value();
  scope.opens_doubles = false;
  for (Exports::Variable& variable : exports.variables) {
    const Type type = variable.values[0].truth() != nullptr ? Type::Bool : Type::Int;
    add(Form::Name, variable.name, type, table(std::move(variable.values)));
  }
  // As in PRISM, the first state is initial unless a file says otherwise.
  if (!exports.labels.contains("init")) {
    const Value& start = program.start ? program.start->value : program.states[0];
    std::vector<bool>& initial = exports.labels["init"];
    for (const Value& state : program.states) initial.push_back(compare(state, start) == 0);
  }
  for (const auto& [label, holds] : exports.labels) {
    std::vector<Value> values;
    for (const bool truth : holds) values.emplace_back(truth);
    add(Form::Text, label, Type::Bool, table(std::move(values)));
  }
  for (const Exports::Rewards& rewards : exports.rewards) {
    Earnings& earnings = scope.rewards.emplace_back(Earnings{rewards.name});
    const std::string stem =
        rewards.name.empty() ? fmt::format("reward_{}", scope.rewards.size()) : rewards.name;
    if (!rewards.in_state.empty()) earnings.in_state = scope.define(stem, table(values_of(rewards.in_state)));
    if (!rewards.on_moves.empty())
      earnings.on_moves =
          scope.define(earnings.in_state ? stem + "_on_moves" : stem, table(values_of(rewards.on_moves)));
  }
}

}  // namespace mkc::prism
