#include "compiler/analysis/analysis.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <set>

#include "compiler/analysis/derived_letters.h"
#include "compiler/elaborate/bindings.h"
#include "compiler/syntax/diagnostic.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/markov/uniformise.h"
#include "runtime/semigroup/froidure_pin.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

void check_letters(std::uint64_t letters, const Budget& budget) {
  budget.check(Limit::Steps, 2 * letters,
               [&] { return "the words to be written have " + counted(letters, "letter"); });
}

/// `{2 -> 1, 3 -> 1}`, on one line whatever the labels hold.
std::string map_of(const LabelledGraph& action, Letter letter, const StateStore& states) {
  std::vector<std::string> arrows;
  for (Vertex state = 0; state < action.size(); ++state) {
    const Vertex image = action.target(state, letter);
    if (image != state) arrows.push_back(states.label(state) + " -> " + states.label(image));
  }
  return on_one_line("{" + joined(arrows, ", ") + "}");
}

/// Left multiplication on K(S).
LabelledGraph action_on(const std::vector<Vertex>& ideal, const LabelledGraph& left) {
  std::vector<Vertex> position(left.size());
  for (Vertex state = 0; state < ideal.size(); ++state) position[ideal[state]] = state;
  LabelledGraph action(left.letters(), static_cast<Vertex>(ideal.size()));
  for (Vertex state = 0; state < ideal.size(); ++state) {
    for (Letter a = 0; a < left.letters(); ++a)
      action.set_target(state, a, position[left.target(ideal[state], a)]);
  }
  return action;
}

}  // namespace

void check_spellable(const ShortlexTree& tree, const Budget& budget) {
  std::uint64_t letters = 0;
  for (const std::uint32_t length : tree.word_lengths()) letters += length;
  check_letters(letters, budget);
}

void Analysis::derive_letters() {
  auto [letters, clock] = timings_("letters", [&] { return derived_letters(program_, chain(), budget_); });
  clock_ = clock;
  Alphabet derived{.probabilities = std::move(letters.probabilities)};
  for (Letter letter = 0; letter < letters.action.letters(); ++letter) {
    derived.names.push_back(fmt::format("f_{}", letter + 1));
    derived.variables.push_back(fresh_name("x_" + derived.names.back(), program_.parameters.names()));
  }
  derived_alphabet_ = std::move(derived);
  derived_action_ = std::move(letters.action);
}

const Alphabet& Analysis::alphabet() {
  if (!has_derived_letters()) return program_.alphabet;
  if (!derived_alphabet_) derive_letters();
  return *derived_alphabet_;
}

Vertex Analysis::place_in_ideal(Vertex element) {
  const std::vector<Vertex>& ideal = green().ideal;
  return static_cast<Vertex>(std::lower_bound(ideal.begin(), ideal.end(), element) - ideal.begin());
}

const LabelledGraph& Analysis::action() {
  if (!has_derived_letters()) return chain().action;
  alphabet();
  return derived_action_;
}

const Semigroup& Analysis::semigroup() {
  if (!semigroup_) {
    semigroup_ = timings_("semigroup", [&] {
      return is_presented() ? enumerate(program_.presented()->presentation, budget_)
                            : froidure_pin(action(), budget_);
    });
  }
  return *semigroup_;
}

const Green& Analysis::green() {
  if (!green_) green_ = timings_("green", [&] { return Green(semigroup()); });
  return *green_;
}

const ImageWalk* Analysis::images_for_tau() {
  constexpr std::uint64_t kFewElements = 5'000;
  constexpr std::uint64_t kAllowance = 1'000'000'000;
  if (std::exchange(has_tried_images_, true)) return image_walk_ ? &*image_walk_ : nullptr;
  if (is_presented() || !is_numeric() || !budget_.plan().allows(Method::Images)) return nullptr;
  const LabelledGraph& letters = action();
  const auto has_at_most = [&](std::uint64_t elements) {
    return budget_.attempt({{Limit::Elements, elements}}, [&] { semigroup(); }) &&
           semigroup().size() <= elements;
  };
  if (has_at_most(kFewElements) ||
      !budget_.attempt({{Limit::Work, kAllowance}}, [&] { image_walk_ = image_walk(letters, budget_); }))
    return nullptr;
  if (has_at_most(4 * std::uint64_t{image_walk_->graph.size()})) {
    image_walk_.reset();
    return nullptr;
  }
  budget_.plan().record(Method::Images, image_walk_->graph.size(), [&] {
    return fmt::format("Followed the {} of the words, in place of the semigroup.",
                       counted(image_walk_->graph.size(), "image"));
  });
  return &*image_walk_;
}

const Chain& Analysis::chain() {
  if (chain_) return *chain_;
  return chain_.emplace(timings_("chain", [&] {
    Chain made{.action = action_on(green().ideal, semigroup().left)};
    made.set_transitions({made.action, program_.letter_weights()}, program_.time);
    return made;
  }));
}

const Chain& Analysis::stepping_chain() {
  if (program_.time == Time::Discrete) return chain();
  if (uniformised_) return *uniformised_;
  Chain made{.start = chain().start};
  if (!has_derived_letters()) {
    made.set_transitions({action(), alphabet().probabilities}, Time::Discrete);
    return uniformised_.emplace(std::move(made));
  }
  // The steps must be those of the letters, but they are of use even if the letters are too many.
  if (!budget_.attempt({}, [&] { alphabet(); })) clock_ = least_clock(chain());
  made.set_transitions(uniformised(chain().transitions, clock_), Time::Discrete);
  return uniformised_.emplace(std::move(made));
}

const RationalFunction& Analysis::clock() {
  if (!has_derived_letters()) return program_.total_rate;
  stepping_chain();
  return clock_;
}

bool Analysis::is_numeric() const {
  if (has_derived_letters()) return chain_->transitions.is_numeric();
  const std::vector<RationalFunction>& letters = program_.alphabet.probabilities;
  return program_.total_rate.is_number() &&
         std::all_of(letters.begin(), letters.end(), std::mem_fn(&RationalFunction::is_number));
}

std::string Analysis::label(Vertex state) {
  return is_presented() ? label_of_element(green().ideal[state]) : chain_->states.label(state);
}

Phrase Analysis::typeset_label(Vertex state) {
  if (!is_presented()) return {Phrase::Kind::Label, label(state)};
  const Vertex element = green().ideal[state];
  if (element == semigroup().identity || element == semigroup().zero)
    return {Phrase::Kind::Number, label(state)};
  return alphabet().phrase(semigroup().tree.word(element));
}

std::vector<std::string> Analysis::parameter_names() const {
  std::vector<std::string> names = parameters().names();
  for (const auto& [name, value] : parameters().fixed) names.push_back(name);
  return names;
}

Alphabet Analysis::letters(bool with_zero) {
  Alphabet result = alphabet();
  if (with_zero) adjoin_zero(result, parameter_names());
  return result;
}

Pipeline Analysis::pipeline(PipelineOptions options) {
  return {semigroup(), letters(options.with_zero), options, budget_, timings_};
}

Legend Analysis::legend(bool with_zero, bool with_maps) {
  Legend legend{.alphabet = alphabet(),
                .label_of_element = [this](Vertex element) { return label_of_element(element); }};
  const auto formulas = std::make_shared<FormulaGraph>();
  FormulaPrinter printer;
  std::set<std::string> fixed;
  for (const auto& [name, value] : parameters().fixed) fixed.insert(name);
  for (Letter letter = 0; letter < alphabet().size(); ++letter) {
    const std::string& variable = alphabet().variables[letter];
    const PartId part = printer.add_to(*formulas, parameters().simplified(alphabet().probabilities[letter]));
    const bool is_itself = (*formulas)[part].name == variable || fixed.contains(variable);
    legend.probabilities.push_back(is_itself ? std::nullopt : std::optional(FormulaTree{formulas, part}));
    legend.maps.push_back(with_maps && has_derived_letters() ? map_of(action(), letter, chain_->states) : "");
  }
  if (with_zero) legend.adjoin_zero(parameter_names());
  return legend;
}

void Analysis::check_labels() {
  if (!is_presented()) return;
  const std::vector<std::uint32_t> lengths = semigroup().tree.word_lengths();
  std::uint64_t letters = 0;
  for (const Vertex element : green().ideal) letters += lengths[element];
  check_letters(letters, budget_);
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
  const std::vector<Vertex> all = images_of(state ? *state : *chain().start, semigroup(), action());
  for (Vertex& element : result) element = all[element];
  return result;
}

Vertex Analysis::state_named(std::string_view flag, const std::string& text) {
  std::string wanted = text;
  if (!is_presented() && !program_.has_text_labels) std::erase(wanted, ' ');
  check_labels();
  for (Vertex state = 0; state < chain().size(); ++state) {
    if (label(state) == wanted) return state;
  }
  if (is_presented()) {
    const Vertex element = semigroup().right.follow(kRoot, read_word(flag, text, alphabet().names, budget_));
    if (green().in_ideal(element)) return place_in_ideal(element);
  }
  std::vector<std::string> labels;
  for (Vertex state = 0; state < chain().size(); ++state) labels.push_back(label(state));
  throw UsageError(
      fmt::format("{} names `{}`, which is not a state", flag, excerpt(text)),
      did_you_mean(wanted, {}, labels, fmt::format("the first state is `{}`", excerpt(labels[0]))).text);
}

}  // namespace mkc
