#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace mkc {

enum class InputFormat : std::uint8_t { Auto, Mkc, Csv, Tsv, Mtx, Tra, Drn, Mkir, Prism, Pexp };
inline constexpr std::array<std::string_view, 10> kInputFormats{"auto", "mkc", "csv",  "tsv",   "mtx",
                                                                "tra",  "drn", "mkir", "prism", "pexp"};

/// `chosen`, or if that is Auto, what the extension of the file says.
InputFormat format_of(std::string_view file_name, InputFormat chosen = InputFormat::Auto);

}  // namespace mkc
