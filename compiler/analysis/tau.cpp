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

bool is_before_tau(Analysis& analysis, Vertex vertex) {
  const ImageWalk* images = analysis.images_for_tau();
  return images != nullptr ? images->state_of[vertex] == kNoVertex : !analysis.green().in_ideal(vertex);
}

}  // namespace

const LabelledGraph& graph_of_tau(Analysis& analysis) {
  const ImageWalk* images = analysis.images_for_tau();
  return images != nullptr ? images->graph : analysis.semigroup().right;
}

WeightedGraph stopped_walk(Analysis& analysis) {
  std::vector<Vertex> outside;
  for (Vertex element = 0; element < graph_of_tau(analysis).size(); ++element) {
    if (is_before_tau(analysis, element)) outside.push_back(element);
  }
  return {stopped_action(graph_of_tau(analysis), outside), analysis.alphabet().probabilities};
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
      precision_(precision),
      images_(analysis.images_for_tau()),
      walk_(graph_of_tau(analysis), analysis.alphabet().probabilities),
      of_images_(images_ != nullptr ? Components(walk_) : Components()),
      system_(walk_, images_ != nullptr ? of_images_ : analysis.green().r_classes,
              closed_as_sinks(images_ != nullptr ? of_images_ : analysis.green().r_classes),
              analysis.budget(), precision) {}

template <class Number>
typename LinearSystem<Number>::SparseVector MeanTau<Number>::visits_outside() {
  if (visits_.empty()) {
    visits_ = system_.solve({{kRoot, Precision().number<Number>(1)}});
    analysis_.budget().plan().record(Method::Sweep, walk_.size(), [&] {
      return fmt::format("Swept the {}, of {}, for the visits before tau{}.",
                         images_ != nullptr ? "graph of the images" : "right Cayley graph",
                         counted(walk_.size(), "vertex", "vertices"),
                         kIsExact<Number> ? ", and tested them at two hashed points" : "");
    });
  }
  typename LinearSystem<Number>::SparseVector outside;
  for (Vertex element = 0; element < visits_.size(); ++element) {
    if (is_before_tau(analysis_, element)) outside.emplace_back(element, visits_[element]);
  }
  return outside;
}

template <class Number>
Number MeanTau<Number>::overall() {
  std::vector<Number> terms;
  for (auto& [element, visits] : visits_outside()) terms.push_back(std::move(visits));
  return sum(terms);
}

// Let D(s) be the sum, over all times, of the chance that the walk ends in s and has not yet done so. Then
// D (1 - P) is the stationary distribution less that of the first single image, and D sums to E[tau].
template <class Number>
std::vector<Number> MeanTau<Number>::given_the_end_of_images() {
  Number excess = overall();
  Budget& budget = analysis_.budget();
  const Chain& chain = analysis_.stepping_chain();
  const WeightedGraph steps = chain.within(chain.classes[0]);
  const std::vector<Number> masses = stationary_masses<Number>(steps, precision_, budget);
  if constexpr (kIsExact<Number>) test_masses(steps, masses, budget);
  std::vector<Number> sources = masses;
  for (Vertex image = 0; image < visits_.size(); ++image) {
    if (images_->state_of[image] == kNoVertex) continue;
    Number& own = sources[chain.components.position(images_->state_of[image])];
    own = own - visits_[image];
  }
  // The likeliest state is held at 0, so that floats lose the least.
  const auto size_of = [](const Number& mass) {
    if constexpr (kIsExact<Number>) {
      return Ball(mass.coefficient()).log2_size();
    } else {
      return mass.log2_size();
    }
  };
  const auto root = static_cast<Vertex>(std::ranges::max_element(masses, {}, size_of) - masses.begin());
  const auto place_of = [&](Vertex state) {
    return state == root ? kNoVertex : Vertex(state - (state > root ? 1 : 0));
  };
  std::vector<Vertex> others;
  Sparse<Number> given;
  for (Vertex state = 0; state < steps.size(); ++state) {
    if (state == root) continue;
    others.push_back(state);
    if (!sources[state].is_zero()) given.emplace_back(place_of(state), sources[state]);
  }
  const WeightedGraph rooted = steps.with_outside(others, place_of);
  const Components components(rooted);
  const std::vector<Number> lags =
      LinearSystem<Number>(rooted, components, closed_as_sinks(components), budget, precision_).solve(given);
  excess = excess - sum(std::span(lags).first(others.size()));
  std::vector<Number> result(masses.size(), excess);
  for (const Vertex state : others) result[state] = excess + lags[place_of(state)] / masses[state];
  return result;
}

template <class Number>
std::vector<Number> MeanTau<Number>::given_the_end() {
  if (images_ != nullptr) return given_the_end_of_images();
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
