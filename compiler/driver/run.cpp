#include "compiler/driver/run.h"

#include <fmt/format.h>

#include <filesystem>

#include "compiler/driver/files.h"
#include "compiler/driver/graphviz.h"
#include "compiler/driver/hints.h"
#include "compiler/driver/progress_line.h"
#include "compiler/matrix/binary_table.h"
#include "compiler/syntax/diagnostic.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

void compile(const Options& options, Compilation& compilation, Destination& destination) {
  ProgressLine progress(compilation.budget(), compilation.timings());
  Output out([&](std::string_view text) {
    if (!destination.is_file()) progress.stop();
    destination.write(text);
  });
  // The plan comes before the result, or else before the error.
  auto explain = [&, is_wanted = options.explains]() mutable {
    if (!std::exchange(is_wanted, false)) return;
    progress.stop();
    write_to_stderr(compilation.budget().plan().explained());
  };
  Plan& plan = compilation.budget().plan();
  if (!options.command->in_floats().value_or(true)) {
    plan.listen_for_long_work([&] {
      progress.interrupt(
          "mkc: note: the exact answer will take long\n"
          "  hint: --float is far quicker, if each parameter has a value from --at\n");
    });
  }
  bool is_partial = false;
  compilation.attempt([&] {
    const Results results =
        options.command->run(compilation, options.format != nullptr ? options.format->view : View::Text);
    explain();
    if (options.format == nullptr) return;
    const Budget::Account printing(compilation.budget(), Limit::Work);
    compilation.timings()("write", [&] {
      options.format->write(
          out, results, {compilation.source(), compilation.diagnostics(), run_graphviz, options.input_words});
    });
    is_partial = results.is_partial;
  });
  plan.listen_for_long_work(nullptr);
  progress.stop();
  explain();
  for (const Diagnostic& diagnostic : compilation.diagnostics().sorted())
    write_to_stderr(compilation.rendered(fitted(diagnostic, options), options.in_color));
  if (compilation.diagnostics().has_failed() && !is_partial) return;
  out.flush();
  destination.commit();
  if (options.likely_format != nullptr) {
    write_to_stderr(fmt::format("mkc: note: `{}` holds plain text; --format {} may be what you want\n",
                                *options.output, options.likely_format->name));
  }
}

/// With the properties, and the files that PRISM exports beside a matrix, if a question may need them.
InputOptions input_for(const Options& options, const std::string& path) {
  constexpr std::size_t kMostStructures = 100;
  InputOptions input = options.input;
  if (options.properties) input.properties = read_source(*options.properties, options.budget);
  if (path == "-" || format_of(path, input.matrix.format) != InputFormat::Tra ||
      (input.questions.empty() && !input.properties))
    return input;
  const std::string stem = std::filesystem::path(path).replace_extension().string();
  const auto add = [&](const std::string& name, ExportKind kind, std::optional<std::size_t> structure) {
    std::error_code unknown;
    const bool exists = std::filesystem::is_regular_file(name, unknown);
    if (exists) input.companions.push_back({read_source(name, options.budget), kind, structure});
    return exists;
  };
  const auto add_rewards = [&](const std::string& number, std::size_t structure) {
    const bool has_state_rewards = add(stem + number + ".srew", ExportKind::StateRewards, structure);
    return add(stem + number + ".trew", ExportKind::TransitionRewards, structure) || has_state_rewards;
  };
  add(stem + ".sta", ExportKind::States, {});
  add(stem + ".lab", ExportKind::Labels, {});
  if (add_rewards("", 0)) return input;
  // A file such as a1.srew may belong to a1.tra instead.
  for (std::size_t i = 1; i <= kMostStructures; ++i) {
    std::error_code unknown;
    if (std::filesystem::exists(stem + std::to_string(i) + ".tra", unknown) ||
        !add_rewards(std::to_string(i), i - 1))
      break;
  }
  return input;
}

struct DecodedFile {
  std::string text;
  std::string note;  ///< What was left out, if anything was.
};

/// Sets the format if the bytes are a workbook or an array.
DecodedFile text_of(const std::string& path, std::string bytes, MatrixOptions& options,
                    const Budget& budget) try {
  InputFormat& format = options.format;
  if (format == InputFormat::Auto && path == "-" && bytes.starts_with("PK\3\4")) format = InputFormat::Xlsx;
  if (format == InputFormat::Auto && path == "-" && bytes.starts_with("\x93NUMPY")) format = InputFormat::Npy;
  if (format_of(path, format) != InputFormat::Xlsx) {
    if (options.sheet) throw UsageError("--sheet is for .xlsx workbooks");
    return {format_of(path, format) == InputFormat::Npy ? read_npy(bytes, budget) : std::move(bytes)};
  }
  std::vector<BinaryTable> sheets = read_workbook(bytes, budget);
  BinaryTable& sheet = sheets[chosen_sheet(sheets, options, budget)];
  const bool is_plain =
      options.sheet || (!sheet.is_hidden && std::ranges::count(sheets, false, &BinaryTable::is_hidden) == 1);
  return {std::move(sheet.text),
          is_plain ? "" : fmt::format("only the sheet `{}` is read", excerpt(sheet.name))};
} catch (const UnreadableFile& failure) {
  throw FileError(fmt::format("cannot read `{}`: {}", path, failure.what()));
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

void stop_for_memory() {
  discard_unfinished_file();
  write_to_stderr(
      "mkc: error: reached the limit of the memory\n"
      "  hint: make the chain smaller, or give parameters values with --at\n");
  std::_Exit(static_cast<int>(Status::Limit));
}

Status guarded(const Options& options, const std::function<Status()>& work) {
  const auto report = [&](Status status, std::string_view message, std::string_view hint) {
    write_to_stderr(render_error(message, hint, options.in_color));
    return status;
  };
  try {
    return work();
  } catch (const UsageError& failure) {
    return report(Status::WrongUsage, failure.what(), failure.hint);
  } catch (const FileError& failure) {
    return report(Status::WrongInput, failure.what(), "");
  } catch (const PipeClosed&) {
    return Status::Success;
  } catch (const LimitReached& limit) {
    return report(Status::Limit, limit.what(), limit.hint());
  } catch (const std::bad_alloc&) {
    stop_for_memory();
  } catch (const std::exception& bug) {
    return report(Status::Bug, std::string("internal check failed: ") + bug.what(),
                  "this is a bug in mkc; please report it with the input");
  }
}

std::unique_ptr<OpenFile> open_file(const Options& options, const std::string& path, std::string bytes) {
  std::error_code unknown;
  InputOptions input = input_for(options, path);
  DecodedFile decoded = text_of(path, std::move(bytes), input.matrix, options.budget);
  Source source(path == "-" ? "<stdin>" : path, std::exchange(decoded.text, {}));
  std::vector<std::string> read{path, options.properties.value_or("")};
  for (const InputOptions::Companion& companion : input.companions) read.push_back(companion.source.name());
  for (const std::string& name : read) {
    if (options.output && std::filesystem::is_regular_file(name, unknown) &&
        std::filesystem::equivalent(name, *options.output, unknown))
      throw UsageError(fmt::format("-o names the input `{}`, which would be lost", name),
                       "write the result to another file");
  }
  auto file = std::make_unique<OpenFile>(std::move(source), std::move(input), options.budget);
  if (!decoded.note.empty())
    file->compilation.diagnostics().add(
        {Severity::Note, "one-sheet", {}, decoded.note, "--sheet names another"});
  return file;
}

Status run_on(const Options& options, OpenFile& file) {
  Compilation& compilation = file.compilation;
  Destination destination(options.output);
  compile(options, compilation, destination);
  if (options.time_passes) report(compilation.timings());
  const Diagnostics& diagnostics = compilation.diagnostics();
  return diagnostics.has(Severity::Error)   ? Status::WrongInput
         : diagnostics.has(Severity::Limit) ? Status::Limit
                                            : Status::Success;
}

}  // namespace mkc
