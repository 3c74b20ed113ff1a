#pragma once

#include <cstdint>
#include <vector>

#include "compiler/emit/code/source_code.h"

namespace mkc {

/// Formulas as steps on registers, for the evaluators in evaluator.c and closed_forms.c, which say what each
/// step does.
struct RegisterProgram {
  struct Instruction {
    char op;
    std::uint32_t to = 0;
    std::uint32_t a = 0;
    std::uint32_t b = 0;
  };

  explicit RegisterProgram(const SharedFormulas& formulas);

  std::vector<Instruction> steps;
  std::uint32_t registers = 0;
  std::vector<std::uint32_t> digits;
};

}  // namespace mkc
