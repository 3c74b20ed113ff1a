#pragma once

// The table of commands. A new one is a file that defines its function, and a row here.

#include <memory>
#include <vector>

#include "compiler/commands/command.h"

namespace mkc {

std::unique_ptr<Command> solve_command();
std::unique_ptr<Command> query_command();
std::unique_ptr<Command> dump_command();
std::unique_ptr<Command> info_command();
std::unique_ptr<Command> mixing_command();
std::unique_ptr<Command> spectrum_command();
std::unique_ptr<Command> guess_command();
std::unique_ptr<Command> check_command();
std::unique_ptr<Command> report_command();

struct CommandEntry {
  const char* name;
  const char* summary;
  /// It offers every format of these views. With none, it writes nothing, and takes any number of files.
  std::vector<View> views;
  std::unique_ptr<Command> (*make)();
  bool takes_questions = false;  ///< After the file.
};

inline std::vector<CommandEntry> commands() {
  using enum View;
  return {
      {"solve",
       "Print the stationary distribution (the default, for a file with no query)",
       {Text, Data, Typeset, Values},
       solve_command},
      {"query",
       "Answer the expressions after the file, or else its queries",
       {Text, Data, Typeset, Values, Plot},
       query_command,
       true},
      {"dump",
       "Print the intermediate representation after a pass",
       {Text, Data, Picture, Typeset},
       dump_command},
      {"info", "Print the structure of the chain and of its semigroup", {Text, Data, Picture}, info_command},
      {"mixing",
       "Print tau, bounds on the mixing time, and the true mixing time",
       {Text, Data, Typeset, Values},
       mixing_command},
      {"spectrum",
       "Print the eigenvalues, and the other factors of the characteristic polynomial",
       {Text, Data, Typeset},
       spectrum_command},
      {"guess",
       "Conjecture a law in a constant, for the expression after the file",
       {Text, Data, Typeset},
       guess_command,
       true},
      {"check", "Report errors, and do nothing else", {}, check_command},
      {"report",
       "Write one HTML page, with sliders for the answers and a picture of each pass",
       {Page},
       report_command},
  };
}

}  // namespace mkc
