#include "compiler/matrix/read_matrix.h"

#include <fmt/core.h>

#include <algorithm>

#include "compiler/matrix/listings.h"
#include "compiler/matrix/spreadsheet.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

Model read(const Source& source, const Settings& settings, Diagnostics& diagnostics) {
  if (source.text().find('\0') != std::string::npos) {
    fail("not-text", {}, "this is not a text file in UTF-8 or UTF-16",
         "unpack it if it is compressed, or save it from the spreadsheet as CSV");
  }
  if (trimmed(source.text()).empty()) fail("no-matrix", {}, "this file is empty");
  const InputFormat format = format_of(source.name(), settings.options.format);
  if (format == InputFormat::Csv || format == InputFormat::Tsv)
    return read_spreadsheet(source, settings, diagnostics);
  WrittenMatrix matrix(source, settings.budget);
  if (format == InputFormat::Mtx) read_matrix_market(matrix);
  if (format == InputFormat::Tra) read_tra(matrix);
  if (format == InputFormat::Drn) read_drn(matrix, diagnostics);
  return to_chain(matrix, settings, diagnostics);
}

}  // namespace

InputFormat format_of(std::string_view file_name, InputFormat chosen) {
  const std::size_t dot = file_name.rfind('.');
  if (chosen != InputFormat::Auto) return chosen;
  if (dot == std::string_view::npos) return InputFormat::Mkc;
  const std::string extension = lowered(file_name.substr(dot + 1));
  // A workbook then gets the advice to save it as CSV.
  if (extension == "xlsx" || extension == "xls" || extension == "ods") return InputFormat::Csv;
  const auto* known = std::find(kInputFormats.begin() + 1, kInputFormats.end(), extension);
  return known == kInputFormats.end() ? InputFormat::Mkc
                                      : static_cast<InputFormat>(known - kInputFormats.begin());
}

std::optional<Model> read_matrix(const Source& source, const MatrixOptions& options,
                                 const Overrides& overrides, Budget& budget, Diagnostics& diagnostics) {
  if (!overrides.constants.empty()) {
    throw UsageError(
        fmt::format("-D names `{}`, which is not a constant", excerpt(overrides.constants[0].name)),
        "a matrix file has no constants; a parameter is set with --at");
  }
  try {
    return read(source, {options, overrides.parameters, budget}, diagnostics);
  } catch (const InputError& failure) {
    diagnostics.add(failure.diagnostic);
  } catch (const LimitReached& limit) {
    diagnostics.add(limit_reached(limit, {}));
  }
  return {};
}

}  // namespace mkc
