// Any text must give diagnostics, or an answer that passes every check. Formatting must keep its tokens.

#include "compiler/commands/query.h"
#include "compiler/commands/solve.h"
#include "compiler/syntax/layout.h"
#include "compiler/syntax/parse.h"
#include "runtime/support/ensure.h"
#include "tests/fuzz/run_command.h"
#include "tests/fuzz/small_budget.h"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace mkc;
  Budget budget = small_budget();
  const Source source("fuzz", {data, size});
  Diagnostics diagnostics;
  const Ast ast = parse(source, budget, diagnostics);
  if (!diagnostics.has_failed()) {
    const Source formatted("formatted", edited(source, lay_out(source, ast)));
    ensure(lay_out(formatted, parse(formatted, budget, diagnostics)).empty(), "formatting is idempotent");
  }
  Compilation compilation(source, {.matrix = {.format = InputFormat::Mkc}}, small_budget());
  run_command(compilation, [&] {
    return results_of(compilation.analysis(), solve(compilation.analysis(), {.verify = true}), View::Text);
  });
  for (const bool in_floats : {false, true}) {
    Compilation asked(source, {.matrix = {.format = InputFormat::Mkc}}, small_budget());
    const std::unique_ptr<Command> command = query_command({.in_floats = in_floats});
    try {
      run_command(asked, [&] { return command->run(asked, View::Text); });
    } catch (const UsageError&) {
      break;  // It has no query, or a parameter that floats cannot take.
    }
  }
  return 0;
}
