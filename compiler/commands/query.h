#pragma once

#include "compiler/commands/command.h"

namespace mkc {

/// The command, as if its flags had set `options`.
std::unique_ptr<Command> query_command(const QueryOptions& options);

/// The values of `answer`, one after another.
Quantity quantity_of(const std::string& name, const AnswerTree& answer);

}  // namespace mkc
