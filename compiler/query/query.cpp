// All queries run before any value is looked at, so that their questions are solved together. In floats,
// arithmetic on the answers may lose digits, and a comparison may be too close to call. The queries that this
// touches then run again, with more and more bits while that is affordable.

#include "compiler/query/query.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <numeric>
#include <unordered_set>

#include "compiler/chain/pumping.h"
#include "compiler/program/weights.h"
#include "compiler/query/exact_scalar.h"
#include "compiler/query/query_evaluator.h"
#include "runtime/algebra/decimal.h"
#include "runtime/decision/conditions.h"
#include "runtime/expression/substitution.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// None, unless they tell the rows apart.
std::vector<std::string> labels_of(std::span<const Value> keys) {
  std::vector<std::string> labels;
  std::unordered_set<std::string> seen;
  for (const Value& key : keys) {
    if (key.find_formula() != nullptr) return {};
    key.write(labels.emplace_back());
    if (!seen.insert(labels.back()).second) return {};
  }
  return labels;
}

/// What one round made of a query.
struct QueryResult {
  std::optional<AnswerTree> answer;
  std::vector<Diagnostic> doubts;  ///< Warnings and errors that more bits might cure.
  std::vector<std::string> notes;
  bool is_guessed = false;   ///< Whether it rests on a comparison that floats could not decide.
  bool is_near_one = false;  ///< Whether more bits might tell how near.

  bool is_doubtful() const { return is_guessed || !doubts.empty(); }
};

/// Forgets the work and the steps that have been spent, while it lives.
struct FreshAllowance {
  explicit FreshAllowance(Budget& budget) : work(budget, Limit::Work), steps(budget, Limit::Steps) {}

  Budget::Account work;
  Budget::Account steps;
};

/// Evaluates some queries at one precision.
class Round {
 public:
  /// A round that is not the first leaves a result as it was, in place of reaching a limit.
  Round(const CompiledChain& compiled, InstancePool& instances, const QueryOptions& options,
        Precision precision, bool is_first)
      : compiled_(compiled),
        options_(options),
        instances_(instances),
        instance_(instances.first()),
        evaluator_(compiled, instances, {options.route, precision, options.is_brief}),
        is_first_(is_first) {}

  /// Returns false if it stopped, or a query reached a limit.
  bool run(std::span<const Query> queries, std::span<const std::size_t> chosen,
           std::vector<QueryResult>& results, const AnswerListener& report) {
    const Budget::Account own(compiled_.budget, Limit::Steps);
    std::vector<std::optional<Value>> values(queries.size());
    std::vector<QueryResult> fresh(queries.size());
    for (const std::size_t i : chosen)
      attempt(
          queries[i], fresh[i], [&] { values[i] = evaluator_.run(queries[i]); }, queries.size() > 1);
    for (const std::size_t i : chosen) {
      QueryResult& result = fresh[i];
      if (values[i])
        attempt(
            queries[i], result, [&] { result.answer = answer_of(*values[i], queries[i].range, result); },
            queries.size() > 1);
      if (has_stopped_) return false;
      if (result.answer && result.is_guessed) drop_bounds(*result.answer);
      if (result.answer && report) report(i, *result.answer);
      results[i] = std::move(result);
    }
    return limits_.empty();
  }

 private:
  void attempt(const Query& query, QueryResult& result, const std::function<void()>& work, bool may_retry) {
    // The members of a family would mostly spend as long to reach a limit again.
    constexpr int kMostLimitsInAFamily = 3;
    const bool goes_on = options_.goes_on && is_first_;
    has_stopped_ |=
        compiled_.diagnostics.is_full() || (!options_.goes_on && compiled_.diagnostics.has(Severity::Limit));
    if (has_stopped_ || query.is_broken) return;
    if (const auto family = limits_.find(query.range);
        family != limits_.end() && family->second >= kMostLimitsInAFamily)
      return;
    const Interpreter& interpreter = compiled_.program.environment->interpreter;
    instances_.assume_stable(may_be_endless(compiled_.program, nullptr) &&
                             asks_long_run(interpreter.function(query.function).body, interpreter));
    std::optional<FreshAllowance> fresh;
    if (!limits_.empty()) fresh.emplace(compiled_.budget);
    const std::uint64_t guesses = evaluator_.guesses();
    std::optional<Diagnostic> fault;
    bool is_reported = false;
    try {
      work();
    } catch (const TooFewDigits& failure) {
      result.doubts.push_back(failure.diagnostic);
    } catch (const InputError& failure) {
      fault = failure.diagnostic;
    } catch (const LimitReached& limit) {
      fault = limit_reached(limit, query.range);
    } catch (const AlreadyReported&) {
      if (!options_.goes_on) throw;
      is_reported = true;
    }
    result.is_guessed |= evaluator_.guesses() > guesses;
    for (Diagnostic& doubt : evaluator_.take_doubts()) result.doubts.push_back(std::move(doubt));
    std::ranges::move(evaluator_.take_notes(), std::back_inserter(result.notes));
    const bool is_shared = evaluator_.take_shared_failure();
    if (!is_reported && (!fault || fault->severity != Severity::Limit)) {
      if (fault && result.is_guessed) result.doubts.push_back(*fault);
      if (fault && !result.is_guessed) compiled_.diagnostics.add(*fault);
      return;
    }
    has_stopped_ = !goes_on;
    int& limits = limits_[query.range];
    // The limit may be that of another query, which was solved along with this one and no longer is.
    if (goes_on && is_shared && may_retry) return attempt(query, result, work, false);
    ++limits;
    if (fault && is_first_) compiled_.diagnostics.add(*fault);
  }

  /// Nothing is proved of a value that rests on a guess.
  static void drop_bounds(AnswerTree& answer) {
    if (auto* ball = std::get_if<Ball>(&answer.value)) *ball = ball->widened(Ball::estimate(0));
    for (AnswerTree& item : answer.items) drop_bounds(item);
  }

  Ball checked(const AnswerValue& found, Range range, QueryResult& result) const {
    const Precision wanted = Precision::of(options_.precision);
    Ball ball = found.as_ball(wanted.working_bits());
    constexpr double kBitsForWriting = 0.05;
    if (ball.accurate_bits() < wanted.bits + kBitsForWriting) {
      result.doubts.push_back(warning(
          "precision", range,
          fmt::format("a relative error of {:g} cannot be proved: the value {} is only known to within {}",
                      options_.precision, decimal(ball), decimal_above(ball.radius())),
          "more digits did not help, or would take too long; --precision sets what is asked for"));
    }
    constexpr double kBitsOfTheGap = 12;
    const Ball gap = ball - Ball(1);
    result.is_near_one |= found.ball && gap.accurate_bits() < kBitsOfTheGap && gap.log2_size() < -wanted.bits;
    return ball;
  }

  Scalar scalar_of(const AnswerValue& found, Range range, QueryResult& result) {
    if (found.infinite != 0) return found.infinite > 0 ? Special::Infinity : Special::MinusInfinity;
    if (found.is_condition && found.number() != nullptr)
      return found.number()->is_zero() ? Special::False : Special::True;
    return placed(range, [&]() -> Scalar {
      // Under --float, a condition on the parameters stays exact.
      const bool is_float = found.ball || (options_.in_floats && !found.is_condition) ||
                            (!can_be_spelled(found.value) && !has_parameter(found.value));
      if (is_float) return checked(found, range, result);
      return compiled_.timings("simplify", [&] { return exact_scalar(found, instance_, result.notes); });
    });
  }

  AnswerTree answer_of(const Value& value, Range range, QueryResult& result) {
    if (const bool* truth = value.truth()) return {.value = *truth ? Special::True : Special::False};
    if (value.named_state() != nullptr) {
      fail("wrong-kind", range, fmt::format("an answer cannot be {}", value.describe()),
           "ask about it, as in `prob(state == ...)`");
    }
    AnswerTree answer{AnswerTree::Shape::List};
    if (const List* list = value.list()) {
      for (const Value& item : list->items) answer.items.push_back(answer_of(item, range, result));
      if (list->keys) answer.labels = labels_of(*list->keys);
      return answer;
    }
    ValueOrLaw outcome = evaluator_.outcome({value, range});
    if (!outcome.labels) return {.value = scalar_of(outcome.values[0], range, result)};
    answer = {.shape = AnswerTree::Shape::Law, .labels = std::move(*outcome.labels)};
    for (const AnswerValue& chance : outcome.values)
      answer.items.push_back({.value = scalar_of(chance, range, result)});
    return answer;
  }

  const CompiledChain& compiled_;
  const QueryOptions& options_;
  InstancePool& instances_;
  ChainInstance& instance_;
  QueryEvaluator evaluator_;
  bool is_first_;
  bool has_stopped_ = false;
  std::map<Range, int> limits_;  ///< How many each written query has reached.
};

/// Runs the doubtful queries again, with more bits each time. The machine's own floats may take as long as
/// they need. Anything else gets an allowance of work, since a true tie would use up every round.
void refine(const CompiledChain& compiled, InstancePool& instances, std::span<const Query> queries,
            const QueryOptions& options, std::uint64_t first_work, std::vector<QueryResult>& results,
            const AnswerListener& report) {
  constexpr double kMostBitsNearOne = 128;
  for (const double bits : {Precision::kMachineBits, 128.0, 512.0, 2'048.0, 8'192.0}) {
    if (compiled.diagnostics.has_failed() && !options.goes_on) return;
    if (bits <= Precision::of(options.precision / 4).bits) continue;
    std::vector<std::size_t> chosen;
    for (std::size_t i = 0; i < results.size(); ++i) {
      // More bits do not turn an estimate into a proof.
      if (results[i].is_guessed && results[i].doubts.empty() && instances.first().has_estimates()) continue;
      if (results[i].is_doubtful() || (results[i].is_near_one && bits <= kMostBitsNearOne))
        chosen.push_back(i);
    }
    if (chosen.empty()) return;
    const std::uint64_t allowance = std::ranges::none_of(results, &QueryResult::is_doubtful) ? 200'000'000
                                    : bits > Precision::kMachineBits ? 2'000'000'000 + 4 * first_work
                                                                     : compiled.budget.maximum(Limit::Work);
    compiled.budget.plan().begin_part([&] {
      return fmt::format("Again with {} bits, for {}", bits, counted(chosen.size(), "query", "queries"));
    });
    compiled.budget.plan().record(Method::Route, 0,
                                  [] { return "Some digits or comparisons were still in doubt."; });
    const Budget::Trial trial(compiled.budget, {{Limit::Work, allowance}});
    if (!Round(compiled, instances, options, {bits}, false).run(queries, chosen, results, report)) return;
  }
}

}  // namespace

Answers answer(const CompiledChain& compiled, std::span<const Query> queries, const QueryOptions& options,
               const AnswerListener& report) {
  if (options.in_floats) check_route_for_floats(options.route);
  InstancePool instances(compiled, options.in_floats);
  if (!compiled.program.parameters.assumptions.empty()) instances.first().domain();
  std::vector<QueryResult> results(queries.size());
  std::vector<std::size_t> all(queries.size());
  std::iota(all.begin(), all.end(), 0);
  const Precision first{std::min(Precision::of(options.precision / 4).bits, Precision::kMachineBits)};
  const std::uint64_t before = compiled.budget.spent(Limit::Work);
  const bool is_within_limits =
      Round(compiled, instances, options, first, true).run(queries, all, results, report);
  const std::uint64_t first_work = compiled.budget.spent(Limit::Work) - before;
  std::optional<FreshAllowance> fresh;
  if (!is_within_limits) fresh.emplace(compiled.budget);
  refine(compiled, instances, queries, options, first_work, results, report);

  instances.assume_stable(false);
  Answers answers{
      .states = instances.states_built(),
      .domain =
          domain_of(compiled.program, instances.first().conditions()).with_times(instances.first().times())};
  answers.endless = endless_facts(instances.first());
  if (const std::optional<ClosedForm> stable = instances.first().assumed_stability())
    answers.domain = answers.domain.assuming(constraint_of(*stable));
  for (QueryResult& result : results) {
    for (const Diagnostic& doubt : result.doubts) compiled.diagnostics.add(doubt);
    std::unordered_set<std::string> said;
    for (const std::string& note : result.notes) {
      constexpr std::size_t kMostNotes = 3;
      if (note == note_on_stability(instances.first())) continue;
      if (result.answer && said.size() < kMostNotes && said.insert(note).second)
        result.answer->notes.push_back(
            fmt::format("In `{}`, {}.", excerpt(queries[answers.values.size()].name), note));
    }
    answers.values.push_back(std::move(result.answer));
  }
  // An empty domain is an error, also if no question has looked at the chain.
  if (!compiled.program.parameters.names().empty() && !compiled.diagnostics.has_failed() &&
      answers.states == 0)
    instances.first().domain();
  return answers;
}

}  // namespace mkc
