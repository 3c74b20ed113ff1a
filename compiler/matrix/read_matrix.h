#pragma once

#include <cstdint>
#include <optional>
#include <span>

#include "compiler/elaborate/bindings.h"
#include "compiler/matrix/binary_table.h"
#include "compiler/program/program.h"
#include "compiler/syntax/input_format.h"

namespace mkc {

/// Which lines of a matrix are the states that the chain leaves. Or each line is one edge.
enum class Sources : std::uint8_t { Auto, Rows, Columns, Edges };

struct MatrixOptions {
  /// Whether any sums will do, so that they cannot show a misreading.
  bool takes_any_sums() const { return normalize || rates || observed; }

  InputFormat format = InputFormat::Auto;
  Sources sources = Sources::Auto;
  bool normalize = false;
  bool rates = false;
  std::optional<std::string> observed;  ///< The column of the states, or empty if the header is to show it.
  std::optional<std::string> sheet;
  std::optional<std::string> start;  ///< The label of a state, or a distribution such as `a:1/4,b:3/4`.
  std::vector<std::string> times;    ///< More parameters, unless the file has their names.
};

/// The diagram in a matrix file, with `values` for its parameters, unless `diagnostics` gains an error.
/// Throws UsageError.
std::optional<Program> read_matrix(const Source& source, const MatrixOptions& options,
                                   std::span<const Binding> values, Budget& budget, Diagnostics& diagnostics);

/// The place of the sheet that --sheet names, or else of the first that holds a chain. Throws UsageError.
std::size_t chosen_sheet(std::span<const BinaryTable> sheets, const MatrixOptions& options,
                         const Budget& budget);

}  // namespace mkc
