#pragma once

#include <map>

#include "compiler/query/pending_questions.h"
#include "compiler/query/variation.h"

namespace mkc {

/// Evaluates queries on one chain, as the interpreter's oracle. Under --float, every solve aims at the same
/// relative error.
class QueryEvaluator : private Oracle {
 public:
  QueryEvaluator(const CompiledChain& compiled, InstancePool& instances, SolverChoice solver);

  /// The answers in the value are formulas still.
  Value run(const Query& query);
  /// `operand` is a number or a formula in such a value.
  ValueOrLaw outcome(Operand operand);
  /// How often a comparison that floats could not decide was made, or its result was used again.
  std::uint64_t guesses() const { return guesses_; }
  /// The warnings on such comparisons since the last call.
  std::vector<Diagnostic> take_doubts() { return std::exchange(doubts_, {}); }
  /// Whether a solve has failed since the last call that did more than its first question needs.
  bool take_shared_failure() { return pending_.take_shared_failure(); }
  std::vector<std::string> take_notes() { return pending_.take_notes(); }

 private:
  Value ask(const Code& question) override;
  Value recall(FunctionId query) override;
  std::optional<Value> labelled(const std::string& label) override;
  bool is_in_state() const override { return context_.is_in_state; }
  Value logic(Instruction instruction, std::span<const Operand> operands) override;
  void refuse_open(Operand condition) override;
  Value compare(Operator op, Operand a, Operand b) override;
  Value extreme(Operand a, Operand b, bool is_greatest) override;
  Value floor(Operand operand) override { return Value(rounded_down(operand)); }
  Value remainder(Operand a, const Rational& divisor) override;
  Rational rounded_down(Operand operand);

  Value request(Question question, const Code& code);
  /// Runs `code`, which is a number or a formula. `role` is what it is there for.
  AnswerValue evaluated(const Code& code, std::string_view role);
  AnswerValue amount_of(Question question, const Code& code);
  Value from(const Code& code);
  Value stable(const Code& code);
  Value given(const Code& code);
  Value figure(Question question, const Code& code);
  Value over_roots(Question question, const Code& code);
  Value each(const Code& code);
  Value list_over_states(const Code& code);
  Value extremes(const Code& code);
  Value flow(const Code& code);
  Value vary(Question question, const Code& code);
  /// The context of the code that is running, in another instance.
  QuestionContext context_in(ChainInstance& inner, Range range);
  Value solve(const Code& code);
  /// A value whose lists keep their shape, and whose other parts are what `change` makes of them.
  static Value mapped(const Value& value, const std::function<Value(const Value&)>& change);

  /// Kept syntax, with the values of its variables.
  struct Closure {
    std::shared_ptr<const KeptSyntax> syntax;
    Value variables;
  };
  struct Variant;
  using Change = std::function<AnswerValue(const AnswerValue&)>;
  Value at(const Code& code);
  /// The name of the constant that `target`, an argument of `question`, stands for. Else empty.
  std::string constant_named(const Code& question, const Code& target);
  /// `hint` says what else would do.
  std::uint32_t parameter_of(const Value& value, const Code& question, Range range, const char* hint);
  Value at_parameter(std::uint32_t parameter, const AnswerValue& value, const Code& asked, Range range);
  /// The same through the formula, for a value that --at could not give.
  Value at_by_formula(std::uint32_t parameter, const AnswerValue& value, const Code& asked, Range range);
  /// The constant has the value `plain`, or else `value`.
  Value at_constant(const std::string& name, const std::optional<Value>& plain, const AnswerValue& value,
                    const Code& question);
  Variant& variant(const std::string& name, const std::optional<std::string>& text);
  /// `value`, which `source` has made, with its states and formulas as they are known here.
  Value adopted(const Value& value, QueryEvaluator& source, Range range);
  /// A value that `source` has found in `inner`, with `change` applied to its answers.
  Value brought_back(const Value& value, QueryEvaluator& source, const QuestionContext& inner,
                     const Change& change, Range range);
  Value value_of_answer(const AnswerValue& answer);
  /// The conditions of the context, and one more.
  const std::vector<Argument>* given_also(Argument condition, std::uint32_t syntax, Closure closure);
  Value optimum(Question question, const Code& code);
  Value optimum_over_constant(Question question, const std::string& name, const Code& code);

  /// Fails if a variable carries an answer into the argument, which would not be asked again there.
  void refuse_answers(const Code& argument, Question question);
  /// For a comparison. It fails for a parameter inside a question.
  AnswerValue compared(Operand operand);
  /// Fails if `found` is a formula.
  void require_number(const AnswerValue& found, Range range, std::string_view role) const;
  /// Absent if their difference has a parameter, or its sign cannot be told.
  std::optional<std::strong_ordering> order_of_numbers(const AnswerValue& left, const AnswerValue& right);
  /// Fails unless `operand` is a condition, open or not.
  AnswerValue condition_of(Operand operand);
  Value value_of_condition(const ClosedForm& condition);
  void doubt(Diagnostic warning);

  /// A value that is used again, and whether a guess went into it.
  struct Remembered {
    Value value;
    bool is_guessed = false;
  };
  /// What `compute` gives, unless `table` has it under `key`.
  template <class Key>
  Value remembered(std::map<Key, Remembered>& table, const Key& key, const std::function<Value()>& compute) {
    if (const auto known = table.find(key); known != table.end()) {
      if (known->second.is_guessed) ++guesses_;
      return known->second.value;
    }
    const std::uint64_t before = guesses_;
    const Value value = compute();
    table[key] = {value, guesses_ > before};
    return value;
  }

  const CompiledChain& compiled_;
  InstancePool& instances_;
  SolverChoice solver_;
  Interpreter& interpreter_;
  QuestionContext context_;
  std::uint64_t guesses_ = 0;
  ArgumentTable arguments_;
  PendingQuestions pending_;
  std::map<std::pair<FunctionId, QuestionContext>, Remembered> recalled_;
  /// By `each`, under the ids of its arguments.
  std::map<std::pair<std::vector<std::uint32_t>, QuestionContext>, Remembered> listed_;
  std::map<ChainInstance*, WeightTable> flow_weights_;
  std::map<std::pair<ChainInstance*, WeightId>, Value> weights_;  ///< What stands for each of those.
  /// By those outside the last, and the ids of its condition and of its syntax.
  std::map<std::tuple<const std::vector<Argument>*, std::uint32_t, std::uint32_t>, std::vector<Argument>>
      givens_;
  std::map<const std::vector<Argument>*, std::vector<Closure>> given_closures_;
  std::deque<std::shared_ptr<Variant>> variants_;  ///< The latest is the last.
  /// By the hashes of their times, with those.
  std::multimap<std::tuple<ChainInstance*, Question, std::uint64_t>, std::pair<ClosedForm, Value>> figures_;
  FieldPointer bound_field_;  ///< That of the innermost `root` or `rootsum` that is running, or null.
  std::uint64_t depth_ = 0;   ///< Of the queries that are running.
  std::vector<Diagnostic> doubts_;
};

}  // namespace mkc
