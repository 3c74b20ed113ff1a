#include "compiler/chain/counters.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "runtime/support/text.h"

namespace mkc {
namespace {

bool add_differences(const Value& from, const Value& to, StatePath& path, Stride& stride) {
  if (from.list() == nullptr || to.list() == nullptr) {
    constexpr std::int64_t kLongestStep = 1 << 30;
    std::int64_t step = 0;
    if (from.small() == nullptr || to.small() == nullptr) return compare(from, to) == 0;
    if (__builtin_sub_overflow(*to.small(), *from.small(), &step) || step > kLongestStep ||
        step < -kLongestStep)
      return false;
    if (step != 0) stride.emplace_back(path, step);
    return true;
  }
  const std::vector<Value>& items = from.list()->items;
  if (items.size() != to.list()->items.size()) return false;
  for (path.push_back(0); path.back() < items.size(); ++path.back()) {
    if (!add_differences(items[path.back()], to.list()->items[path.back()], path, stride)) return false;
  }
  path.pop_back();
  return true;
}

}  // namespace

const Value* part_at(const Value& state, const StatePath& path) {
  const Value* part = &state;
  for (const std::uint32_t place : path) {
    if (part->list() == nullptr || place >= part->list()->items.size()) return nullptr;
    part = &part->list()->items[place];
  }
  return part;
}

Value with_part(const Value& state, std::span<const std::uint32_t> path, const Value& part) {
  if (path.empty()) return part;
  std::vector<Value> items = state.list()->items;
  items[path[0]] = with_part(items[path[0]], path.subspan(1), part);
  return Value(std::move(items));
}

std::string name_of_part(const Program& program, const StatePath& path) {
  if (const Network* network = program.network()) return network->variables[path[0]].name;
  const std::optional<Code>& pattern = program.environment->interpreter.state_pattern();
  const Code* part = pattern && !path.empty() ? &*pattern : nullptr;
  std::size_t depth = 0;
  for (; part != nullptr && depth < path.size() && path[depth] < part->operands.size(); ++depth)
    part = &part->operands[path[depth]];
  if (part == nullptr || part->instruction == Instruction::List) depth = 0;
  std::string name = "state";
  for (const Symbol& symbol : program.environment->names.all()) {
    if (symbol.role == Role::CurrentState &&
        symbol.index == (depth > 0 ? part->index : Interpreter::kStateSlot))
      name = symbol.name;
  }
  for (; depth < path.size(); ++depth) name += fmt::format("[{}]", path[depth] + 1);
  return name;
}

std::optional<Stride> stride_between(const Value& from, const Value& to) {
  StatePath path;
  Stride stride;
  if (!add_differences(from, to, path, stride) || stride.empty()) return {};
  return stride;
}

Stride scaled(Stride stride, std::int64_t factor) {
  for (auto& [counter, step] : stride) step *= factor;
  return stride;
}

Stride shortest(Stride stride) {
  std::int64_t divisor = 0;
  for (const auto& [counter, step] : stride) divisor = std::gcd(divisor, step);
  if (stride[0].second < 0) divisor = -divisor;
  for (auto& [counter, step] : stride) step /= divisor;
  return stride;
}

Value shifted(const Value& state, const Stride& stride, const Value& times, const Arithmetic& arithmetic) {
  Value result = state;
  for (const auto& [counter, step] : stride) {
    const Value* part = part_at(state, counter);
    if (part == nullptr || !part->is_integer())
      throw Irregular({}, "some states have only a part of the counter");
    const Value growth = arithmetic.apply(Operator::Multiply, {Value(step), {}}, {times, {}});
    result = with_part(result, counter, arithmetic.apply(Operator::Add, {*part, {}}, {growth, {}}));
  }
  return result;
}

std::optional<std::size_t> first_passed(std::span<const Bound> bounds, const Value& state) {
  for (std::size_t i = 0; i < bounds.size(); ++i) {
    const Value* part = part_at(state, bounds[i].counter);
    if (part == nullptr || !part->is_integer()) continue;
    if (part->small() == nullptr || *part->small() < bounds[i].low || *part->small() > bounds[i].high)
      return i;
  }
  return {};
}

std::string names_of_counters(const Program& program, std::span<const Stride> strides) {
  std::vector<StatePath> paths;
  for (const Stride& stride : strides) {
    for (const auto& [counter, step] : stride) paths.push_back(counter);
  }
  std::ranges::sort(paths);
  paths.erase(std::unique(paths.begin(), paths.end()), paths.end());
  std::string names;
  for (const StatePath& path : paths) {
    names += names.empty() ? "" : &path == &paths.back() ? " and " : ", ";
    names += fmt::format("`{}`", name_of_part(program, path));
  }
  return names;
}

std::string how_to_bound(const Program& program, const Stride& stride) {
  for (const Symbol& symbol : program.environment->names.all()) {
    if (symbol.role == Role::Constant && program.environment->formulas.infinite(symbol.value) != 0)
      return fmt::format("give `{0}` a finite value, as in -D {0}=100", symbol.name);
  }
  const std::string name = name_of_part(program, stride[0].first);
  const bool rises = stride[0].second > 0;
  const std::string guard = name + (rises ? " < 100" : " > -100");
  const std::string_view verb = rises ? "raises" : "lowers";
  if (program.network() != nullptr)
    return fmt::format("add `{}` to the guard of each command that {} it", guard, verb);
  if (program.acting() != nullptr)
    return fmt::format(
        "stop it in each action that {} it, as in `{}`", verb,
        fmt::format("{}({} {} 1, {})", rises ? "min" : "max", name, rises ? '+' : '-', rises ? 100 : -100));
  return fmt::format("end each rule that {} it with `if {}`", verb, guard);
}

Endless::Endless(const Program& program, Stride proved)
    : InputError(error(
          "endless", program.origin,
          fmt::format("this needs a finite chain, but {} {} no bound",
                      names_of_counters(program, {&proved, 1}), proved.size() > 1 ? "have" : "has"),
          "`query` and `solve` take it as it is; for a finite chain, " + how_to_bound(program, proved))),
      stride(std::move(proved)) {}

}  // namespace mkc
