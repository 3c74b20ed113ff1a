// Any text must give diagnostics, or IR that every later pass accepts and whose dump reads back in.

#include "compiler/commands/dump.h"
#include "runtime/support/ensure.h"
#include "tests/fuzz/run_command.h"
#include "tests/fuzz/small_budget.h"

namespace mkc {
namespace {

/// Returns nullopt if the source is refused.
std::optional<std::string> dump_of(const Source& source, Pass pass) {
  Compilation compilation(source, {.matrix = {.format = InputFormat::Mkir}}, small_budget());
  const std::string text =
      run_command(compilation, [&] { return dump(compilation, {.pass = pass}, View::Text); });
  ensure(source.name() == "fuzz" || !compilation.diagnostics().has(Severity::Error), "a dump reads back in");
  return compilation.diagnostics().has_failed() ? std::nullopt : std::optional(text);
}

}  // namespace
}  // namespace mkc

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace mkc;
  const Source source("fuzz", {data, size});
  dump_of(source, Pass::All);
  if (const std::optional<std::string> kleene = dump_of(source, Pass::Kleene))
    dump_of(Source("again", *kleene), Pass::Rational);
  return 0;
}
