#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "compiler/compilation/compilation.h"

namespace mkc {

/// A source text that must be free of errors, with its program and analysis.
struct Compiled {
  explicit Compiled(const std::string& text, const std::vector<std::string>& at = {})
      : source("test", text), compilation(source, {.parameters = at}, Budget()) {}

  Analysis& analysed() {
    if (!compilation.attempt([&] { compilation.analysis(); }))
      throw std::runtime_error(compilation.diagnostics().sorted()[0].message + " in:\n" + source.text());
    return compilation.analysis();
  }

  const Source source;
  Compilation compilation;
  Analysis& analysis = analysed();
  const Program& program = analysis.program();
  Budget& budget = compilation.budget();
};

}  // namespace mkc
