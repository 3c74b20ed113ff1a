#include "compiler/syntax/input_format.h"

#include <algorithm>

#include "runtime/support/text.h"

namespace mkc {

InputFormat format_of(std::string_view file_name, InputFormat chosen) {
  const std::size_t dot = file_name.rfind('.');
  if (chosen != InputFormat::Auto) return chosen;
  if (dot == std::string_view::npos) return InputFormat::Mkc;
  const std::string extension = lowered(file_name.substr(dot + 1));
  if (extension == "txt") return InputFormat::Mkc;
  if (extension == "xlsm") return InputFormat::Xlsx;
  // These workbooks then get the advice to save them in another format.
  if (extension == "xls" || extension == "ods") return InputFormat::Csv;
  // The last is for decision processes, which are then refused by name.
  if (is_among(extension, " pm sm nm ")) return InputFormat::Prism;
  const auto* known = std::find(kInputFormats.begin() + 1, kInputFormats.end(), extension);
  return known == kInputFormats.end() ? InputFormat::Mkc
                                      : static_cast<InputFormat>(known - kInputFormats.begin());
}

}  // namespace mkc
