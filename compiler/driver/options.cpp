// The door to CLI11.

#include "compiler/driver/options.h"

#include <fmt/core.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <charconv>
#include <cstdlib>
#include <filesystem>
#include <thread>

#include "compiler/model/bindings.h"
#include "compiler/syntax/diagnostic.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Setter = std::function<void(const std::string&)>;

/// In the order of the enum Command.
constexpr std::array<std::pair<const char*, const char*>, 8> kCommands{{
    {"solve", "Print the stationary distribution (the default)"},
    {"dump", "Print the intermediate representation after a pass"},
    {"info", "Print the structure of the chain and of its semigroup"},
    {"mixing", "Print tau, bounds on the mixing time, and the true mixing time"},
    {"check", "Report errors, and do nothing else"},
    {"fmt", "Format files in place"},
    {"lsp", "Serve an editor on standard input and output"},
    {"report", "Write one HTML page on the chain, with pictures and sliders"},
}};

/// Of a flag that is given twice, the last counts.
CLI::Option* add_value(CLI::App& app, const std::string& flag, const std::string& type,
                       const std::string& help, const Setter& set) {
  return app.add_option_function<std::string>(flag, set, help)
      ->type_name(type)
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeLast);
}

void add_text(CLI::App& app, const std::string& flag, const std::string& type, const std::string& help,
              std::optional<std::string>& text) {
  add_value(app, flag, type, help, [&text](const std::string& given) { text = given; });
}

/// `names` are those of the values of `Enum`. With `allowed`, only those values can be chosen.
template <class Enum>
CLI::Option* add_choice(CLI::App& app, const std::string& flag, const std::string& help,
                        std::span<const std::string_view> names, Enum& choice,
                        const std::vector<Enum>& allowed = {}) {
  std::vector<std::string> offered;
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (allowed.empty() || std::count(allowed.begin(), allowed.end(), static_cast<Enum>(i)) > 0)
      offered.emplace_back(names[i]);
  }
  return add_value(app, flag, joined(offered, "|"), help, [=, &choice](const std::string& given) {
    if (std::find(offered.begin(), offered.end(), given) == offered.end()) {
      throw UsageError(fmt::format("{} cannot be `{}` here", flag, excerpt(given)),
                       "it is one of: " + joined(offered, ", "));
    }
    choice = static_cast<Enum>(std::find(names.begin(), names.end(), given) - names.begin());
  });
}

CLI::Option* add_count(CLI::App& app, const std::string& flag, const std::string& help, std::uint64_t least,
                       std::uint64_t most, const std::function<void(std::uint64_t)>& set) {
  return add_value(app, flag, "N", help, [=](const std::string& given) {
    std::string digits = given;
    std::erase_if(digits, [](char c) { return c == ',' || c == '_'; });
    std::uint64_t count = 0;
    const auto [end, problem] = std::from_chars(digits.data(), digits.data() + digits.size(), count);
    if (problem != std::errc() || end != digits.data() + digits.size() || count < least || count > most) {
      throw UsageError(fmt::format("{} takes a whole number from {} to {}, not `{}`", flag, least,
                                   grouped(most), excerpt(given)));
    }
    set(count);
  });
}

void add_values(CLI::App& app, Options& options) {
  app.add_option("-D", options.constants, "Override a constant")
      ->type_name("NAME=VALUE")
      ->allow_extra_args(false);
  app.add_option("--at", options.parameters, "Give parameters values before solving")
      ->type_name("NAME=VALUE,...")
      ->allow_extra_args(false);
}

void add_common(CLI::App& app, Options& options) {
  app.add_flag("--time-passes", options.time_passes, "Report the time of each stage on standard error");
  add_count(app, "--threads", "The most threads to use (default: all cores)", 1, 1024,
            [&options](std::uint64_t count) { options.budget.set_threads(static_cast<unsigned>(count)); });
  add_value(app, "--color", "[=always|never|auto]", "Colour the diagnostics",
            [&options](const std::string& when) {
              if (when != "always" && when != "never" && when != "auto")
                throw UsageError("--color is one of: always, never, auto");
              if (when != "auto") options.in_color = when == "always";
            });
  for (std::size_t i = 0; i < kLimitCount; ++i) {
    const auto limit = static_cast<Limit>(i);
    const LimitInfo& info = describe(limit);
    add_count(app, std::string(info.flag), fmt::format("{} {}", grouped(info.standard), info.unit), 1,
              info.ceiling,
              [&options, limit](std::uint64_t count) { options.budget.set_maximum(limit, count); })
        ->group("Limits, with their defaults");
  }
}

void add_solve(CLI::App& app, SolveOptions& solve) {
  add_choice(app, "--route", "The method (default: auto)", kRoutes, solve.route);
  add_choice(app, "--form", "The shape of the formulas (default: reduced)", kForms, solve.form);
  add_text(app, "--state", "LABEL", "Show this state alone", solve.state);
  app.add_flag("--verify", solve.verify, "Check against the transition matrix and the other routes");
  app.add_flag("--float", solve.in_floats, "Solve in floating point");
}

void add_dump(CLI::App& app, DumpOptions& dump) {
  add_choice(app, "PASS", "The pass", kPasses, dump.pass)->required();
  add_text(app, "--path", "WORD", "Only the simple path into the ideal with this label", dump.path);
  app.add_flag("--with-zero", dump.with_zero, "Adjoin the zero □ to cayley, kr and mc");
  app.add_flag("--zimin", dump.zimin, "Write Kleene expressions without unions");
}

void add_mixing(CLI::App& app, Options& options) {
  MixingOptions& mixing = options.mixing;
  add_value(app, "--epsilon", "E", "The distance that counts as mixed (default: 1/4)",
            [&options](const std::string& given) {
              const Rational epsilon = read_number("--epsilon", given, options.budget);
              if (epsilon <= 0 || epsilon >= 1)
                throw UsageError(
                    fmt::format("--epsilon must lie strictly between 0 and 1, not at {}", excerpt(given)));
              options.mixing.epsilon = epsilon;
            });
  add_count(app, "--steps", "How far the lists go (default: 10)", 0, 1'000'000,
            [&mixing](std::uint64_t count) { mixing.steps = static_cast<std::uint32_t>(count); });
  add_text(app, "--path", "WORD", "Also show tau within the loop graph of this path", mixing.path);
  add_text(app, "--state", "LABEL", "Also show tau given that the walk ends in this state", mixing.state);
  app.get_option("--state")->excludes("--path");
  app.add_flag("--float", mixing.in_floats, "Follow the tail and the distance in floating point");
}

void add_matrix(CLI::App& app, MatrixOptions& matrix) {
  CLI::Option* format = add_choice(app, "--input", "The format of FILE (default: by its extension)",
                                   kInputFormats, matrix.format);
  CLI::Option* rows = app.add_flag_callback(
      "--rows", [&matrix] { matrix.sources = Sources::Rows; },
      "Each row holds the transitions out of a state");
  CLI::Option* columns =
      app.add_flag_callback(
             "--columns", [&matrix] { matrix.sources = Sources::Columns; }, "Each column does")
          ->excludes(rows);
  CLI::Option* normalize = app.add_flag("--normalize", matrix.normalize, "Divide each row by its sum");
  for (CLI::Option* option : {format, rows, columns, normalize}) option->group("Matrix files");
}

std::vector<Format> formats_of(Command command) {
  using enum Format;
  if (command == Command::Info) return {Text, Json};
  if (command == Command::Dump) return {Text, Json, Dot, Svg, Tikz, Latex};
  return {Text, Json, Latex, Csv, Python, C};
}

std::optional<Format> format_named_by(const std::string& file, Command command) {
  constexpr std::array<std::pair<std::string_view, Format>, 10> kExtensions{{{".json", Format::Json},
                                                                             {".dot", Format::Dot},
                                                                             {".gv", Format::Dot},
                                                                             {".svg", Format::Svg},
                                                                             {".tikz", Format::Tikz},
                                                                             {".tex", Format::Latex},
                                                                             {".csv", Format::Csv},
                                                                             {".py", Format::Python},
                                                                             {".c", Format::C},
                                                                             {".h", Format::C}}};
  const std::vector<Format> formats = formats_of(command);
  for (const auto& [extension, format] : kExtensions) {
    if (file.ends_with(extension) && std::count(formats.begin(), formats.end(), format) > 0) return format;
  }
  return {};
}

void add_command(CLI::App& app, Command command, Options& options) {
  if (command == Command::Lsp) {
    app.add_flag("--stdio")->description("Accepted, since some editors pass it");
    return add_common(app, options);
  }
  if (command == Command::Fmt)
    app.add_flag("--check", options.only_check, "Change nothing, and fail if a file would change");
  if (command == Command::Solve) add_solve(app, options.solve);
  if (command == Command::Dump) add_dump(app, options.dump);
  if (command == Command::Mixing) add_mixing(app, options);
  CLI::Option* files =
      app.add_option("FILE", options.files, "The chain, or - for standard input")->required()->type_name("");
  if (command != Command::Check && command != Command::Fmt) {
    files->expected(1)->allow_extra_args(false);
    if (command == Command::Report) {
      app.add_flag("--float", options.solve.in_floats, "Solve in floating point");
    } else {
      add_choice(app, "--format", "The format of the result (default: text)", kFormats, options.format,
                 formats_of(command));
    }
    add_text(app, "-o,--output", "FILE", "Write the result to this file", options.output);
  }
  if (command != Command::Fmt) {
    add_values(app, options);
    add_matrix(app, options.matrix);
  }
  add_common(app, options);
}

/// Supplies the command and the value of --color where they are left out.
void complete(std::vector<std::string>& arguments) {
  std::vector<std::string> commands;
  commands.reserve(kCommands.size());
  for (const auto& [name, help] : kCommands) commands.emplace_back(name);
  if (arguments.empty())
    throw UsageError("no file is given", "`mkc FILE` solves a chain, and `mkc --help` shows the rest");
  std::string& first = arguments[0];
  if (first == "help") {
    first = "--help";
    if (arguments.size() > 1) std::swap(first, arguments[1]);
  }
  if (first != "-h" && first != "--help" && first != "--version" &&
      std::count(commands.begin(), commands.end(), first) == 0) {
    std::error_code unknown;
    if (const auto meant = nearest(first, commands); meant && !std::filesystem::exists(first, unknown)) {
      throw UsageError(fmt::format("`{}` is neither a command nor a file", first),
                       fmt::format("did you mean `{}`?", *meant));
    }
    arguments.insert(arguments.begin(), "solve");
  }
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const std::string next = i + 1 < arguments.size() ? arguments[i + 1] : "";
    if (arguments[i] == "--color" && next != "always" && next != "never" && next != "auto")
      arguments[i] = "--color=always";
  }
}

[[noreturn]] void fail_extra(const CLI::App& command, const std::string& extra) {
  std::vector<std::string> flags;
  for (const CLI::Option* option : command.get_options()) flags.push_back(option->get_name());
  const std::string flag = extra.substr(0, extra.find('='));
  const std::string help = fmt::format("see `mkc {} --help`", command.get_name());
  if (!extra.starts_with('-'))
    throw UsageError(
        fmt::format("`mkc {}` takes one file, but `{}` is a second", command.get_name(), excerpt(extra)),
        help);
  throw UsageError(fmt::format("`mkc {}` has no flag `{}`", command.get_name(), excerpt(flag)),
                   did_you_mean(flag, {}, flags, help).text);
}

}  // namespace

std::optional<std::string> read_command_line(std::vector<std::string> arguments, Options& options) {
  options.in_color = isatty(STDERR_FILENO) != 0 && std::getenv("NO_COLOR") == nullptr;
  options.budget.set_threads(std::max(1U, std::thread::hardware_concurrency()));
  complete(arguments);
  CLI::App app("mkc compiles a Markov chain to its stationary distribution, as rational functions.", "mkc");
  app.set_version_flag("--version", "mkc " MKC_VERSION);
  app.allow_extras();
  CLI::App* chosen = &app;
  for (std::size_t i = 0; i < kCommands.size(); ++i) {
    CLI::App* command = app.add_subcommand(kCommands[i].first, kCommands[i].second);
    if (arguments[0] != kCommands[i].first) continue;
    chosen = command;
    options.command = static_cast<Command>(i);
    add_command(*command, options.command, options);
  }
  app.require_subcommand(0, 1);
  try {
    std::reverse(arguments.begin(), arguments.end());
    app.parse(arguments);
  } catch (const CLI::CallForHelp&) {
    return app.help();
  } catch (const CLI::CallForVersion& version) {
    return std::string(version.what()) + "\n";
  } catch (const CLI::ParseError& failure) {
    if (chosen->remaining().empty())
      throw UsageError(failure.what(), fmt::format("see `mkc {} --help`", chosen->get_name()));
  }
  for (const std::string& extra : app.remaining(true)) {
    if (extra != "--") fail_extra(*chosen, extra);
  }
  const CLI::Option* format = chosen->get_option_no_throw("--format");
  if (options.output && format != nullptr && format->empty())
    options.likely_format = format_named_by(*options.output, options.command);
  return {};
}

}  // namespace mkc
