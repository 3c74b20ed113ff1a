#pragma once

#include <span>

#include "compiler/matrix/read_matrix.h"
#include "compiler/matrix/written_matrix.h"

namespace mkc {

/// The part of a hint that a reader must check before a user follows it.
inline constexpr std::string_view kNormalizeAdvice =
    "for counts, weights or percentages, --normalize divides each by its sum";

struct Settings {
  MatrixOptions options;
  std::span<const Binding> values;  ///< From --at.
  Budget& budget;
};

/// Decides whether rows or columns are the sources, and checks and scales their sums. Throws InputError, so
/// `diagnostics` gains only warnings and notes.
Program to_program(const WrittenMatrix& matrix, const Settings& settings, Diagnostics& diagnostics);

}  // namespace mkc
