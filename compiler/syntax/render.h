#pragma once

#include <string>
#include <string_view>

#include "compiler/syntax/diagnostic.h"

namespace mkc {

/// `FILE:LINE:COLUMN: error: ...`, then the line, a caret and the hint.
std::string render(const Diagnostic& diagnostic, const Source& source, bool in_color);

/// An error that has no place in a file.
std::string render_error(std::string_view message, std::string_view hint, bool in_color);

}  // namespace mkc
