// Each step of the walk before tau is a visit outside K(S), so E[tau] is the sum of the expected visits.
// Starting the walk afresh from each of those visits counts every path once for each of its steps, which
// splits E[tau] by where the walk ends.

#include "compiler/analysis/tau.h"

#include <fmt/format.h>

#include "compiler/analysis/routes.h"
#include "runtime/expression/expression.h"
#include "runtime/markov/final_test.h"
#include "runtime/markov/steps.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// Every divisor in these is a sum over paths, so it can only vanish if the probabilities cancel.
std::vector<RationalFunction> at_probabilities(std::span<const Expression> expressions,
                                               const Alphabet& alphabet) {
  try {
    return Expression::evaluate(expressions, alphabet.probabilities);
  } catch (const DivisionByZero&) {
    throw Cancellation();
  }
}

}  // namespace

WeightedGraph stopped_walk(Analysis& analysis) {
  std::vector<Vertex> outside;
  for (Vertex element = 0; element < analysis.semigroup().right.size(); ++element) {
    if (!analysis.green().in_ideal(element)) outside.push_back(element);
  }
  return {stopped_action(analysis.semigroup().right, outside), analysis.alphabet().probabilities};
}

std::vector<RationalFunction> tail_of_tau(Analysis& analysis, std::uint32_t steps) {
  const WeightedGraph stopped = stopped_walk(analysis);
  // For each vertex, the chance that a walk from it stays outside K(S) for t steps.
  Steps<FunctionSteps> survival(stopped, stopped.weights().all(), Direction::Backward,
                                std::vector<RationalFunction>(stopped.size(), 1));
  survival.now().back() = 0;
  std::vector<RationalFunction> tail{1};
  while (tail.size() <= steps) {
    analysis.budget().spend(Limit::Work, 100 * stopped.edge_count(), "the tail of tau was being followed");
    survival.advance();
    tail.push_back(survival.now()[kRoot]);
  }
  // The test takes the steps again, for minus the chance of having arrived.
  std::vector<Snapshot<RationalFunction>> arrivals;
  Table<RationalFunction> arrived(1);
  for (RationalFunction& chance : tail) {
    arrivals.push_back({std::ssize(arrivals), {{stopped.size() - 1, -1}}});
    arrived[0].push_back(chance - 1);
    chance = analysis.parameters().simplified(chance);
  }
  test_steps({stopped, Time::Discrete, {}, {&kRoot, 1}, {}, analysis.budget()}, arrivals, arrived);
  return tail;
}

template <class Number>
MeanTau<Number>::MeanTau(Analysis& analysis, Precision precision)
    : analysis_(analysis),
      walk_(analysis.semigroup().right, analysis.alphabet().probabilities),
      system_(walk_, analysis.green().r_classes, closed_as_sinks(analysis.green().r_classes),
              analysis.budget(), precision) {}

template <class Number>
typename LinearSystem<Number>::SparseVector MeanTau<Number>::visits_outside() {
  if (visits_.empty()) {
    visits_ = system_.solve({{kRoot, Precision().number<Number>(1)}});
    analysis_.budget().plan().record(Method::Sweep, walk_.size(), [&] {
      return fmt::format("Swept the right Cayley graph, of {}, for the visits before tau{}.",
                         counted(walk_.size(), "vertex", "vertices"),
                         kIsExact<Number> ? ", and tested them at two hashed points" : "");
    });
  }
  typename LinearSystem<Number>::SparseVector outside;
  for (Vertex element = 0; element < visits_.size(); ++element) {
    if (!analysis_.green().in_ideal(element)) outside.emplace_back(element, visits_[element]);
  }
  return outside;
}

template <class Number>
Number MeanTau<Number>::overall() {
  std::vector<Number> terms;
  for (auto& [element, visits] : visits_outside()) terms.push_back(std::move(visits));
  return sum(terms);
}

template <class Number>
std::vector<Number> MeanTau<Number>::given_the_end() {
  const std::vector<Vertex>& ideal = analysis_.green().ideal;
  const std::vector<Number> lengths = system_.solve(visits_outside());
  // Each element of K(S) is the constant map to one recurrent state.
  const std::vector<Vertex> states = analysis_.images(0);
  std::vector<Number> result(ideal.size());
  for (std::size_t i = 0; i < ideal.size(); ++i)
    result[analysis_.chain().components.position(states[i])] =
        lengths[ideal[i]] * inverse_of_positive(visits_[ideal[i]]);
  return result;
}

template class MeanTau<RationalFunction>;
template class MeanTau<Ball>;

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
  const std::vector<RationalFunction> values = at_probabilities(wanted, analysis.alphabet());
  const Parameters& parameters = analysis.parameters();
  ConditionalTau result{psi,
                        Expression::evaluate({&wanted.back(), 1}, letters.variables)[0],
                        parameters.simplified(values.back()),
                        {1}};
  const RationalFunction inverse = inverse_of_positive(values[steps]);
  RationalFunction shorter;
  for (std::uint32_t t = 0; t < steps; ++t) {
    shorter = shorter + values[t];
    result.at_least.push_back(parameters.simplified(1 - shorter * inverse));
  }
  return result;
}

}  // namespace mkc
