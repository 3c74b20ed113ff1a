// Any text must give diagnostics, or an answer that passes every check. Formatting must keep its tokens.

#include "compiler/analysis/failures.h"
#include "compiler/analysis/solve.h"
#include "compiler/emit/diagnostic.h"
#include "compiler/emit/solution.h"
#include "compiler/model/build_model.h"
#include "compiler/syntax/layout.h"
#include "compiler/syntax/parse.h"
#include "runtime/support/ensure.h"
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
  if (const std::optional<Model> model = build_model(source, ast, {}, budget, diagnostics)) {
    Timings timings;
    Analysis analysis(*model, budget, timings);
    Output out([](std::string_view) {});
    run_reporting(*model, diagnostics, [&] { write_text(out, analysis, solve(analysis, {.verify = true})); });
  }
  for (const Diagnostic& diagnostic : diagnostics.sorted()) render(diagnostic, source, false);
  return 0;
}
