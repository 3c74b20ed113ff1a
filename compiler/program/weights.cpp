#include "compiler/program/weights.h"

#include <fmt/format.h>

#include "runtime/algebra/formula_printer.h"
#include "runtime/decision/conditions.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// Names a few conditions of an empty domain that leave it empty by themselves.
std::string cause_of_emptiness(std::vector<RationalFunction> kept, const Parameters& parameters) {
  constexpr int kMostTries = 200;
  int tries = 0;
  for (auto run = std::ssize(kept) / 2; run > 0; run /= 2) {
    for (auto end = std::ssize(kept); end > 0 && ++tries <= kMostTries; end -= run) {
      std::vector<RationalFunction> fewer = kept;
      fewer.erase(fewer.begin() + std::max(end, run) - run, fewer.begin() + end);
      if (Domain(fewer).is_empty()) kept = std::move(fewer);
    }
  }
  std::vector<std::string> texts;
  for (const RationalFunction& weight : kept) texts.push_back(to_string(parameters.simplified(weight)));
  return kept.size() == 1
             ? fmt::format("{} is never positive", excerpt(texts[0]))
             : fmt::format("these are never positive together: {}", excerpt(joined(texts, ", ")));
}

Constraint constraint_on_shares(const Assumption& assumption, const Parameters& parameters) {
  const Constraint constraint = constraint_of(assumption.condition);
  if (!parameters.assumed) return constraint;
  const std::vector<RationalFunction> shares = parameters.shares();
  return constraint.mapped([&](const RationalFunction& value) { return composed(value, shares); });
}

/// Under assumptions it is worth asking Z3, unless a sample settles it.
bool leaves_nothing(const Domain& domain, const Parameters& parameters) {
  return domain.is_empty() ||
         (!parameters.assumptions.empty() && domain.samples(parameters.field).empty() && domain.excludes({}));
}

/// Fails at the first assumption that leaves nothing of `domain`, unless the weights alone leave nothing.
void blame_assumption(const Program& program, const Domain& domain) {
  const Parameters& parameters = program.parameters;
  const std::vector<std::string> texts = parameters.assumption_texts();
  std::vector<RationalFunction> weights = domain.conditions();
  for (const Assumption& own : parameters.assumptions) {
    for (const Domain alone = Domain().assuming(constraint_on_shares(own, parameters));
         const RationalFunction& value : alone.conditions()) {
      if (const auto found = std::ranges::find(weights, value); found != weights.end()) weights.erase(found);
    }
  }
  Domain rest = Domain(weights).with_times(domain.times());
  if (leaves_nothing(rest, parameters)) return;
  for (std::size_t i = 0; i < texts.size(); ++i) {
    const Constraint own = constraint_on_shares(parameters.assumptions[i], parameters);
    if (!leaves_nothing(rest = rest.assuming(own), parameters)) continue;
    std::vector<std::string> causes;
    if (!leaves_nothing(Domain().assuming(own), parameters)) {
      if (!weights.empty())
        causes.push_back(fmt::format("the {} must be positive",
                                     program.time == Time::Discrete ? "probabilities" : "rates"));
      if (!domain.times().variables.empty()) causes.emplace_back("a time is not negative");
      for (std::size_t j = 0; j < i; ++j) causes.push_back(texts[j] + " is assumed");
    }
    fail("empty-domain", parameters.assumptions[i].range,
         fmt::format("the assumption {} leaves no values for the parameters{}", excerpt(texts[i]),
                     parameters.where_fixed()),
         causes.empty() ? "it contradicts itself" : excerpt(joined(causes, ", and ")));
  }
}

/// Probabilities sum to 1, so the formulas among them need a share, however hard their signs are to find.
template <class Row>
void check_share_of_formulas(const Program& program, const Row& for_each_probability) {
  Rational taken;
  const RationalFunction* formula = nullptr;
  for_each_probability([&](const RationalFunction& value) {
    if (!value.is_number()) formula = &value;
    if (value.is_number()) taken += value.coefficient();
  });
  if (program.time == Time::Continuous || formula == nullptr || taken < 1) return;
  throw InputError(
      never_positive(program, fmt::format("the numbers beside {} already sum to {}",
                                          excerpt(to_string(*formula)), excerpt(taken.to_string()))));
}

}  // namespace

std::vector<RationalFunction> formulas_on_edges(const WeightedGraph& graph) {
  std::vector<bool> is_used(graph.weights().size());
  for (Vertex from = 0; from < graph.size(); ++from) {
    for (const WeightId weight : graph.weight_ids(from)) is_used[weight] = true;
  }
  std::vector<RationalFunction> formulas;
  for (WeightId id = 0; id < is_used.size(); ++id) {
    if (is_used[id] && !graph.weights()[id].is_number()) formulas.push_back(graph.weights()[id]);
  }
  return formulas;
}

Domain domain_of(const Program& program, std::vector<RationalFunction> weights) {
  for (const RationalFunction& probability : program.alphabet.probabilities)
    weights.push_back(probability * program.parameters.total_weight);
  if (program.parameters.assumed && !program.has_generators())
    weights.push_back(program.parameters.total_weight);
  Constraint assumed;
  for (const Assumption& own : program.parameters.assumptions)
    assumed.parts.push_back(constraint_on_shares(own, program.parameters));
  Domain domain(std::move(weights));
  return assumed.parts.empty() ? domain : domain.assuming(assumed);
}

Diagnostic never_positive(const Program& program, std::string cause) {
  return error("never-positive", program.origin,
               fmt::format("no values of the parameters make all the {} positive{}",
                           program.time == Time::Discrete ? "probabilities" : "rates",
                           program.parameters.where_fixed()),
               std::move(cause));
}

void check_domain(const Program& program, const Domain& domain) {
  if (!leaves_nothing(domain, program.parameters)) return;
  if (!program.parameters.assumptions.empty()) blame_assumption(program, domain);
  throw InputError(never_positive(program, cause_of_emptiness(domain.conditions(), program.parameters)));
}

void check_domain(const Program& program, const WeightedGraph& transitions) {
  if (program.parameters.names().empty()) return;
  check_domain(program, domain_of(program, formulas_on_edges(transitions)));
  check_share_of_formulas(program, [&](const auto& visit) {
    for (const RationalFunction& probability : program.alphabet.probabilities) visit(probability);
  });
  for (Vertex from = 0; from < transitions.size(); ++from) {
    check_share_of_formulas(program, [&](const auto& visit) {
      for (const WeightId weight : transitions.weight_ids(from)) visit(transitions.weights()[weight]);
    });
  }
}

}  // namespace mkc
