// Each step of the walk before tau is a visit outside K(S), so E[tau] is the sum of the expected visits.
// Starting the walk afresh from each of those visits counts every path once for each of its steps, which
// splits E[tau] by where the walk ends.

#include "compiler/analysis/tau.h"

#include <algorithm>

#include "runtime/expression/expression.h"
#include "runtime/markov/walk.h"

namespace mkc {
namespace {

Walk right_walk(Analysis& analysis) {
  return {{analysis.semigroup().right, analysis.alphabet().probabilities},
          analysis.green().r_classes,
          analysis.budget()};
}

LabelledGraph stopped_graph(const Semigroup& semigroup, const Green& green) {
  const auto last = static_cast<Vertex>(semigroup.right.size() - green.ideal.size());
  std::vector<Vertex> number(semigroup.right.size(), last);
  for (Vertex element = 0, next = 0; element < number.size(); ++element) {
    if (!green.in_ideal(element)) number[element] = next++;
  }
  LabelledGraph graph(semigroup.letters(), last + 1);
  for (Vertex from = 0; from < number.size(); ++from) {
    for (Letter a = 0; a < graph.letters(); ++a)
      graph.set_target(number[from], a, number[semigroup.right.target(from, a)]);
  }
  return graph;
}

}  // namespace

Tau::Tau(Analysis& analysis)
    : analysis_(analysis),
      stopped_(stopped_graph(analysis.semigroup(), analysis.green()), analysis.alphabet().probabilities) {}

const std::vector<RationalFunction>& Tau::visits() {
  if (visits_.empty()) {
    Walk walk = right_walk(analysis_);
    visits_ = walk.until_absorbed(walk.from(kRoot));
  }
  return visits_;
}

RationalFunction Tau::expected() {
  std::vector<RationalFunction> terms = visits();
  for (const Vertex element : analysis_.green().ideal) terms[element] = 0;
  return analysis_.model().simplified(sum(terms));
}

std::vector<std::pair<Vertex, RationalFunction>> Tau::expected_given() {
  const std::vector<Vertex>& ideal = analysis_.green().ideal;
  std::vector<RationalFunction> source = visits();
  for (const Vertex element : ideal) source[element] = 0;
  const std::vector<RationalFunction> lengths = right_walk(analysis_).until_absorbed(std::move(source));
  // Each element of K(S) is the constant map to one recurrent state.
  const std::vector<Vertex> states = analysis_.images(0);
  std::vector<std::pair<Vertex, RationalFunction>> result;
  for (std::size_t i = 0; i < ideal.size(); ++i) {
    result.emplace_back(states[i], analysis_.model().simplified(lengths[ideal[i]] / visits()[ideal[i]]));
  }
  std::sort(result.begin(), result.end(), [](const auto& a, const auto& b) { return a.first < b.first; });
  return result;
}

std::vector<RationalFunction> Tau::tail(std::uint32_t steps) const {
  // For each vertex, the chance that a walk from it stays outside K(S) for t steps.
  std::vector<RationalFunction> survival(stopped_.size(), 1);
  survival.back() = 0;
  std::vector<RationalFunction> result{1};
  std::vector<RationalFunction> terms;
  while (result.size() <= steps) {
    analysis_.budget().spend(Limit::Work, 100 * stopped_.edge_count(), "the tail of tau was being followed");
    std::vector<RationalFunction> next;
    for (Vertex from = 0; from < stopped_.size(); ++from) {
      terms.clear();
      stopped_.for_each_edge(
          from, [&](Vertex to, const RationalFunction& weight) { terms.push_back(weight * survival[to]); });
      next.push_back(sum(terms));
    }
    survival = std::move(next);
    result.push_back(analysis_.model().simplified(survival[kRoot]));
  }
  return result;
}

ConditionalTau conditional_tau(Analysis& analysis, const PathsForm& psi, const LetterField& letters,
                               std::uint32_t steps) {
  analysis.budget().check(Limit::Nesting, steps,
                          "each term of a power series builds on the one before; lower --steps");
  // GiNaC counts nothing, so its series is paid for beforehand.
  analysis.budget().spend(Limit::Work,
                          5'000 * std::uint64_t{steps} * steps * (1 + psi.function.powers().size()),
                          "the power series was too long");
  const auto count = static_cast<std::uint32_t>(letters.variables.size());
  const Expression whole = Expression::of(psi.function);
  std::vector<Expression> wanted = whole.homogeneous_parts(count, steps);
  wanted.push_back(whole);
  wanted.push_back(whole.euler_of_logarithm(count));
  const std::vector<RationalFunction> values =
      Expression::evaluate(wanted, analysis.alphabet().probabilities);
  const Model& model = analysis.model();
  ConditionalTau result{psi,
                        Expression::evaluate({&wanted.back(), 1}, letters.variables)[0],
                        model.simplified(values.back()),
                        {1}};
  const RationalFunction inverse = values[steps].inverse();
  RationalFunction shorter;
  for (std::uint32_t t = 0; t < steps; ++t) {
    shorter = shorter + values[t];
    result.at_least.push_back(model.simplified(1 - shorter * inverse));
  }
  return result;
}

}  // namespace mkc
