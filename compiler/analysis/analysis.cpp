#include "compiler/analysis/analysis.h"

#include <fmt/core.h>

#include <algorithm>
#include <functional>

#include "compiler/model/bindings.h"
#include "compiler/syntax/diagnostic.h"
#include "runtime/markov/random_letters.h"
#include "runtime/semigroup/froidure_pin.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

void check_letters(std::uint64_t letters, const Budget& budget) {
  budget.check(Limit::Steps, 2 * letters,
               [&] { return "the words to be written have " + counted(letters, "letter"); });
}

}  // namespace

void check_spellable(const ShortlexTree& tree, const Budget& budget) {
  std::uint64_t letters = 0;
  for (const std::uint32_t length : tree.word_lengths()) letters += length;
  check_letters(letters, budget);
}

void Analysis::derive_letters() {
  RandomLetters letters = timings_("letters", [&] { return random_letters(model_.diagram, budget_); });
  Alphabet derived{.probabilities = std::move(letters.probabilities)};
  for (Letter letter = 0; letter < letters.action.letters(); ++letter) {
    derived.names.push_back(fmt::format("f_{}", letter + 1));
    derived.variables.push_back(fresh_name("x_" + derived.names.back(), model_.parameters()));
  }
  alphabet_ = std::move(derived);
  action_ = std::move(letters.action);
}

const Alphabet& Analysis::alphabet() {
  if (model_.kind != ChainKind::Diagram) return model_.alphabet;
  if (!alphabet_) derive_letters();
  return *alphabet_;
}

Vertex Analysis::place_in_ideal(Vertex element) {
  const std::vector<Vertex>& ideal = green().ideal;
  return static_cast<Vertex>(std::lower_bound(ideal.begin(), ideal.end(), element) - ideal.begin());
}

const LabelledGraph& Analysis::action() {
  if (model_.kind == ChainKind::Acting) return model_.action;
  if (model_.kind == ChainKind::Diagram) alphabet();
  if (action_) return *action_;
  const std::vector<Vertex>& ideal = green().ideal;
  const LabelledGraph& left = semigroup().left;
  std::vector<Vertex> position(left.size());
  for (Vertex state = 0; state < ideal.size(); ++state) position[ideal[state]] = state;
  action_.emplace(left.letters(), static_cast<Vertex>(ideal.size()));
  for (Vertex state = 0; state < ideal.size(); ++state) {
    for (Letter a = 0; a < left.letters(); ++a)
      action_->set_target(state, a, position[left.target(ideal[state], a)]);
  }
  return *action_;
}

const Semigroup& Analysis::semigroup() {
  if (!semigroup_) {
    semigroup_ = timings_("semigroup", [&] {
      return is_presented() ? enumerate(model_.presentation, budget_) : froidure_pin(action(), budget_);
    });
  }
  return *semigroup_;
}

const Green& Analysis::green() {
  if (!green_) green_ = timings_("green", [&] { return Green(semigroup()); });
  return *green_;
}

const Chain& Analysis::chain() {
  if (chain_) return *chain_;
  return chain_.emplace(timings_("chain", [&] {
    Chain made{model_.kind == ChainKind::Diagram ? model_.diagram
                                                 : WeightedGraph(action(), alphabet().probabilities)};
    made.components = Components(made.transitions);
    made.classes = closed_classes(made.transitions, made.components);
    return made;
  }));
}

bool Analysis::is_numeric() const {
  const std::vector<RationalFunction>& letters = model_.alphabet.probabilities;
  return model_.diagram.is_numeric() &&
         std::all_of(letters.begin(), letters.end(), std::mem_fn(&RationalFunction::is_number));
}

const std::vector<std::string>& Analysis::labels() {
  if (!is_presented()) return model_.states;
  if (labels_) return *labels_;
  const std::vector<std::uint32_t> lengths = semigroup().tree.word_lengths();
  std::uint64_t letters = 0;
  for (const Vertex element : green().ideal) letters += lengths[element];
  check_letters(letters, budget_);
  labels_.emplace();
  for (const Vertex element : green().ideal) labels_->push_back(label_of_element(element));
  return *labels_;
}

std::string Analysis::label_of_element(Vertex element) {
  const Semigroup& s = semigroup();
  return element == s.identity ? "1" : element == s.zero ? "0" : alphabet().spell_vertex(s.tree, element);
}

std::vector<Vertex> Analysis::images(std::optional<Vertex> state) {
  std::vector<Vertex> result = green().ideal;
  if (!state && is_presented()) {
    for (Vertex i = 0; i < result.size(); ++i) result[i] = i;
    return result;
  }
  budget_.spend(Limit::Work, 4 * std::uint64_t{semigroup().size()} * semigroup().letters(),
                "S was acting on each closed class");
  const std::vector<Vertex> all = images_of(state ? *state : *model_.start, semigroup(), action());
  for (Vertex& element : result) element = all[element];
  return result;
}

Vertex Analysis::state_named(std::string_view flag, const std::string& text) {
  std::string label = text;
  if (!is_presented() && !model_.has_text_labels) std::erase(label, ' ');
  const auto found = std::find(labels().begin(), labels().end(), label);
  if (found != labels().end()) return static_cast<Vertex>(found - labels().begin());
  if (is_presented()) {
    const Vertex element = semigroup().right.follow(kRoot, read_word(flag, text, alphabet().names, budget_));
    if (green().in_ideal(element)) return place_in_ideal(element);
  }
  throw UsageError(
      fmt::format("{} names `{}`, which is not a state", flag, excerpt(text)),
      did_you_mean(label, {}, labels(), fmt::format("the first state is `{}`", excerpt(labels()[0]))).text);
}

}  // namespace mkc
