#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compiler/chain/chain.h"
#include "compiler/passes/pipeline.h"
#include "compiler/program/program.h"
#include "runtime/semigroup/green.h"
#include "runtime/semigroup/image_walk.h"
#include "runtime/support/timings.h"

namespace mkc {

/// What is known of a program and its chain. Each part is computed when it is first asked for, and may throw
/// LimitReached.
class Analysis {
 public:
  /// `chain` is absent if the program is presented, since its states are then found through S.
  Analysis(const Program& program, std::optional<Chain> chain, Budget& budget, Timings& timings)
      : program_(program), budget_(budget), timings_(timings), chain_(std::move(chain)) {}

  const Program& program() const { return program_; }
  const Parameters& parameters() const { return program_.parameters; }
  Budget& budget() const { return budget_; }
  Timings& timings() const { return timings_; }
  bool is_presented() const { return program_.is_presented(); }
  bool has_derived_letters() const { return !program_.has_generators(); }
  bool has_start() const { return is_presented() || chain_->start; }

  const Alphabet& alphabet();
  /// The alphabet, with □ if it is asked for.
  Alphabet letters(bool with_zero);
  /// Edge a leads from the state s to a.s. The states of a presented chain are K(S).
  const LabelledGraph& action();
  /// Throws InfiniteSemigroup.
  const Semigroup& semigroup();
  const Green& green();
  /// What stands in for S where only tau matters. Null unless the weights are numbers and S is far larger.
  const ImageWalk* images_for_tau();
  const Chain& chain();
  /// The chain in discrete time that the letters, the passes and mixing are about. In continuous time it is
  /// the uniformised chain, and has only its transitions and classes.
  const Chain& stepping_chain();
  /// In continuous time, the rate at which the steps of that chain come.
  const RationalFunction& clock();

  /// Whether the loop graphs need □.
  bool needs_zero() { return !green().is_left_zero(); }
  /// The paper's passes on S.
  Pipeline pipeline(PipelineOptions options);
  LetterField letter_field(bool with_zero) { return {letters(with_zero).variables, budget_}; }
  /// `with_maps` fills in what each derived letter does, which may be long.
  Legend legend(bool with_zero, bool with_maps);

  std::string label(Vertex state);
  /// The same, for typesetting.
  Phrase typeset_label(Vertex state);
  /// Throws if the labels of all the states are too long to write.
  void check_labels();

  /// Whether each probability or rate, of a letter or of a transition, is a number.
  bool is_numeric() const;

  /// `𝟙`, `1`, `0` or the least word.
  std::string label_of_element(Vertex element);
  /// The place of an element of K(S) in `Green::ideal`, which is its state if the chain is presented.
  Vertex place_in_ideal(Vertex element);
  /// For each element w of K(S), the state w.`state`. Without a state, w applied to the start.
  std::vector<Vertex> images(std::optional<Vertex> state);
  /// For a chain that is not presented. Returns kNoVertex if there is no such state.
  Vertex find(const Value& state) { return chain_->states.find(state); }
  /// The state that the text of `flag` names. Throws UsageError.
  Vertex state_named(std::string_view flag, const std::string& text);

 private:
  void derive_letters();
  /// The parameters, open or not.
  std::vector<std::string> parameter_names() const;

  const Program& program_;
  Budget& budget_;
  Timings& timings_;
  std::optional<Alphabet> derived_alphabet_;
  LabelledGraph derived_action_;
  std::optional<Semigroup> semigroup_;
  std::optional<Green> green_;
  bool has_tried_images_ = false;
  std::optional<ImageWalk> image_walk_;
  std::optional<Chain> chain_;
  std::optional<Chain> uniformised_;
  RationalFunction clock_ = 1;
};

/// What a question sees of a state of a presented chain. `label` must outlive it.
inline Value value_of_element(const std::string& label, Vertex state) {
  return label == "0" || label == "1" ? Value(std::int64_t{label[0] - '0'})
                                      : Value(NamedState{&label, state});
}

/// Throws if the words of all vertices of `tree` are too long to write.
void check_spellable(const ShortlexTree& tree, const Budget& budget);

}  // namespace mkc
