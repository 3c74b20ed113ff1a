#pragma once

#include "compiler/compilation/compilation.h"
#include "compiler/emit/formats.h"

namespace mkc {

/// Writes the results of `command` as text, and renders the diagnostics. Returns the text.
inline std::string run_command(Compilation& compilation, const std::function<Results()>& command) {
  std::string text;
  Output out([&](std::string_view piece) { text += piece; });
  compilation.attempt([&] {
    write_text(out, command(), {compilation.source(), compilation.diagnostics(), {}});
  });
  out.flush();
  for (const Diagnostic& diagnostic : compilation.diagnostics().sorted())
    compilation.rendered(diagnostic, false);
  return text;
}

}  // namespace mkc
