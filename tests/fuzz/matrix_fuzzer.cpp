// Each matrix reader must give diagnostics, or a chain that can be solved.

#include "compiler/analysis/failures.h"
#include "compiler/analysis/solve.h"
#include "compiler/emit/diagnostic.h"
#include "compiler/matrix/read_matrix.h"
#include "tests/fuzz/small_budget.h"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace mkc;
  using enum InputFormat;
  const Source source("fuzz", {data, size});
  for (const InputFormat format : {Csv, Tsv, Mtx, Tra, Drn}) {
    Budget budget = small_budget();
    Diagnostics diagnostics;
    const MatrixOptions options{.format = format, .normalize = size % 2 == 0};
    if (const std::optional<Model> model = read_matrix(source, options, {}, budget, diagnostics)) {
      Timings timings;
      Analysis analysis(*model, budget, timings);
      run_reporting(*model, diagnostics, [&] { solve(analysis, {}); });
    }
    for (const Diagnostic& diagnostic : diagnostics.sorted()) render(diagnostic, source, false);
  }
  return 0;
}
