#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "compiler/elaborate/bindings.h"
#include "compiler/program/program.h"
#include "compiler/syntax/input_format.h"

namespace mkc {

/// Which lines of a matrix are the states that the chain leaves. Or each line is one edge.
enum class Sources : std::uint8_t { Auto, Rows, Columns, Edges };

struct MatrixOptions {
  /// Whether any sums will do, so that they cannot show a misreading.
  bool takes_any_sums() const { return normalize || rates; }

  InputFormat format = InputFormat::Auto;
  Sources sources = Sources::Auto;
  bool normalize = false;
  bool rates = false;
  std::optional<std::string> start;  ///< The label of a state.
  std::vector<std::string> times;    ///< More parameters, unless the file has their names.
};

/// The diagram in a matrix file, with `values` for its parameters, unless `diagnostics` gains an error.
/// Throws UsageError.
std::optional<Program> read_matrix(const Source& source, const MatrixOptions& options,
                                   std::span<const Binding> values, Budget& budget, Diagnostics& diagnostics);

}  // namespace mkc
