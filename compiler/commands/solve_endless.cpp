#include <fmt/format.h>

#include "compiler/commands/chain_results.h"
#include "compiler/commands/solve.h"

namespace mkc {
namespace {

Quantity masses_named(std::string name, const std::string& title, EndlessLaw::Masses masses) {
  return {.key = "stationary",
          .name = std::move(name),
          .label = title,
          .title = title,
          .symbol = "Ψ(@)",
          .index = Quantity::Index::State,
          .values = std::move(masses.values),
          .label_at = [labels = std::move(masses.labels)](std::size_t i) {
            return Phrase(Phrase::Kind::Label, labels[i]);
          }};
}

}  // namespace

Results endless_results(const Program& program, EndlessLaw law, bool in_floats) {
  Results results = results_on(program,
                               fmt::format("Stationary distribution: no bound on {}{}.", law.counters,
                                           program.time == Time::Continuous ? ", in continuous time" : ""),
                               program.parameters.names());
  add_stability(results, law.facts);
  results.add(masses_named("stationary", "", std::move(law.core)));
  for (EndlessLaw::Formulas& formulas : law.tails) {
    const std::string key = &formulas == law.tails.data() ? "tail" : "lower_tail";
    Section& tail = results.add(Section{.key = key});
    tail.add(Fact{"counter", formulas.variable});
    tail.add(Fact{formulas.falls ? "to" : "from", formulas.first});
    std::vector<std::string> variables = program.parameters.names();
    variables.push_back(formulas.variable);
    const std::string title =
        fmt::format("For {} {} {}", formulas.variable, formulas.falls ? "<=" : ">=", formulas.first);
    tail.add(masses_named(key, title, std::move(formulas))).variables = std::move(variables);
  }
  if (law.rest)
    results.add(Quantity{.key = "rest", .name = "rest", .label = "All other states", .values = {*law.rest}});
  results.has_one_error = in_floats;
  return results;
}

}  // namespace mkc
