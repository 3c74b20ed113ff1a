#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace mkc {

enum class Format : std::uint8_t { Text, Json, Dot };
inline constexpr std::array<std::string_view, 3> kFormats{"text", "json", "dot"};

}  // namespace mkc
