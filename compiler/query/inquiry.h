#pragma once

#include <map>

#include "compiler/query/agenda.h"
#include "compiler/query/variation.h"

namespace mkc {

/// Runs queries, at one tolerance.
class Inquiry : private Oracle {
 public:
  Inquiry(const Subject& subject, SettingPool& settings, double tolerance);

  /// The answers in the value are formulas still.
  Value run(const Query& query);
  /// `operand` is a number or a formula in such a value.
  Outcome outcome(Operand operand);
  /// Of the comparisons that floats could not decide.
  const std::vector<Diagnostic>& doubts() const { return doubts_; }

 private:
  Value ask(const Code& question) override;
  Value recall(FunctionId query) override;
  std::optional<Value> labelled(const std::string& label) override;
  bool are_equal(Operand a, Operand b) override;
  std::strong_ordering order(Operand a, Operand b, bool is_tie_harmless) override;
  Rational floor(Operand operand) override;

  Value request(Question question, const Code& code);
  Rational amount_of(Question question, const Code& code);
  Value from(const Code& code);
  Value each(const Code& code);
  Value extremes(const Code& code);
  Value flow(const Code& code);
  Value vary(Question question, const Code& code);
  /// Fails if a variable carries an answer into the argument, which would not be asked again there.
  void refuse_answers(const Code& argument, Question question) const;
  /// For a comparison. It fails for a parameter inside a question.
  Estimate compared(Operand operand);
  /// Fails if `estimate` is a formula.
  void require_number(const Estimate& estimate, Range range, std::string_view role) const;
  void doubt(Range range);

  const Subject& subject_;
  SettingPool& settings_;
  Interpreter& interpreter_;
  Context context_;
  Agenda agenda_;
  std::map<std::pair<FunctionId, Context>, Value> recalled_;
  std::map<std::pair<std::string, Context>, Value> listed_;  ///< By `each`.
  std::map<std::pair<Setting*, WeightId>, Value> weights_;   ///< Those that are formulas, for `flow`.
  std::uint64_t depth_ = 0;                                  ///< Of the queries that are running.
  std::vector<Diagnostic> doubts_;
};

}  // namespace mkc
