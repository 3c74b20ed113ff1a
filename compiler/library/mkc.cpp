#include "mkc/mkc.h"

#include "compiler/commands/solve.h"
#include "compiler/compilation/compilation.h"
#include "compiler/library/converter.h"
#include "compiler/syntax/diagnostic.h"

namespace mkc {
namespace {

Answer answer_of(Compilation& compilation) {
  Analysis& analysis = compilation.analysis();
  const Results results = results_of(analysis, solve(analysis, {}), View::Values);
  Answer answer{.ok = true};
  for (const std::string& name : results.variables) answer.parameters.emplace(name, GiNaC::symbol(name));
  GinacConverter convert(answer.parameters);
  if (analysis.parameters().assumed) answer.assumed_sum = convert(analysis.parameters().assumed->total);
  for (const Quantity* quantity : named_quantities(results)) {
    Distribution distribution;
    for (std::size_t i = 0; i < quantity->values.size(); ++i)
      distribution.emplace_back(quantity->at(i).plain(), convert(quantity->values[i]));
    if (quantity->name == "stationary") {
      Distribution& own = answer.closed_classes.emplace_back();
      for (const Vertex state : analysis.chain().classes[0].states) own.push_back(distribution[state]);
      answer.stationary = distribution;
    }
    if (quantity->name.starts_with("closed_class_")) {
      answer.closed_classes.push_back(std::move(distribution));
    } else if (analysis.has_start()) {
      answer.from_start = std::move(distribution);
    }
  }
  return answer;
}

Replies replies_of(Compilation& compilation) {
  const std::vector<Query>& queries = compilation.queries();
  const Answers answers = compilation.answers({}, compilation.diagnostics());
  const Parameters& parameters = compilation.program().parameters;
  Replies replies{.ok = true};
  for (const std::string& name : parameters.names()) replies.parameters.emplace(name, GiNaC::symbol(name));
  GinacConverter convert(replies.parameters);
  replies.infinity = convert.infinity;
  if (parameters.assumed) replies.assumed_sum = convert(parameters.assumed->total);
  for (std::size_t i = 0; i < queries.size(); ++i) {
    Reply& reply = replies.replies.emplace_back(Reply{queries[i].name, {}});
    if (i >= answers.values.size() || !answers.values[i]) {
      replies.ok = false;
      continue;
    }
    answers.values[i]->for_each([&](const std::string& path, const Scalar& value) {
      reply.values.emplace_back(path, convert(value));
    });
  }
  return replies;
}

template <class Result>
Result compiled(const std::string& source, const std::string& file_name, InputOptions options,
                Result (*work)(Compilation&)) {
  Budget budget;
  Result answer;
  try {
    budget.check(Limit::FileSize, source.size(), "the source is longer");
  } catch (const LimitReached& limit) {
    answer.diagnostics.push_back(render_error(limit.what(), "", false));
    return answer;
  }
  const Source file(file_name, source);
  Compilation compilation(file, std::move(options), budget);
  try {
    compilation.attempt([&] { answer = work(compilation); });
  } catch (const UsageError& error) {
    answer.diagnostics.push_back(render_error(error.what(), "", false));
  }
  for (const Diagnostic& diagnostic : compilation.diagnostics().sorted())
    answer.diagnostics.push_back(render(diagnostic, file, false));
  return answer;
}

}  // namespace

Answer compile(const std::string& source, const std::string& file_name) {
  return compiled(source, file_name, {}, answer_of);
}

Replies ask(const std::string& source, const std::vector<std::string>& questions,
            const std::string& file_name) {
  return compiled(source, file_name, {.questions = questions}, replies_of);
}

}  // namespace mkc
