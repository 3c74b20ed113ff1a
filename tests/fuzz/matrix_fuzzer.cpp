// Each matrix reader must give diagnostics, or a chain that can be solved.

#include "compiler/commands/commands.h"
#include "tests/fuzz/run_command.h"
#include "tests/fuzz/small_budget.h"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace mkc;
  using enum InputFormat;
  const Source source("fuzz", {data, size});
  for (const InputFormat format : {Csv, Tsv, Mtx, Tra, Drn}) {
    Compilation compilation(source, {.matrix = {.format = format, .normalize = size % 2 == 0}},
                            small_budget());
    run_command(compilation, [&] { return solve_command()->run(compilation, View::Text); });
  }
  return 0;
}
