// The door to CLI11.

#include "compiler/driver/options.h"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <unistd.h>

#include <CLI/CLI.hpp>
#include <algorithm>
#include <cstdlib>
#include <filesystem>
#include <sstream>
#include <thread>

#include "compiler/commands/commands.h"
#include "compiler/syntax/diagnostic.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr std::array<std::pair<const char*, const char*>, 2> kTools{{
    {"fmt", "Format files in place"},
    {"lsp", "Serve an editor on standard input and output"},
}};

class CommandLine : public Flags {
 public:
  explicit CommandLine(CLI::App& app) : app_(app) {}

  void add_switch(const std::string& flag, const std::string& help, bool& is_on) override {
    app_.add_flag(flag, is_on, help);
  }

  void add_value(const std::string& flag, const std::string& type, const std::string& help,
                 const Setter& set) override {
    app_.add_option_function<std::string>(flag, set, help)
        ->type_name(type)
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeLast)
        ->required(!flag.starts_with('-'));
  }

  void add_list(const std::string& flag, const std::string& type, const std::string& help,
                std::vector<std::string>& values) override {
    // An option that fills a vector would take `[1,2]` for two values.
    app_.add_option(
            flag,
            [&values](const CLI::results_t& given) {
              values = given;
              return true;
            },
            help)
        ->type_name(type)
        ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll);
  }

  void add_files(std::vector<std::string>& files, bool takes_several) {
    CLI::Option* option =
        app_.add_option("FILE", files, "The chain, or - for standard input")->required()->type_name("");
    if (!takes_several) option->expected(1)->allow_extra_args(false);
  }

  void add_input(InputOptions& input) {
    add_list("-D,--const", "NAME=VALUE", "Override a constant; in a query, NAME=A..B or A:STEP:B sweeps it",
             input.constants);
    add_list("--param", "NAME", "Open a numeric constant as a parameter", input.opened);
    add_list("--at", "NAME=VALUE,...", "Give parameters values, or formulas in the others, before solving",
             input.parameters);
    add_list("--assume", "CONDITION", "Narrow the values of the parameters, as in 'lambda < mu'",
             input.assumptions);
    MatrixOptions& matrix = input.matrix;
    add_enum("--input", "The format of FILE (default: by its extension, or else by its text)", kInputFormats,
             matrix.format);
    app_.add_flag_callback(
        "--rows", [&matrix] { matrix.sources = Sources::Rows; },
        "Each row holds the transitions out of a state");
    app_.add_flag_callback(
            "--columns", [&matrix] { matrix.sources = Sources::Columns; }, "Each column does")
        ->excludes("--rows");
    app_.add_flag_callback(
            "--edges", [&matrix] { matrix.sources = Sources::Edges; },
            "Each row is one edge: a source, a target and a value")
        ->excludes("--rows", "--columns");
    add_value("--start", "LABEL",
              "The state that the chain starts in, or a distribution such as a:0.25,b:0.75",
              [&matrix](const std::string& label) { matrix.start = label; });
    add_switch("--normalize", "Divide each row by its sum", matrix.normalize);
    add_switch("--rates", "Read the entries off the diagonal as rates, in continuous time", matrix.rates);
    app_.add_flag("--observed")
        ->description(
            "Count the steps in a table of observations; --observed=COLUMN names that of the states")
        ->each([&matrix](const std::string& column) { matrix.observed = column == "true" ? "" : column; });
    add_value("--sheet", "NAME", "The sheet of a workbook (default: the first that holds a chain)",
              [&matrix](const std::string& name) { matrix.sheet = name; });
    for (const char* flag : {"--input", "--rows", "--columns", "--edges", "--start", "--normalize", "--rates",
                             "--observed", "--sheet"})
      app_.get_option(flag)->group("Matrix files");
  }

  void add_output(const std::vector<const Format*>& formats, Options& options) {
    options.format = formats[0];
    std::vector<std::string> names;
    names.reserve(formats.size());
    for (const Format* format : formats) names.emplace_back(format->name);
    if (formats.size() > 1) {
      add_choice("--format", fmt::format("The format of the result (default: {})", names[0]), names,
                 [formats, &options](std::size_t i) { options.format = formats[i]; });
    }
    add_value("-o,--output", "FILE", "Write the result to this file",
              [&options](const std::string& path) { options.output = path; });
  }

  void add_common(Options& options) {
    add_switch("--time-passes", "Report the time of each stage on standard error", options.time_passes);
    add_count("--threads", "The most threads to use (default: all cores)", 1, 1024,
              [&options](std::uint64_t count) { options.budget.set_threads(static_cast<unsigned>(count)); });
    add_value("--color", "[=always|never|auto]", "Colour the diagnostics",
              [&options](const std::string& when) {
                if (when != "always" && when != "never" && when != "auto")
                  throw UsageError("--color is one of: always, never, auto");
                if (when != "auto") options.in_color = when == "always";
              });
    for (std::size_t i = 0; i < kLimitCount; ++i) {
      const auto limit = static_cast<Limit>(i);
      const LimitInfo& info = describe(limit);
      add_count(std::string(info.flag), fmt::format("{} {}", grouped(info.standard), info.unit), 1,
                info.ceiling,
                [&options, limit](std::uint64_t count) { options.budget.set_maximum(limit, count); });
      app_.get_options().back()->group("Limits, with their defaults");
    }
  }

 private:
  CLI::App& app_;
};

std::vector<const Format*> formats_of(const CommandEntry& entry) {
  std::vector<const Format*> formats;
  for (const Format& format : kFormats) {
    if (std::count(entry.views.begin(), entry.views.end(), format.view) > 0) formats.push_back(&format);
  }
  return formats;
}

const Format* format_named_by(const std::string& file, const std::vector<const Format*>& formats) {
  for (const Format* format : formats) {
    for (const std::string_view extension : format->extensions) {
      if (!extension.empty() && file.ends_with(extension)) return format;
    }
  }
  return nullptr;
}

void declare_command(CLI::App& app, const CommandEntry& entry, Options& options) {
  CommandLine flags(app);
  options.command = entry.make();
  options.command->declare(flags);
  flags.add_files(options.files, entry.views.empty());
  if (!entry.views.empty()) flags.add_output(formats_of(entry), options);
  flags.add_input(options.input);
  flags.add_value("--props", "FILE", "Properties in PRISM's language",
                  [&options](const std::string& path) { options.properties = path; });
  if (!entry.views.empty()) {
    app.add_flag_callback(
        "--explain",
        [&options] {
          options.explains = true;
          options.budget.plan().start_recording();
        },
        "Print the plan that was followed on standard error");
  }
  flags.add_common(options);
}

void declare_tool(CLI::App& app, Options& options) {
  CommandLine flags(app);
  options.tool = app.get_name() == "fmt" ? Tool::Formatter : Tool::Server;
  if (options.tool == Tool::Formatter) {
    flags.add_switch("--check", "Change nothing, and fail if a file would change", options.only_check);
    flags.add_files(options.files, true);
  } else {
    app.add_flag("--stdio")->description("Accepted, since some editors pass it");
    flags.add_count("--clientProcessId", "Exit when this process does", 1, INT32_MAX,
                    [&options](std::uint64_t id) { options.client_process = static_cast<int>(id); });
  }
  flags.add_common(options);
}

/// MKC_WITHOUT names the shortcuts that a test does without, with commas between them.
void switch_off_shortcuts(Plan& plan) {
  const char* names = std::getenv("MKC_WITHOUT");
  std::istringstream list(names != nullptr ? names : "");
  for (std::string name; std::getline(list, name, ',');) {
    const auto* found = std::ranges::find(kShortcuts, name);
    if (found == kShortcuts.end()) {
      throw UsageError(fmt::format("MKC_WITHOUT names `{}`, which is not a shortcut", excerpt(name)),
                       fmt::format("those are: {}", fmt::join(kShortcuts, ", ")));
    }
    plan.switch_off(static_cast<Method>(found - kShortcuts.begin()));
  }
}

/// Supplies the command and the value of --color where they are left out. Returns whether the command was.
bool complete(std::vector<std::string>& arguments) {
  std::vector<std::string> names;
  for (const CommandEntry& entry : commands()) names.emplace_back(entry.name);
  for (const auto& [name, help] : kTools) names.emplace_back(name);
  if (arguments.empty())
    throw UsageError("no file is given", "`mkc FILE` solves a chain, and `mkc --help` shows the rest");
  std::string& first = arguments[0];
  if (first == "help") {
    first = "--help";
    if (arguments.size() > 1) std::swap(first, arguments[1]);
  }
  const bool is_left_out = first != "-h" && first != "--help" && first != "--version" &&
                           std::count(names.begin(), names.end(), first) == 0;
  if (is_left_out) {
    std::error_code unknown;
    if (const auto meant = nearest(first, names); meant && !std::filesystem::exists(first, unknown)) {
      throw UsageError(fmt::format("`{}` is neither a command nor a file", first),
                       fmt::format("did you mean `{}`?", *meant));
    }
    const bool asks = std::ranges::any_of(arguments, [](const std::string& argument) {
      return argument.starts_with("--plot") || argument.starts_with("--sweep") ||
             argument.starts_with("--precision");
    });
    arguments.insert(arguments.begin(), asks ? "query" : "solve");
  }
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    const std::string next = i + 1 < arguments.size() ? arguments[i + 1] : "";
    if (arguments[i] == "--color" && next != "always" && next != "never" && next != "auto")
      arguments[i] = "--color=always";
  }
  return is_left_out;
}

/// Puts a space before each expression that starts with a minus, so that it is not taken for a flag.
void shield_questions(std::vector<std::string>& arguments) {
  bool is_past_flags = false;
  for (std::string& argument : arguments) {
    is_past_flags |= argument == "--";
    std::error_code unknown;
    if (argument.size() < 2 || argument[0] != '-' || argument == "--" ||
        std::filesystem::exists(argument, unknown))
      continue;
    const bool has_value = argument[1] == '-' || argument[1] == 'D' || argument[1] == 'o';
    if (is_past_flags || (!has_value && argument.find_first_of("([ ") != std::string::npos))
      argument.insert(0, " ");
  }
}

/// What `command` was given, less the flags that only say how to show the result.
std::vector<std::string> input_words_of(const CLI::App& command) {
  std::vector<std::string> words;
  for (const CLI::Option* option : command.get_options()) {
    const std::string name = option->get_name();
    if (is_among(name, " --output --format --explain --time-passes --threads --color ")) continue;
    for (const std::string& value : option->results()) {
      if (option->get_positional()) {
        words.insert(words.begin(), value);
      } else if (option->get_expected_min() == 0) {
        words.push_back(value == "true" ? name : name + "=" + value);
      } else {
        words.insert(words.end(), {name == "--const" ? "-D" : name, value});
      }
    }
  }
  return words;
}

[[noreturn]] void fail_extra(const CLI::App& command, const std::string& extra) {
  std::vector<std::string> flags;
  for (const CLI::Option* option : command.get_options()) flags.push_back(option->get_name());
  const std::string flag = extra.substr(0, extra.find('='));
  const std::string help = fmt::format("see `mkc {} --help`", command.get_name());
  if (!extra.starts_with('-'))
    throw UsageError(
        fmt::format("`mkc {}` takes one file, but `{}` is a second", command.get_name(), excerpt(extra)),
        extra.find('(') != std::string::npos ? "`mkc query FILE EXPR` answers a question" : help);
  throw UsageError(fmt::format("`mkc {}` has no flag `{}`", command.get_name(), excerpt(flag)),
                   did_you_mean(flag, {}, flags, help).text);
}

}  // namespace

std::optional<std::string> read_command_line(std::vector<std::string> arguments, Options& options) {
  options.in_color = isatty(STDERR_FILENO) != 0 && std::getenv("NO_COLOR") == nullptr;
  options.budget.set_threads(std::max(1U, std::thread::hardware_concurrency()));
  switch_off_shortcuts(options.budget.plan());
  const bool stands_in = complete(arguments);
  CLI::App app(
      "mkc answers questions about a Markov chain with exact formulas: in the long run or over time, with or "
      "without a bound.",
      "mkc");
  app.set_version_flag("--version", "mkc " MKC_VERSION);
  app.allow_extras();
  CLI::App* chosen = &app;
  std::vector<const Format*> formats;
  bool takes_questions = false;
  for (const CommandEntry& entry : commands()) {
    CLI::App* command = app.add_subcommand(entry.name, entry.summary);
    if (arguments[0] != entry.name) continue;
    declare_command(*(chosen = command), entry, options);
    formats = formats_of(entry);
    takes_questions = entry.takes_questions;
    if (takes_questions) shield_questions(arguments);
    if (takes_questions)
      command->footer(
          "Each further argument is an expression to answer, such as 'mean(n)'. Put -- before one that "
          "starts with -.");
    if (stands_in) options.command->stand_in();
  }
  for (const auto& [name, summary] : kTools) {
    CLI::App* tool = app.add_subcommand(name, summary);
    if (arguments[0] == name) declare_tool(*(chosen = tool), options);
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
    if (chosen->remaining().empty() || failure.get_name() == "ArgumentMismatch")
      throw UsageError(failure.what(), fmt::format("see `mkc {} --help`", chosen->get_name()));
  }
  for (const std::string& extra : app.remaining(true)) {
    if (extra == "--") continue;
    if (!takes_questions || extra.starts_with('-')) fail_extra(*chosen, extra);
    options.input.questions.push_back(extra.substr(extra.starts_with(" -") ? 1 : 0));
  }
  options.input_words = input_words_of(*chosen);
  // A long power is still found exactly, and only then rounded.
  if (options.command && options.command->in_floats().value_or(false) && chosen->count("--max-digits") == 0)
    options.budget.set_maximum(Limit::Digits, 100 * describe(Limit::Digits).standard);
  const CLI::Option* format = chosen->get_option_no_throw("--format");
  if (format == nullptr || !format->empty()) return {};
  if (const std::optional<View> view = options.command->view_wanted()) {
    options.format = *std::ranges::find(formats, *view, &Format::view);
  } else if (options.output) {
    options.likely_format = format_named_by(*options.output, formats);
  }
  return {};
}

}  // namespace mkc
