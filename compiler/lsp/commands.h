#pragma once

#include "compiler/lsp/document.h"

namespace mkc::lsp {

inline constexpr std::string_view kSolveCommand = "mkc.solve";
inline constexpr std::string_view kDumpCommand = "mkc.dump";
inline constexpr std::string_view kSpectrumCommand = "mkc.spectrum";
inline constexpr std::string_view kGuessCommand = "mkc.guess";

/// The protocol's Commands for `document`, each with its place. Those for the whole chain stand at the first
/// keyword. A query has one to guess its law in each constant that is written as an integer.
std::vector<std::pair<Range, Json>> commands_for(const Document& document);

/// Throws Refusal unless the parameters of `workspace/executeCommand` ask for something that exists.
void check_command(const Json& params);

/// For a child process. Gives `title` and `text`, which is what the command line prints, or else `error`.
Json run_command(const Document& document, const Json& params, const Budget& budget);

}  // namespace mkc::lsp
