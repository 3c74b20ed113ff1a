// The part of the Compilation that deals with queries.

#include <algorithm>

#include "compiler/compilation/compilation.h"
#include "compiler/syntax/parse.h"
#include "compiler/syntax/render.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// Lets the bare names in `node` stand for the states of a matrix that have those labels.
void name_states(const Node& node, const Program& program) {
  for (const Node& child : node.children) name_states(child, program);
  Names& names = program.environment->names;
  if (node.kind != Syntax::Name || node.text == "state" || node.text == "inf" ||
      names.find(node.text) != nullptr)
    return;
  const auto state = std::ranges::find_if(program.states, [&](const Value& value) {
    return value.named_state() != nullptr && *value.named_state()->name == node.text;
  });
  if (state != program.states.end()) names.declare({node.text, Role::State, {}, *state});
}

}  // namespace

std::uint32_t Compilation::offset_of(std::size_t question) const {
  std::size_t offset = source_.text().size() + 1;
  for (std::size_t i = 0; i < question; ++i) offset += questions_[i].text().size() + 1;
  return static_cast<std::uint32_t>(offset);
}

std::string Compilation::rendered(Diagnostic diagnostic, bool in_color) const {
  for (std::size_t i = questions_.size(); i-- > 0;) {
    const std::uint32_t offset = offset_of(i);
    if (diagnostic.range.begin < offset) continue;
    diagnostic.range = {diagnostic.range.begin - offset, diagnostic.range.end - offset};
    return render(diagnostic, questions_[i], in_color);
  }
  return render(diagnostic, source_, in_color);
}

Query Compilation::read_question(std::size_t question, Evaluator& evaluator) {
  const std::uint32_t offset = offset_of(question);
  const auto place = [&](Range range) { return Range{range.begin + offset, range.end + offset}; };
  std::optional<Node> node;
  try {
    node = parse_question(questions_[question], budget_);
    replace_ranges(*node, place);
    if (program_->matrix) name_states(*node, *program_);
    return {on_one_line(std::string(trimmed(questions_[question].text()))), node->range,
            evaluator.define_query(*node)};
  } catch (InputError& failure) {
    if (!node) failure.diagnostic.range = place(failure.diagnostic.range);
    throw;
  } catch (const LimitReached& limit) {
    throw InputError(limit_reached(limit, place({})));
  }
}

const std::vector<Query>& Compilation::queries() {
  if (queries_) return *queries_;
  Environment& environment = *program().environment;
  if (questions_.empty())
    return queries_.emplace(declarations_ ? declarations_->queries : std::vector<Query>());
  Evaluator for_matrix(environment.names, environment.interpreter, budget_);
  std::vector<Query> queries;
  for (std::size_t i = 0; i < questions_.size(); ++i)
    attempt(
        [&] { queries.push_back(read_question(i, declarations_ ? declarations_->evaluator : for_matrix)); });
  if (queries.size() < questions_.size()) throw AlreadyReported();
  return queries_.emplace(std::move(queries));
}

Answers Compilation::answers(const QueryOptions& options, Diagnostics& found,
                             const AnswerListener& listener) {
  const std::vector<Query>& asked = queries();
  const auto lowered = [&](std::span<const Binding> values) {
    const Budget::Account own(budget_, Limit::Steps);
    Diagnostics faults;
    std::optional<Program> program = make_program(values, faults);
    if (program) return std::move(*program);
    Diagnostic fault = std::ranges::min(faults.sorted(), {}, &Diagnostic::severity);
    fault.hint = "`diff` and `limit` keep their parameter open, whatever --at says";
    throw InputError(fault);
  };
  const Subject subject{
      program(), values_,  lowered, [&]() -> Analysis& { return analysis(); }, analysis_.has_value(),
      budget_,   timings_, found};
  return timings_("query", [&] { return answer(subject, asked, options, listener); });
}

}  // namespace mkc
