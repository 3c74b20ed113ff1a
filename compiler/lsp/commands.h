#pragma once

#include "compiler/lsp/document.h"

namespace mkc::lsp {

inline constexpr std::string_view kSolveCommand = "mkc.solve";
inline constexpr std::string_view kDumpCommand = "mkc.dump";

/// The protocol's Command for solving `document`, and for dumping each of its passes.
Json::Array commands_for(const Document& document);

/// Throws Refusal unless the parameters of `workspace/executeCommand` ask for something that exists.
void check_command(const Json& params);

/// For a child process. Gives `title` and `text`, which is what the command line prints, or else `error`.
Json run_command(const Document& document, const Json& params, const Budget& budget);

}  // namespace mkc::lsp
