// Each matrix reader must give diagnostics, or a chain that can be solved.

#include <zip.h>

#include "compiler/commands/commands.h"
#include "compiler/matrix/binary_table.h"
#include "compiler/matrix/pasted.h"
#include "tests/fuzz/run_command.h"
#include "tests/fuzz/small_budget.h"

namespace {

/// An archive with the same XML as each of its parts. A mutated archive would rarely get past its checksums.
std::string workbook_of(const std::string& xml) {
  zip_source_t* buffer = zip_source_buffer_create(nullptr, 0, 0, nullptr);
  zip_source_keep(buffer);
  zip_t* archive = zip_open_from_source(buffer, ZIP_TRUNCATE, nullptr);
  for (const char* part :
       {"xl/_rels/workbook.xml.rels", "xl/sharedStrings.xml", "xl/styles.xml", "xl/workbook.xml"}) {
    const zip_int64_t index =
        zip_file_add(archive, part, zip_source_buffer(archive, xml.data(), xml.size(), 0), 0);
    zip_set_file_compression(archive, index, ZIP_CM_STORE, 0);
  }
  zip_close(archive);
  zip_stat_t status{};
  zip_source_stat(buffer, &status);
  std::string bytes(status.size, '\0');
  zip_source_open(buffer);
  zip_source_read(buffer, bytes.data(), bytes.size());
  zip_source_close(buffer);
  zip_source_free(buffer);
  return bytes;
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const char* data, std::size_t size) {
  using namespace mkc;
  using enum InputFormat;
  std::string text(data, size);
  try {
    if (text.starts_with('<')) text = workbook_of(text);
    if (text.starts_with("PK")) {
      const std::vector<BinaryTable> sheets = read_workbook(text, small_budget());
      text = sheets[chosen_sheet(sheets, {}, small_budget())].text;
    }
    if (text.starts_with("\x93NUMPY")) text = read_npy(text, small_budget());
  } catch (const UnreadableFile&) {
    return 0;
  } catch (const LimitReached&) {
    return 0;
  }
  const Source source("fuzz", text);
  looks_like_matrix(source);
  const Sources sources = size % 7 == 0 ? Sources::Edges : Sources::Auto;
  for (const InputFormat format : {Txt, Mtx, Tra, Drn}) {
    Compilation compilation(source,
                            {.matrix = {.format = format, .sources = sources, .normalize = size % 2 == 0}},
                            small_budget());
    run_command(compilation, [&] { return solve_command()->run(compilation, View::Text); });
  }
  Compilation observed(source, {.matrix = {.format = Txt, .observed = ""}}, small_budget());
  run_command(observed, [&] { return solve_command()->run(observed, View::Text); });
  return 0;
}
