#pragma once

#include "compiler/commands/command.h"

namespace mkc {

/// As with `--over constant`.
std::unique_ptr<Command> guess_command(std::string constant);

}  // namespace mkc
