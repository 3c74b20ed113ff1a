#pragma once

#include "compiler/matrix/to_program.h"

namespace mkc {

/// Gives `program` its environment, its states and its start. Throws UsageError.
void name_states(const WrittenMatrix& matrix, std::span<const std::string> parameters,
                 const Settings& settings, Program& program, Diagnostics& diagnostics);

}  // namespace mkc
