#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <string_view>

#include "compiler/analysis/analysis.h"
#include "compiler/emit/figure.h"
#include "compiler/emit/format.h"
#include "compiler/emit/output.h"
#include "compiler/syntax/ast.h"

namespace mkc {

enum class Pass : std::uint8_t { Ast, Model, Cayley, Kr, Mc, Pict, Kleene, Rational, All };
inline constexpr std::array<std::string_view, 9> kPasses{"ast",  "model",  "cayley",   "kr", "mc",
                                                         "pict", "kleene", "rational", "all"};

struct DumpOptions {
  Pass pass = Pass::All;
  bool with_zero = false;
  bool zimin = false;
  std::optional<std::string> path;
  Graphviz graphviz;  ///< Needed for SVG and TikZ.
};

/// Runs the passes that the dump needs, and only then writes it. `analysis` may be null for the AST. Throws
/// InputError if a picture cannot be laid out.
void dump(Output& out, Format format, const DumpOptions& options, const Source& source, const Ast& ast,
          Analysis* analysis);

}  // namespace mkc
