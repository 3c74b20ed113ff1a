#include "compiler/commands/sizes.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/algebra/calculus.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// What it takes to build a state, in operations.
constexpr double kStateCost = 5'000;

/// How often each pair of weights stands on opposite edges, or side by side in a short row. A weight paired
/// with itself stands alone.
std::map<std::pair<WeightId, WeightId>, std::size_t> pairs_of_weights(const WeightedGraph& graph) {
  constexpr std::size_t kShortRow = 5;
  constexpr std::size_t kMostPairs = 300;
  std::map<std::pair<WeightId, WeightId>, std::size_t> counts;
  const WeightedGraph back = graph.reversed();
  for (Vertex from = 0; from < graph.size() && counts.size() < kMostPairs; ++from) {
    if (graph.successors(from).size() > kShortRow) continue;
    for (const auto [to, weight] : graph.edges(from)) {
      ++counts[{weight, weight}];
      for (const WeightedGraph* side : {&graph, &back}) {
        for (const auto [other, second] : side->edges(from)) {
          if (to != from && other != from && weight < second && (side == &graph || other == to))
            counts[{weight, second}] += 2;
        }
      }
    }
  }
  return counts;
}

}  // namespace

Sizes::Sizes(Compilation& whole, std::string constant, std::int64_t first)
    : whole_(whole), constant_(std::move(constant)) {
  first_.constants = {{constant_, first}};
  take_step(first_, whole, {});
  if (first_.answers.size() > 1) {
    throw UsageError(fmt::format("`mkc guess` takes one question, and there are {}", first_.answers.size()),
                     fmt::format("give one after the file, such as '{}'", first_.names[0]));
  }
  notation_.emplace(first_.compilation->program().parameters.names(), constant_, whole.budget());
  record(first_);
}

// Under an assumed sum, the last parameter in it gives way to the others. Equal values are then held alike.
std::vector<RationalFunction> Sizes::images_of(const Parameters& parameters) const {
  const std::vector<std::string>& names = notation_->field()->variables();
  std::vector<RationalFunction> images;
  for (const std::string& name : parameters.names()) {
    const auto place = static_cast<FactorId>(std::ranges::find(names, name) - names.begin());
    images.push_back(place < notation_->size_variable()
                         ? RationalFunction::variable(notation_->field(), place)
                         : notation_->slot(0));
  }
  for (auto last = static_cast<FactorId>(images.size()); parameters.assumed && last-- > 0;) {
    if (!mentions(parameters.assumed->total, last)) continue;
    images[last] = 0;
    const RationalFunction rest = composed(parameters.assumed->total, images);
    images[last] = (1 - rest) / derivative(parameters.assumed->total, last).coefficient();
    break;
  }
  return images;
}

std::optional<std::string> Sizes::record(const SweepStep& step) {
  const AnswerTree& answer = step.answers.at(0);
  if (answer.shape != AnswerTree::Shape::Single) {
    throw UsageError(fmt::format("`{}` has several values, and a law is for one", excerpt(step.names[0])),
                     answer.shape == AnswerTree::Shape::List ? "pick one by its index, such as `wins[1]`"
                                                             : "pick one with `prob`");
  }
  Scalar value = answer.value;
  const Parameters& parameters = step.compilation->program().parameters;
  if (auto* function = std::get_if<RationalFunction>(&value); function != nullptr && !function->is_number()) {
    const std::vector<std::string>& names = notation_->field()->variables();
    for (FactorId i = 0; i < parameters.names().size(); ++i) {
      if (mentions(*function, i) && std::ranges::count(names, parameters.names()[i]) == 0)
        return parameters.names()[i];
    }
    *function = composed(*function, images_of(parameters));
    if (!function->is_number() && mentions(*function, notation_->size_variable() + 1))
      return parameters.names().back();
  }
  const auto work = static_cast<double>(step.compilation->budget().spent(Limit::Work));
  known_[step.constants[0].value.to_int64().value()] = {std::move(value), step.states,
                                                        1e6 + work + kStateCost * step.states};
  return {};
}

void Sizes::find_bases(Compilation& compilation) {
  constexpr std::size_t kMostBases = 6;
  WeightTable ratios;
  std::vector<std::pair<std::size_t, WeightId>> counts;
  const Budget::Trial trial(compilation.budget(),
                            {{Limit::States, 2'000}, {Limit::Elements, 20'000}, {Limit::Work, 50'000'000}});
  compilation.attempt([&] {
    const WeightedGraph& graph = compilation.analysis().chain().transitions;
    const std::vector<RationalFunction> images = images_of(compilation.program().parameters);
    if (std::ranges::count(images, notation_->slot(0)) > 0) return;
    for (const auto& [pair, count] : pairs_of_weights(graph)) {
      RationalFunction ratio =
          composed(pair.first == pair.second ? graph.weights()[pair.first]
                                             : graph.weights()[pair.first] / graph.weights()[pair.second],
                   images);
      // A base and its inverse give the same laws.
      const auto rank = [](const RationalFunction& base) {
        const std::string text = to_string(base);
        return std::tuple(base.is_number() && base.coefficient() < 1, text.size(), text);
      };
      if (rank(ratio.inverse()) < rank(ratio)) ratio = ratio.inverse();
      if (ratio == 1) continue;
      const WeightId id = ratios.intern(ratio);
      if (id == counts.size()) counts.emplace_back(0, id);
      counts[id].first += count;
    }
  });
  if (counts.empty()) return;
  std::ranges::stable_sort(counts, std::greater(), &std::pair<std::size_t, WeightId>::first);
  bases_.clear();
  for (std::size_t i = 0; i < std::min(counts.size(), kMostBases); ++i)
    bases_.push_back(ratios[counts[i].second]);
}

std::optional<std::string> Sizes::reach(std::int64_t n, double operations, std::uint64_t states) {
  if (known_.contains(n)) return {};
  SweepStep step;
  step.constants = {{constant_, n}};
  step.compilation = whole_.variant(step.where(), "");
  Diagnostics found;
  {
    const Budget::Trial trial(step.compilation->budget(), {{Limit::Work, work_units(operations)},
                                                           {Limit::States, states},
                                                           {Limit::Elements, 10 * states},
                                                           {Limit::Steps, work_units(operations / 20)}});
    if (!whole_.timings()("sweep", [&] { return try_step(step, {}, "", found); })) {
      const Diagnostic worst = std::ranges::min(found.sorted(), {}, &Diagnostic::severity);
      return worst.severity == Severity::Limit ? step.where() + " is out of reach"
                                               : step.where() + " has an error: " + worst.message;
    }
  }
  if (const std::optional<std::string> parameter = record(step))
    return fmt::format("the answer at {} has the new parameter {}", step.where(), *parameter);
  if (step.states <= 500 && known_.contains(n - 1)) find_bases(*step.compilation);
  return {};
}

}  // namespace mkc
