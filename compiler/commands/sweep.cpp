#include "compiler/commands/sweep.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/support/text.h"

namespace mkc {
namespace {

void fill(SweepStep& step, const QueryOptions& options) {
  Compilation& compilation = *step.compilation;
  if (options.goes_on) compilation.forgive_queries();
  if (compilation.queries().empty()) {
    throw UsageError(
        "there is no question: the file has no query, and no expression follows it",
        compilation.format() == InputFormat::Prism
            ? "give a property after the file, such as 'P=? [ F x=1 ]', or a file of them with --props"
            : "give one after the file, such as 'law(state)' or 'prob(state == 0)'");
  }
  Answers answers = compilation.answers(options, compilation.diagnostics());
  const bool has_answer =
      std::ranges::any_of(answers.values, [](const auto& answer) { return answer.has_value(); });
  if (compilation.diagnostics().has_failed() && !(options.goes_on && has_answer)) throw AlreadyReported();
  for (const Query& query : compilation.queries()) step.names.push_back(query.name);
  for (std::optional<AnswerTree>& answer : answers.values) {
    step.is_answered.push_back(answer.has_value());
    step.answers.push_back(std::move(answer).value_or(AnswerTree{AnswerTree::Shape::List}));
  }
  step.states = answers.states;
  step.domain = std::move(answers.domain);
  step.endless = std::move(answers.endless);
}

}  // namespace

Scalar Swept::scalar() const {
  if (is_truth) return value.is_zero() ? Special::False : Special::True;
  return RationalFunction(value);
}

std::string Swept::text() const {
  return is_truth ? std::string(name_of(std::get<Special>(scalar()))) : value.to_string();
}

std::string SweepStep::where() const {
  std::vector<std::string> equations;
  for (const Swept& swept : constants) equations.push_back(swept.name + " = " + swept.text());
  return joined(equations, ", ");
}

std::unique_ptr<Compilation> SweepStep::variant_of(const Compilation& whole,
                                                   const std::string& values) const {
  SweepStep defined;
  SweepStep given;
  for (const Swept& swept : constants) (swept.is_parameter ? given : defined).constants.push_back(swept);
  return whole.variant(defined.where(),
                       given.where() + (given.constants.empty() || values.empty() ? "" : ", ") + values);
}

std::vector<std::pair<std::string, const Scalar*>> SweepStep::cells(std::size_t first,
                                                                    std::size_t end) const {
  std::vector<std::pair<std::string, const Scalar*>> found;
  for (std::size_t i = first; i < std::min(end, answers.size()); ++i) {
    answers[i].for_each([&](const std::string& path, const Scalar& value) {
      found.emplace_back(path.empty() ? names[i] : fmt::format("{}[{}]", names[i], path), &value);
    });
  }
  return found;
}

bool try_step(SweepStep& step, const QueryOptions& options, const std::string& values, Diagnostics& found) {
  const bool is_done = step.compilation->attempt([&] { fill(step, options); });
  const std::string where = step.where() + (step.constants.empty() || values.empty() ? "" : ", ") + values;
  for (Diagnostic& diagnostic : step.compilation->diagnostics().sorted()) {
    diagnostic.hint.text = fmt::format("this was at {}{}{}", where, diagnostic.hint.text.empty() ? "" : "; ",
                                       diagnostic.hint.text);
    found.add(std::move(diagnostic));
  }
  return is_done;
}

void take_steps(std::vector<SweepStep>& steps, Compilation& whole, const QueryOptions& options) {
  // Later steps are mostly larger, and would spend as long to reach a limit again.
  constexpr int kMostLimits = 3;
  int limits = 0;
  for (SweepStep& step : steps) {
    try {
      take_step(step, whole, options);
    } catch (const AlreadyReported&) {
      if (step.compilation->diagnostics().has(Severity::Limit)) break;
    }
    if (step.compilation->diagnostics().has(Severity::Limit) && ++limits == kMostLimits) break;
  }
  std::erase_if(steps, [](const SweepStep& step) { return step.answers.empty(); });
  if (steps.empty()) throw AlreadyReported();
}

void take_step(SweepStep& step, Compilation& whole, const QueryOptions& options, const std::string& values) {
  if (step.constants.empty() && values.empty()) {
    step.compilation = {std::shared_ptr<void>(), &whole};
    return fill(step, options);
  }
  step.compilation = step.variant_of(whole, values);
  if (!whole.timings()("sweep", [&] { return try_step(step, options, values, whole.diagnostics()); }))
    throw AlreadyReported();
}

}  // namespace mkc
