#pragma once

#include <array>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "compiler/elaborate/assumptions.h"
#include "compiler/elaborate/evaluator.h"
#include "compiler/elaborate/mentions.h"
#include "compiler/program/program.h"

namespace mkc {

struct WrittenGenerator {
  std::string name;
  Range range;
  std::optional<Action> action;
  std::optional<Written> probability;  ///< Or its weight or its rate.
};

struct WrittenProbability {
  std::optional<Value> value;  ///< Absent for `rest`.
  Range range;
};

/// Everything that the statements of a file say, before it is checked as a whole.
struct Declarations {
  Declarations(const Source& source, Budget& budget)
      : Declarations(std::make_shared<Environment>(source, budget), budget) {}
  Declarations(std::shared_ptr<Environment> existing, Budget& budget)
      : environment(std::move(existing)), evaluator(names, environment->interpreter, budget) {}

  /// The keyword of the first statement of that kind, if there is one.
  std::optional<Range>& first(Keyword keyword) { return firsts[static_cast<std::size_t>(keyword)]; }

  /// The keyword that gives the generators their chances.
  Keyword chance_keyword() {
    return first(Keyword::Rate)     ? Keyword::Rate
           : first(Keyword::Weight) ? Keyword::Weight
                                    : Keyword::Probability;
  }

  std::shared_ptr<Environment> environment;
  Names& names = environment->names;
  Formulas& formulas = environment->formulas;
  Evaluator evaluator;
  std::optional<Mentions> mentions;  ///< Recorded only if present.

  std::array<std::optional<Range>, kKeywords.size()> firsts;
  std::vector<WrittenGenerator> generators;
  std::vector<std::pair<WrittenWord, WrittenWord>> relations;
  std::vector<Value> states;
  bool has_endless_states = false;  ///< Then none are listed.
  std::optional<Written> start;
  std::vector<Arrow> transitions;
  std::vector<WrittenProbability> transition_probabilities;
  std::vector<TransitionRule> rules;
  std::shared_ptr<const Network> network;  ///< From a front end that has one, with its time and its place.
  Time network_time = Time::Discrete;
  Range network_origin;
  std::vector<WrittenAssumption> assumptions;
  std::vector<Query> queries;
  std::vector<Node> questions;  ///< From outside the file. Their undeclared times become the last parameters.
  bool has_text_labels = false;  ///< Whether a state was declared in quotes.
};

/// Multiplies out a Word node.
WrittenWord evaluate_word(const Node& word, Declarations& declarations, Budget& budget);

/// Fails for a name that should be a generator and is not.
[[noreturn]] void fail_generator(const Names& names, const std::string& name, Range range);

/// Gives each generator that needs one its parameter `x_a`. Fails if only some have a probability.
void default_probabilities(Declarations& declarations, Diagnostics& diagnostics);

/// Fills in the alphabet of `program`, and its assumed sum. Returns the generators that are its letters.
std::vector<Letter> build_alphabet(Declarations& declarations, Program& program, Budget& budget);

}  // namespace mkc
