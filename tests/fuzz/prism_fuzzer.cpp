// Any text must give diagnostics, or answers that pass every check. What follows a `$` is a file of
// properties. The translation of a sound model must parse.

#include "compiler/commands/query.h"
#include "compiler/syntax/parse.h"
#include "runtime/support/ensure.h"
#include "tests/fuzz/run_command.h"
#include "tests/fuzz/small_budget.h"

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace mkc;
  const std::string_view text(data, size);
  const std::size_t end = std::min(text.find('$'), size);
  const Source source("fuzz", text.substr(0, end));
  const InputFormat format = text.starts_with("# Transitions") ? InputFormat::Pexp : InputFormat::Prism;
  const InputOptions options{.matrix = {.format = format},
                             .properties = Source("properties", text.substr(std::min(end + 1, size)))};
  for (const bool in_floats : {false, true}) {
    Compilation compilation(source, options, small_budget());
    const std::unique_ptr<Command> command = query_command({.in_floats = in_floats});
    try {
      if (run_command(compilation, [&] { return command->run(compilation, View::Text); }).empty() ||
          format != InputFormat::Prism)
        continue;
    } catch (const UsageError&) {
      break;  // It has no property, or a parameter that floats cannot take.
    }
    compilation.attempt([&] {
      Diagnostics faults;
      parse(Source("translation", compilation.translated()), Budget(), faults);
      ensure(!faults.has(Severity::Error), "a translation parses");
    });
  }
  return 0;
}
