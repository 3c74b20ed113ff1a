#include "compiler/lsp/commands.h"

#include "compiler/commands/commands.h"
#include "compiler/commands/dump.h"
#include "compiler/commands/guess.h"
#include "compiler/commands/solve.h"
#include "compiler/emit/formats.h"
#include "runtime/support/text.h"

namespace mkc::lsp {
namespace {

/// What a command asks for.
struct Request {
  std::string title;
  std::vector<std::string> questions;
  std::function<Results(Compilation&)> run;
};

Request request_of(const Json& params) {
  const std::string& command = params["command"].text();
  const Json::Array& arguments = params["arguments"].items();
  if (command == kSolveCommand) {
    return {"solve", {}, [](Compilation& compilation) {
              return results_of(compilation.analysis(), solve(compilation.analysis(), {}), View::Text);
            }};
  }
  const auto running = [](std::shared_ptr<Command> made) {
    return [made = std::move(made)](Compilation& compilation) { return made->run(compilation, View::Text); };
  };
  if (command == kSpectrumCommand) return {"spectrum", {}, running(spectrum_command())};
  if (command == kGuessCommand) {
    if (arguments.size() < 3)
      throw Refusal(Fault::InvalidParams, "the arguments are a URI, a question and a constant");
    return {"guess", {arguments[1].text()}, running(guess_command(arguments[2].text()))};
  }
  if (command != kDumpCommand)
    throw Refusal(Fault::InvalidParams, fmt::format("there is no command `{}`", excerpt(command)));
  for (std::size_t i = 0; i < kPasses.size() && arguments.size() > 1; ++i) {
    if (!arguments[1].is(kPasses[i])) continue;
    return {std::string(kPasses[i]), {}, [i](Compilation& compilation) {
              return dump(compilation, {.pass = static_cast<Pass>(i)}, View::Text);
            }};
  }
  throw Refusal(Fault::InvalidParams,
                "the second argument is one of: " +
                    joined(std::vector<std::string>(kPasses.begin(), kPasses.end()), ", "));
}

/// The first few constants that are written as `n = 3`.
std::vector<std::string> sizes_in(const Document& document) {
  constexpr std::size_t kMostSizes = 3;
  std::vector<std::string> names;
  for (const Entity& entity : document.index().entities) {
    if (entity.role != Role::Constant || entity.is_family || names.size() == kMostSizes) continue;
    const std::string_view rest = document.source().text({entity.range.end, entity.statement.end});
    const std::string_view head = trimmed(rest.substr(0, rest.find(',')));
    if (head.starts_with('=') && head.find_first_not_of("=0123456789 \t") == std::string_view::npos)
      names.push_back(entity.name);
  }
  return names;
}

}  // namespace

std::vector<std::pair<Range, Json>> commands_for(const Document& document) {
  std::vector<std::pair<Range, Json>> commands;
  const auto add = [&](Range place, std::string_view title, std::string_view command, Json::Array arguments) {
    arguments.insert(arguments.begin(), document.uri());
    commands.emplace_back(
        place, object({{"title", title}, {"command", command}, {"arguments", std::move(arguments)}}));
  };
  const Range top = document.index().first_keyword();
  if (top == Range{}) return commands;
  add(top, "solve", kSolveCommand, {});
  for (const std::string_view pass : std::span(kPasses).first(static_cast<std::size_t>(Pass::All)))
    add(top, pass, kDumpCommand, Json::Array(1, pass));
  add(top, "spectrum", kSpectrumCommand, {});
  const std::vector<std::string> sizes = sizes_in(document);
  for (const Entity& entity : document.index().entities) {
    if (entity.role != Role::Query || entity.is_family) continue;
    for (const std::string& size : sizes)
      add(entity.range, fmt::format("guess {} in {}", entity.name, size), kGuessCommand, {entity.name, size});
  }
  return commands;
}

void check_command(const Json& params) {
  request_of(params);
  if (params["arguments"].items().empty())
    throw Refusal(Fault::InvalidParams, "the first argument is the URI of a document");
}

Json run_command(const Document& document, const Json& params, const Budget& budget) {
  const Request request = request_of(params);
  if (document.language() == Language::Properties)
    return object({{"error", "properties need their model; run mkc query MODEL --props FILE"}});
  std::string text;
  Output out([&](std::string_view piece) {
    budget.check(Limit::FileSize, text.size() + piece.size(), "the result is too long for an editor");
    text += piece;
  });
  Compilation compilation(document.source(), {.matrix = {document.format()}, .questions = request.questions},
                          budget);
  try {
    compilation.attempt([&] {
      write_text(out, request.run(compilation), {document.source(), compilation.diagnostics()});
      out.flush();
    });
  } catch (const UsageError& failure) {
    return object({{"error", failure.what()}});
  }
  for (const Diagnostic& diagnostic : compilation.diagnostics().sorted()) {
    if (diagnostic.severity > Severity::Limit) continue;
    if (diagnostic.range.begin > document.source().text().size())
      return object({{"error", diagnostic.message}});
    return object({{"error", fmt::format("line {}: {}", document.source().line_of(diagnostic.range.begin) + 1,
                                         diagnostic.message)}});
  }
  return object({{"title", request.title}, {"text", text}});
}

}  // namespace mkc::lsp
