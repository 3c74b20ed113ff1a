#pragma once

// What a study has learnt of the chain, of the answers and of the names, put into words.

#include <map>
#include <optional>
#include <string>
#include <unordered_map>

#include "compiler/analysis/solve.h"
#include "compiler/elaborate/declarations.h"
#include "compiler/elaborate/mentions.h"
#include "compiler/lsp/document.h"
#include "compiler/program/program.h"
#include "compiler/query/answer_tree.h"

namespace mkc::lsp {

/// Puts what is known of a chain into words. It says nothing of a part that has not been learnt.
class ChainNotes {
 public:
  ChainNotes(Analysis& analysis, std::vector<Mention> mentions)
      : analysis_(analysis), mentions_(std::move(mentions)) {}

  // Each of these may take long, and may throw what the analysis throws.
  void learn_semigroup();
  void learn_chain();
  void learn_distribution();
  bool knows_semigroup() const { return knows_semigroup_; }

  std::string state(const std::string& label) const;
  /// "probability `x_a`", with what that assumes.
  std::string probability(const std::string& name) const;
  /// What a generator does to the first few states. Empty for a generator that the walk leaves out.
  std::string images(const std::string& name) const;

  /// The hover text of each word and each state that is written out, with its `begin` and `end`.
  Json places() const;
  /// The inlay hints: the sizes of S and of the chain, and short probabilities.
  Json hints(const Document& document, const Ast& ast) const;

 private:
  std::optional<Letter> letter_of(const std::string& name) const;
  /// What `formulas` take on trust. Numbers need no assumed sum.
  std::string hypotheses(std::span<const Scalar> formulas) const;
  std::string shown(const Scalar& value) const;
  std::string stationary(Vertex state) const;
  std::string word(const WrittenWord& written) const;
  std::optional<Vertex> element_of(const WrittenWord& written) const;
  /// The stationary probability, if it is the only one and fits into a line of source.
  std::optional<std::string> brief(Vertex state) const;
  std::optional<std::string> brief_distribution() const;

  Analysis& analysis_;
  std::vector<Mention> mentions_;
  bool knows_semigroup_ = false;
  bool knows_chain_ = false;
  std::unordered_map<std::string, Vertex> states_;  ///< By label.
  std::optional<Solution> solution_;
};

/// `formula` as code, unless it would swamp a hover.
std::string as_code(const std::string& formula);

/// The answers that are known so far, in words.
class AnswerNotes {
 public:
  /// A second answer to a query is ignored.
  void learn(std::size_t number, const mkc::Query& query, const AnswerTree& answer,
             const Parameters& parameters);
  std::size_t count() const { return known_.size(); }

  /// For a hover. Empty if the answer is not known.
  std::string describe(const std::string& name) const;
  /// The inlay hints, one after each query. That of a family shows its first members.
  Json::Array hints(const Document& document) const;

 private:
  struct Known {
    std::string name;
    Range range;
    std::string text;
    std::string hypothesis;
  };

  std::map<std::size_t, Known> known_;
};

/// The `names` of Findings: the constants, generators and named states that the text refers to. `chain` is
/// null while the text gives no chain.
Json describe_names(const Document& document, const Ast& ast, Declarations& declared, const ChainNotes* chain,
                    const AnswerNotes& answers, Budget budget);

}  // namespace mkc::lsp
