// All queries run before any value is looked at, so that their questions are solved together. In floats,
// arithmetic on the answers may lose digits. Then the queries run once more, as precisely as floats allow.

#include "compiler/query/query.h"

#include <fmt/format.h>

#include <cmath>

#include "compiler/query/inquiry.h"
#include "runtime/algebra/decimal.h"

namespace mkc {
namespace {

class Round {
 public:
  Round(const Subject& subject, SettingPool& settings, const QueryOptions& options, double tolerance)
      : subject_(subject), options_(options), inquiry_(subject, settings, tolerance) {}

  std::vector<std::optional<Reply>> run(std::span<const Query> queries, const AnswerListener& report) {
    const Budget::Account own(subject_.budget, Limit::Steps);
    std::vector<std::optional<Value>> values(queries.size());
    std::vector<std::optional<Reply>> answers(queries.size());
    for (std::size_t i = 0; i < queries.size(); ++i)
      attempt(queries[i], [&] { values[i] = inquiry_.run(queries[i]); });
    for (std::size_t i = 0; i < queries.size(); ++i) {
      if (values[i]) attempt(queries[i], [&] { answers[i] = answer_of(*values[i], queries[i].range); });
      if (answers[i] && report) report(i, *answers[i]);
    }
    doubts_.insert(doubts_.end(), inquiry_.doubts().begin(), inquiry_.doubts().end());
    return answers;
  }

  /// Warnings that more precision might cure.
  const std::vector<Diagnostic>& doubts() const { return doubts_; }

 private:
  void attempt(const Query& query, const std::function<void()>& work) {
    // After a limit, the next question would mostly spend as long to reach it again.
    if (subject_.diagnostics.is_full() || subject_.diagnostics.has(Severity::Limit)) return;
    try {
      work();
    } catch (const InputError& failure) {
      subject_.diagnostics.add(failure.diagnostic);
    } catch (const LimitReached& limit) {
      subject_.diagnostics.add(limit_reached(limit, query.range));
    }
  }

  Ball rounded(const Estimate& estimate, Range range) {
    const Rational& number = number_for_floats(estimate.value);
    if (estimate.error > Rational::from_double(options_.precision) * (number.abs() - estimate.error) &&
        !estimate.is_exact()) {
      doubts_.push_back(warning(
          "precision", range,
          fmt::format("a relative error of {:g} cannot be proved: the value {} is only known to within {}",
                      options_.precision, decimal(number), decimal(estimate.error, 2)),
          "a difference of nearly equal values loses digits; --precision sets what is asked for"));
    }
    return Ball(number, 128).widened(Ball(estimate.error));
  }

  Scalar scalar_of(const Estimate& estimate, Range range) {
    if (estimate.infinite != 0) return estimate.infinite > 0 ? Special::Infinity : Special::MinusInfinity;
    if (options_.in_floats) return rounded(estimate, range);
    return subject_.timings("simplify",
                            [&] { return subject_.program.parameters.simplified(estimate.value); });
  }

  Reply answer_of(const Value& value, Range range) {
    if (const bool* truth = value.truth()) return {.value = *truth ? Special::True : Special::False};
    if (value.named_state() != nullptr) {
      fail("wrong-kind", range, fmt::format("an answer cannot be {}", value.describe()),
           "ask about it, as in `prob(state == ...)`");
    }
    Reply answer{Reply::Shape::List};
    if (const List* list = value.list()) {
      for (const Value& item : list->items) answer.items.push_back(answer_of(item, range));
      return answer;
    }
    Outcome outcome = inquiry_.outcome({value, range});
    if (!outcome.labels) return {.value = scalar_of(outcome.values[0], range)};
    answer = {.shape = Reply::Shape::Law, .labels = std::move(*outcome.labels)};
    for (const Estimate& chance : outcome.values) answer.items.push_back({.value = scalar_of(chance, range)});
    return answer;
  }

  const Subject& subject_;
  const QueryOptions& options_;
  Inquiry inquiry_;
  std::vector<Diagnostic> doubts_;
};

}  // namespace

Answers answer(const Subject& subject, std::span<const Query> queries, const QueryOptions& options,
               const AnswerListener& report) {
  constexpr double kFinest = 1e-15;
  SettingPool settings(subject, options.in_floats);
  Answers answers;
  for (const double tolerance : {std::max(options.precision / 4, kFinest), kFinest}) {
    Round round(subject, settings, options, tolerance);
    answers.values = round.run(queries, report);
    if (!round.doubts().empty() && tolerance > kFinest && !subject.diagnostics.has_failed()) continue;
    for (const Diagnostic& doubt : round.doubts()) subject.diagnostics.add(doubt);
    break;
  }
  answers.states = settings.states_built();
  for (const RationalFunction& condition : settings.first().conditions())
    answers.conditions.push_back(subject.program.parameters.simplified(condition));
  return answers;
}

}  // namespace mkc
