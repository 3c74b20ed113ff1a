#include "compiler/driver/run.h"

#include <filesystem>

#include "compiler/driver/files.h"
#include "compiler/driver/graphviz.h"
#include "compiler/driver/progress_line.h"

namespace mkc {
namespace {

void compile(const Options& options, Compilation& compilation, Destination& destination) {
  ProgressLine progress(compilation.budget(), compilation.timings());
  Output out([&](std::string_view text) {
    if (!destination.is_file()) progress.stop();
    destination.write(text);
  });
  compilation.attempt([&] {
    const Results results =
        options.command->run(compilation, options.format != nullptr ? options.format->view : View::Text);
    if (options.format == nullptr) return;
    const Budget::Account printing(compilation.budget(), Limit::Work);
    compilation.timings()("write", [&] {
      options.format->write(out, results, {compilation.source(), compilation.diagnostics(), run_graphviz});
    });
  });
  progress.stop();
  for (const Diagnostic& diagnostic : compilation.diagnostics().sorted())
    write_to_stderr(compilation.rendered(diagnostic, options.in_color));
  if (compilation.diagnostics().has_failed()) return;
  out.flush();
  destination.commit();
  if (options.likely_format != nullptr) {
    write_to_stderr(fmt::format("mkc: note: `{}` holds plain text; --format {} may be what you want\n",
                                *options.output, options.likely_format->name));
  }
}

void report(const Timings& timings) {
  double total = 0;
  for (const auto& [stage, seconds] : timings.entries()) {
    write_to_stderr(fmt::format("{:<12} {:10.2f} ms\n", stage, 1000 * seconds));
    total += seconds;
  }
  write_to_stderr(fmt::format("{:<12} {:10.2f} ms\n", "total", 1000 * total));
}

}  // namespace

Status run_on_file(const Options& options, const std::string& path) {
  std::error_code unknown;
  if (options.output && std::filesystem::is_regular_file(path, unknown) &&
      std::filesystem::equivalent(path, *options.output, unknown)) {
    throw UsageError(fmt::format("-o names the input `{}`, which would be lost", path),
                     "write the result to another file");
  }
  const Source source = read_source(path, options.budget);
  Destination destination(options.output);
  Compilation compilation(source, options.input, options.budget);
  compile(options, compilation, destination);
  if (options.time_passes) report(compilation.timings());
  const Diagnostics& diagnostics = compilation.diagnostics();
  return diagnostics.has(Severity::Error)   ? Status::WrongInput
         : diagnostics.has(Severity::Limit) ? Status::Limit
                                            : Status::Success;
}

}  // namespace mkc
