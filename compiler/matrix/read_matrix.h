#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "compiler/model/build_model.h"

namespace mkc {

enum class InputFormat : std::uint8_t { Auto, Mkc, Csv, Tsv, Mtx, Tra, Drn };
inline constexpr std::array<std::string_view, 7> kInputFormats{"auto", "mkc", "csv", "tsv",
                                                               "mtx",  "tra", "drn"};

/// Which lines of a matrix are the states that the chain leaves.
enum class Sources : std::uint8_t { Auto, Rows, Columns };

struct MatrixOptions {
  InputFormat format = InputFormat::Auto;
  Sources sources = Sources::Auto;
  bool normalize = false;
};

/// `chosen`, or if that is Auto, what the extension of the file says.
InputFormat format_of(std::string_view file_name, InputFormat chosen = InputFormat::Auto);

/// The diagram in a matrix file, unless `diagnostics` gains an error. Throws UsageError.
std::optional<Model> read_matrix(const Source& source, const MatrixOptions& options,
                                 const Overrides& overrides, Budget& budget, Diagnostics& diagnostics);

}  // namespace mkc
