#pragma once

#include <variant>

#include "compiler/passes/5_kleene.h"
#include "compiler/passes/ir/legend.h"
#include "compiler/syntax/source.h"

namespace mkc {

using Ir = std::variant<CayleyGraph, KrGraph, McGraph, LoopGraphs, KleeneExpressions>;

/// A .mkir file, read and verified.
struct IrFile {
  /// Null for loop graphs and Kleene expressions.
  const GraphIr* graph() const;
  bool has_zero() const { return legend.alphabet.names.back() == kZeroName; }

  Pass pass;
  Range origin;  ///< Where to report what concerns the whole file.
  Legend legend;
  std::vector<std::string> parameters;  ///< The names in the probabilities of the letters.
  Ir ir;
};

/// `unions` says how Kleene expressions are kept. Throws InputError.
IrFile read_ir(const Source& source, Unions unions, Budget& budget);

}  // namespace mkc
