#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "compiler/commands/command.h"
#include "compiler/emit/formats.h"

namespace mkc {

/// The formatter and the server give no results, so they are not in the table of commands.
enum class Tool : std::uint8_t { Compiler, Formatter, Server };

/// The values are the exit statuses.
enum class Status : std::uint8_t { Success = 0, WrongInput = 1, WrongUsage = 2, Limit = 3, Bug = 70 };

struct Options {
  Tool tool = Tool::Compiler;
  std::unique_ptr<Command> command;
  std::vector<std::string> files;
  InputOptions input;
  std::optional<std::string> properties;  ///< The file of --props.
  std::vector<std::string>
      input_words;                 ///< The file and the flags that another command needs to read it alike.
  const Format* format = nullptr;  ///< Null if the command writes nothing.
  std::optional<std::string> output;
  const Format* likely_format = nullptr;  ///< What the name of `output` suggests, if there is no --format.
  bool explains = false;
  bool time_passes = false;
  bool in_color = false;
  bool only_check = false;  ///< For fmt.
  int client_process = 0;   ///< For lsp: the process to outlive by no more than a second, or 0.
  Budget budget;
};

/// Fills in `options`, or returns the text that --help or --version asks for. Throws UsageError.
std::optional<std::string> read_command_line(std::vector<std::string> arguments, Options& options);

}  // namespace mkc
