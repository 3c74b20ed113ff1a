#pragma once

#include <cstdint>
#include <deque>
#include <map>
#include <optional>
#include <set>
#include <tuple>
#include <unordered_map>
#include <vector>

#include "compiler/query/batch.h"

namespace mkc {

/// The questions that have been asked. None is solved until its value is needed, and then all that share its
/// system are.
class PendingQuestions {
 public:
  /// `context` is that of the code that is running. `guesses` counts each use of a comparison that floats
  /// could not decide.
  PendingQuestions(const CompiledChain& compiled, QuestionContext& context, SolverChoice solver,
                   std::uint64_t& guesses)
      : compiled_(compiled),
        environment_(*compiled.program.environment),
        context_(context),
        solver_(solver),
        guesses_(guesses) {}

  /// Each returns a formula that stands for the answer.
  Value add(Request request);
  Value add(ValueOrLaw known);

  /// `operand` is a number or a formula.
  ValueOrLaw outcome(Operand operand);
  /// The same, but fails for a law.
  AnswerValue value_of(Operand operand);
  /// Whether a solve has failed since the last call that did more than its first question needs.
  bool take_shared_failure() { return std::exchange(has_shared_failure_, false); }
  void note(std::string clause);
  /// Those that were made, or whose outcomes were used, since the last call.
  std::vector<std::string> take_notes() { return std::exchange(notes_, {}); }

 private:
  /// The requests that differ only in their starts.
  struct Family {
    std::unordered_map<Vertex, std::uint32_t> atoms;  ///< By start.
    std::unordered_map<Vertex, ValueOrLaw> outcomes;
    std::vector<std::uint32_t>* waiting = nullptr;  ///< The atoms that can share a solve with these.
    std::vector<std::uint32_t> waiting_alone;       ///< That list, if no other family can.
    int solves = 0;
    bool may_take_all_starts = true;
  };

  /// What a formula's Answer stands for: a request, or a known outcome.
  struct Atom {
    std::optional<Request> request;
    Family* family = nullptr;
    std::optional<ValueOrLaw> outcome;
  };

  /// The chain, what is given, the kind of system, and the ids of the goal and of the barred states.
  using SystemKey =
      std::tuple<ChainInstance*, const std::vector<Argument>*, Question, std::uint32_t, std::uint32_t>;
  /// With the question, whether it is for a law, the id of its reward, its amount, and its start if the
  /// arguments depend on that.
  using FamilyKey = std::tuple<SystemKey, Question, bool, std::uint32_t, const AnswerValue*, Vertex>;

  const ValueOrLaw& outcome_of(std::uint32_t atom);
  /// Solves the first of `atoms`, and the others with it.
  void solve_together(std::span<const std::uint32_t> atoms, bool takes_all_starts);
  /// The one copy of the amount of `request`.
  const AnswerValue* amount_of(const Request& request);
  bool has_answer(const Value& value) const;

  const CompiledChain& compiled_;
  Environment& environment_;
  QuestionContext& context_;
  SolverChoice solver_;
  std::uint64_t& guesses_;
  bool has_shared_failure_ = false;
  std::vector<std::string> notes_;
  std::deque<Atom> atoms_;
  std::multimap<std::pair<ChainInstance*, std::uint64_t>, AnswerValue> amounts_;  ///< By their hashes.
  std::set<ChainInstance*> needs_whole_;
  std::map<FamilyKey, Family> families_;
  std::map<SystemKey, std::vector<std::uint32_t>> waiting_;
  /// Of formulas that hold an answer, in each instance.
  std::map<ChainInstance*, std::unordered_map<std::uint32_t, AnswerValue>> values_;
};

}  // namespace mkc
