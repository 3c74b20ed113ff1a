#include "compiler/lsp/commands.h"

#include "compiler/analysis/failures.h"
#include "compiler/emit/dump.h"
#include "compiler/emit/solution.h"
#include "compiler/model/build_model.h"
#include "compiler/syntax/parse.h"
#include "runtime/support/text.h"

namespace mkc::lsp {
namespace {

/// Nothing for solving.
std::optional<Pass> pass_of(const Json& params) {
  const std::string& command = params["command"].text();
  if (command == kSolveCommand) return {};
  if (command != kDumpCommand)
    throw Refusal(Fault::InvalidParams, fmt::format("there is no command `{}`", excerpt(command)));
  const Json::Array& arguments = params["arguments"].items();
  for (std::size_t i = 0; i < kPasses.size() && arguments.size() > 1; ++i) {
    if (arguments[1].is(kPasses[i])) return static_cast<Pass>(i);
  }
  throw Refusal(Fault::InvalidParams,
                "the second argument is one of: " +
                    joined(std::vector<std::string>(kPasses.begin(), kPasses.end()), ", "));
}

void write(Output& out, const Source& source, std::optional<Pass> pass, Budget& budget,
           Diagnostics& diagnostics) {
  const Ast ast = parse(source, budget, diagnostics);
  const auto write_dump = [&](Analysis* analysis) {
    dump(out, Format::Text, {.pass = *pass}, source, ast, analysis);
  };
  if (pass == Pass::Ast && !diagnostics.has_failed()) return write_dump(nullptr);
  const std::optional<Model> model = build_model(source, ast, {}, budget, diagnostics);
  if (!model) return;
  Timings timings;
  Analysis analysis(*model, budget, timings);
  run_reporting(*model, diagnostics,
                [&] { pass ? write_dump(&analysis) : write_text(out, analysis, solve(analysis, {})); });
}

}  // namespace

Json::Array commands_for(const Document& document) {
  Json::Array commands{
      object({{"title", "solve"}, {"command", kSolveCommand}, {"arguments", Json::Array{document.uri()}}})};
  for (const std::string_view pass : std::span(kPasses).first(static_cast<std::size_t>(Pass::All))) {
    commands.push_back(object(
        {{"title", pass}, {"command", kDumpCommand}, {"arguments", Json::Array{document.uri(), pass}}}));
  }
  return commands;
}

void check_command(const Json& params) {
  pass_of(params);
  if (params["arguments"].items().empty())
    throw Refusal(Fault::InvalidParams, "the first argument is the URI of a document");
}

Json run_command(const Document& document, const Json& params, Budget budget) {
  const std::optional<Pass> pass = pass_of(params);
  std::string text;
  Output out([&](std::string_view piece) {
    budget.check(Limit::FileSize, text.size() + piece.size(), "the result is too long for an editor");
    text += piece;
  });
  Diagnostics diagnostics;
  try {
    write(out, document.source(), pass, budget, diagnostics);
    if (!diagnostics.has_failed()) out.flush();
  } catch (const LimitReached& limit) {
    diagnostics.add(limit_reached(limit, {}));
  }
  for (const Diagnostic& diagnostic : diagnostics.sorted()) {
    if (diagnostic.severity > Severity::Limit) continue;
    return object({{"error", fmt::format("line {}: {}", document.source().line_of(diagnostic.range.begin) + 1,
                                         diagnostic.message)}});
  }
  return object({{"title", pass ? kPasses[static_cast<std::size_t>(*pass)] : "solve"}, {"text", text}});
}

}  // namespace mkc::lsp
