#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace mkc {

enum class Format : std::uint8_t { Text, Json, Dot, Svg, Tikz, Latex, Csv, Python, C };
inline constexpr std::array<std::string_view, 9> kFormats{"text",  "json", "dot",    "svg", "tikz",
                                                          "latex", "csv",  "python", "c"};

}  // namespace mkc
