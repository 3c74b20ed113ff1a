#include "compiler/elaborate/bindings.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/elaborate/declarations.h"
#include "runtime/algebra/calculus.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Definitions = std::vector<std::optional<RationalFunction>>;

[[noreturn]] void fail_unknown(const std::string& name, const std::vector<std::string>& parameters,
                               const Names* names) {
  const Symbol* symbol = names != nullptr ? names->find(name) : nullptr;
  const std::string listing = parameters.empty() ? "this chain has no parameters"
                                                 : "the parameters are " + excerpt(joined(parameters, ", "));
  throw UsageError(fmt::format("--at names `{}`, which is not a parameter", excerpt(name)),
                   symbol != nullptr && symbol->role == Role::Constant
                       ? "it is a constant, so write -D in place of --at"
                       : did_you_mean(name, {}, parameters, listing).text);
}

/// What `values` say of each parameter, in a field where all are open.
Definitions read_definitions(const std::vector<std::string>& parameters, std::span<const Binding> values,
                             const Names* names, Budget& budget) {
  Definitions definitions(parameters.size());
  if (values.empty()) return definitions;
  const Source none("", "");
  Declarations scope(none, budget);
  for (const std::string& name : parameters)
    scope.names.declare({name, Role::Parameter, {}, Value(scope.formulas.add_parameter(name))});
  for (std::uint32_t i = 0; names != nullptr && i < names->count(); ++i) {
    const Symbol& symbol = names->all()[i];
    if (symbol.role == Role::Constant && symbol.value.is_number())
      scope.names.declare({symbol.name, Role::Constant, {}, symbol.value});
  }
  std::vector<RationalFunction> variables;
  for (const auto& [name, node, step] : values) {
    const Symbol* symbol = scope.names.find(name);
    if (symbol == nullptr || symbol->role != Role::Parameter) fail_unknown(name, parameters, names);
    try {
      const Value value =
          scope.evaluator.arithmetic().number_or_formula({scope.evaluator.evaluate(node), {}}, "the value");
      if (!value.is_number() && variables.empty())
        variables = variables_of(std::make_shared<FunctionField>(parameters, budget));
      definitions[symbol->order] = FormulaValues(scope.formulas, variables)(value);
    } catch (const InputError& failure) {
      throw UsageError(fmt::format("in `--at {}`: {}", name, failure.what()),
                       "write a number, such as 1/3 or 0.25, or a formula in other parameters");
    }
  }
  return definitions;
}

}  // namespace

std::vector<RationalFunction> bind_parameters(const std::vector<std::string>& parameters,
                                              std::span<const Binding> values, Parameters& bound,
                                              Budget& budget, const Names* names) {
  const Definitions definitions = read_definitions(parameters, values, names, budget);
  std::vector<std::string> open;
  std::vector<FactorId> waiting;
  for (FactorId i = 0; i < parameters.size(); ++i)
    definitions[i] ? waiting.push_back(i) : open.push_back(parameters[i]);
  bound.field = std::make_shared<FunctionField>(std::move(open), budget);
  std::vector<RationalFunction> point(parameters.size());
  for (FactorId i = 0, next = 0; i < point.size(); ++i) {
    if (!definitions[i]) point[i] = RationalFunction::variable(bound.field, next++);
  }
  while (!waiting.empty()) {
    const auto ready = std::ranges::find_if(waiting, [&](FactorId i) {
      return definitions[i]->is_number() ||
             std::ranges::none_of(waiting, [&](FactorId other) { return mentions(*definitions[i], other); });
    });
    if (ready == waiting.end())
      throw UsageError(
          fmt::format("the value of `{}` in --at goes round in a circle", parameters[waiting[0]]),
          "leave one of the parameters that it depends on open");
    try {
      point[*ready] = composed(*definitions[*ready], point);
    } catch (const DivisionByZero&) {
      throw UsageError(fmt::format("in `--at {}`: division by zero", parameters[*ready]));
    }
    waiting.erase(ready);
  }
  for (std::size_t i = 0; i < point.size(); ++i) {
    if (definitions[i]) bound.fixed.emplace_back(parameters[i], point[i]);
  }
  return point;
}

}  // namespace mkc
