#include "compiler/matrix/read_matrix.h"

#include <fmt/format.h>

#include "compiler/matrix/listings.h"
#include "compiler/matrix/pasted.h"
#include "compiler/matrix/spreadsheet.h"
#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc {
namespace {

Program read(const Source& source, const Settings& settings, Diagnostics& diagnostics) {
  if (settings.options.normalize && settings.options.rates)
    throw UsageError("--normalize cannot be combined with --rates");
  if (settings.options.observed && (settings.options.rates || settings.options.sources != Sources::Auto))
    throw UsageError("--observed cannot be combined with --rates, --rows, --columns or --edges");
  if (is_jani(source))
    fail("unsupported", {}, "this is a JANI model, which mkc does not read",
         "Storm can export its chain as .drn, and mkc reads that, as well as the PRISM language");
  if (source.text().find('\0') != std::string::npos) {
    fail("not-text", {}, "this is not a text file in UTF-8 or UTF-16",
         "unpack it if it is compressed, or save it from the spreadsheet as CSV or .xlsx");
  }
  if (trimmed(source.text()).empty()) fail("no-matrix", {}, "this file is empty");
  const InputFormat format = format_of(source.name(), settings.options.format);
  if (format != InputFormat::Mtx && format != InputFormat::Tra && format != InputFormat::Pexp &&
      format != InputFormat::Drn)
    return read_spreadsheet(source, settings, diagnostics);
  if (settings.options.observed)
    throw UsageError("--observed is for tables, and this file lists transitions");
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

std::size_t chosen_sheet(std::span<const BinaryTable> sheets, const MatrixOptions& options,
                         const Budget& budget) {
  std::vector<std::string> names;
  for (const BinaryTable& sheet : sheets) names.push_back(sheet.name);
  if (options.sheet) {
    const auto found = std::ranges::find(names, caseless(*options.sheet), caseless);
    if (found != names.end()) return found - names.begin();
    throw UsageError(
        fmt::format("--sheet names `{}`, which is no sheet with a cell", excerpt(*options.sheet)),
        "those are " + excerpt(joined(names, ", ")));
  }
  // A table with a fault still shows which sheet is meant, by its numbers.
  std::size_t fullest = 0;
  for (std::size_t i = 0; i < sheets.size() && sheets.size() > 1; ++i) {
    if (sheets[i].is_hidden) continue;
    if (sheets[fullest].is_hidden || sheets[i].numbers > sheets[fullest].numbers) fullest = i;
    Budget own = budget;
    Diagnostics faults;
    const Source source(sheets[i].name, sheets[i].text);
    MatrixOptions plain = options;
    plain.start.reset();
    const std::optional<Program> program = read_matrix(source, plain, {}, own, faults);
    // An earlier sheet of the same size is a matrix with a fault, which must not be passed over.
    if (program && program->states.size() > 1)
      return sheets[i].numbers > 0 && sheets[fullest].numbers == sheets[i].numbers ? fullest : i;
  }
  return fullest;
}

}  // namespace mkc
