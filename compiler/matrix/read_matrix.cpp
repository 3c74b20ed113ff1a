#include "compiler/matrix/read_matrix.h"

#include "compiler/matrix/listings.h"
#include "compiler/matrix/spreadsheet.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

Program read(const Source& source, const Settings& settings, Diagnostics& diagnostics) {
  if (settings.options.normalize && settings.options.rates)
    throw UsageError("--normalize cannot be combined with --rates");
  if (source.text().find('\0') != std::string::npos) {
    fail("not-text", {}, "this is not a text file in UTF-8 or UTF-16",
         "unpack it if it is compressed, or save it from the spreadsheet as CSV or .xlsx");
  }
  if (trimmed(source.text()).empty()) fail("no-matrix", {}, "this file is empty");
  const InputFormat format = format_of(source.name(), settings.options.format);
  if (format != InputFormat::Mtx && format != InputFormat::Tra && format != InputFormat::Pexp &&
      format != InputFormat::Drn)
    return read_spreadsheet(source, settings, diagnostics);
  WrittenMatrix matrix(source, settings.budget);
  if (format == InputFormat::Mtx) read_matrix_market(matrix);
  if (format == InputFormat::Tra || format == InputFormat::Pexp)
    read_tra(matrix, format == InputFormat::Pexp);
  if (format == InputFormat::Drn) read_drn(matrix, diagnostics);
  return to_program(matrix, settings, diagnostics);
}

}  // namespace

std::optional<Program> read_matrix(const Source& source, const MatrixOptions& options,
                                   std::span<const Binding> values, Budget& budget,
                                   Diagnostics& diagnostics) {
  try {
    return read(source, {options, values, budget}, diagnostics);
  } catch (const InputError& failure) {
    diagnostics.add(failure.diagnostic);
  } catch (const LimitReached& limit) {
    diagnostics.add(limit_reached(limit, {}));
  }
  return {};
}

}  // namespace mkc
