#include "compiler/program/weights.h"

#include <fmt/format.h>

#include "runtime/algebra/formula_printer.h"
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
  return Domain(std::move(weights));
}

Diagnostic never_positive(const Program& program, std::string cause) {
  return error("never-positive", program.origin,
               fmt::format("no values of the parameters make all the {} positive{}",
                           program.time == Time::Discrete ? "probabilities" : "rates",
                           program.parameters.where_fixed()),
               std::move(cause));
}

void check_domain(const Program& program, const WeightedGraph& transitions) {
  if (program.parameters.names().empty()) return;
  const Domain domain = domain_of(program, formulas_on_edges(transitions));
  if (domain.is_empty())
    throw InputError(never_positive(program, cause_of_emptiness(domain.conditions(), program.parameters)));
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
