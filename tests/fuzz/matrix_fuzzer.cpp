// Each matrix reader must give diagnostics, or a chain that can be solved.

#include "compiler/commands/commands.h"
#include "tests/fuzz/run_command.h"
#include "tests/fuzz/small_budget.h"
#include "compiler/matrix/binary_table.h"
#include "compiler/matrix/pasted.h"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace mkc;
  using enum InputFormat;
  std::string text(data, size);
  try {
    if (text.starts_with("PK")) text = read_workbook(text, small_budget()).text;
    if (text.starts_with("\x93NUMPY")) text = read_npy(text, small_budget()).text;
  } catch (const UnreadableFile&) {
    return 0;
  } catch (const LimitReached&) {
    return 0;
  }
  const Source source("fuzz", text);
  looks_like_matrix(source);
  const Sources sources = size % 7 == 0 ? Sources::Edges : Sources::Auto;
  for (const InputFormat format : {Txt, Mtx, Tra, Drn}) {
    Compilation compilation(source, {.matrix = {.format = format, .sources = sources, .normalize = size % 2 == 0}},
                            small_budget());
    run_command(compilation, [&] { return solve_command()->run(compilation, View::Text); });
  }
  return 0;
}
