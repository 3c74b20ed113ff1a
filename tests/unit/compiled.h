#pragma once

#include <stdexcept>
#include <string>
#include <vector>

#include "compiler/analysis/analysis.h"
#include "compiler/model/build_model.h"
#include "compiler/syntax/parse.h"

namespace mkc {

/// A source text that must be free of errors, with its model and analysis.
struct Compiled {
  explicit Compiled(const std::string& text, const std::vector<std::string>& at = {})
      : model(build(text, at, budget)), analysis(model, budget, timings) {}

  static Model build(const std::string& text, const std::vector<std::string>& at, Budget& budget) {
    const Source source("test", text);
    Diagnostics diagnostics;
    std::optional<Model> built = build_model(source, parse(source, budget, diagnostics),
                                             {{}, read_bindings("--at", at, budget)}, budget, diagnostics);
    if (!built) throw std::runtime_error(diagnostics.sorted()[0].message + " in:\n" + text);
    return std::move(*built);
  }

  Budget budget;
  Timings timings;
  Model model;
  Analysis analysis;
};

}  // namespace mkc
