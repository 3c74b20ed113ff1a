#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "compiler/analysis/mixing.h"
#include "compiler/analysis/solve.h"
#include "compiler/emit/dump.h"
#include "compiler/matrix/read_matrix.h"

namespace mkc {

enum class Command : std::uint8_t { Solve, Dump, Info, Mixing, Check, Fmt, Lsp, Report };

/// The values are the exit statuses.
enum class Status : std::uint8_t { Success = 0, WrongInput = 1, WrongUsage = 2, Limit = 3, Bug = 70 };

struct Options {
  Command command = Command::Solve;
  std::vector<std::string> files;
  std::vector<std::string> constants;   ///< The texts of -D.
  std::vector<std::string> parameters;  ///< The texts of --at.
  Format format = Format::Text;
  std::optional<std::string> output;
  std::optional<Format> likely_format;  ///< What the name of `output` suggests, if there is no --format.
  bool time_passes = false;
  bool in_color = false;
  bool only_check = false;  ///< For fmt.
  Budget budget;

  MatrixOptions matrix;
  SolveOptions solve;
  DumpOptions dump;
  MixingOptions mixing;
};

/// Fills in `options`, or returns the text that --help or --version asks for. Throws UsageError.
std::optional<std::string> read_command_line(std::vector<std::string> arguments, Options& options);

}  // namespace mkc
