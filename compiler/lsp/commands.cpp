#include "compiler/lsp/commands.h"

#include "compiler/commands/dump.h"
#include "compiler/commands/solve.h"
#include "compiler/emit/formats.h"
#include "runtime/support/text.h"

namespace mkc::lsp {
namespace {

/// Returns nullopt for the command that solves, which has no pass.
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

Results results_for(Compilation& compilation, std::optional<Pass> pass) {
  if (pass) return dump(compilation, {.pass = *pass}, View::Text);
  return results_of(compilation.analysis(), solve(compilation.analysis(), {}), View::Text);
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

Json run_command(const Document& document, const Json& params, const Budget& budget) {
  const std::optional<Pass> pass = pass_of(params);
  std::string text;
  Output out([&](std::string_view piece) {
    budget.check(Limit::FileSize, text.size() + piece.size(), "the result is too long for an editor");
    text += piece;
  });
  Compilation compilation(document.source(), {.matrix = {document.format()}}, budget);
  compilation.attempt([&] {
    write_text(out, results_for(compilation, pass), {document.source(), compilation.diagnostics()});
    out.flush();
  });
  for (const Diagnostic& diagnostic : compilation.diagnostics().sorted()) {
    if (diagnostic.severity > Severity::Limit) continue;
    return object({{"error", fmt::format("line {}: {}", document.source().line_of(diagnostic.range.begin) + 1,
                                         diagnostic.message)}});
  }
  return object({{"title", pass ? kPasses[static_cast<std::size_t>(*pass)] : "solve"}, {"text", text}});
}

}  // namespace mkc::lsp
