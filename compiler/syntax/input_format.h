#pragma once

#include <array>
#include <cstdint>
#include <string_view>

namespace mkc {

enum class InputFormat : std::uint8_t {
  Auto,
  Mkc,
  Csv,
  Tsv,
  Mtx,
  Tra,
  Drn,
  Mkir,
  Prism,
  Pexp,
  Txt,
  Xlsx,
  Npy
};
inline constexpr std::array<std::string_view, 13> kInputFormats{
    "auto", "mkc", "csv", "tsv", "mtx", "tra", "drn", "mkir", "prism", "pexp", "txt", "xlsx", "npy"};

/// `chosen`, or if that is Auto, what the extension of the file says. One that says little, such as .txt,
/// gives Mkc.
InputFormat format_of(std::string_view file_name, InputFormat chosen = InputFormat::Auto);

}  // namespace mkc
