#include "compiler/driver/run.h"

#include <fmt/format.h>

#include <filesystem>

#include "compiler/driver/files.h"
#include "compiler/syntax/diagnostic.h"
#include "compiler/syntax/input_format.h"
#include "compiler/syntax/layout.h"
#include "compiler/syntax/parse.h"

namespace mkc {
namespace {

/// The byte-order mark that the file starts with, if any. Fails unless the rest is the text of `source`: any
/// other encoding was only guessed, and writing the guess back could garble the comments.
std::string mark_of(const std::string& path, const std::string& bytes, const Source& source) {
  for (const char* mark : {"", "\xEF\xBB\xBF"}) {
    if (bytes == mark + source.text()) return mark;
  }
  throw FileError(fmt::format("cannot format `{}`: it is not in UTF-8", path));
}

}  // namespace

Status format_file(const Options& options, const std::string& path) {
  if (format_of(path) != InputFormat::Mkc)
    throw FileError(fmt::format("cannot format `{}`: it is a {} file, not a .mkc file", path,
                                format_of(path) == InputFormat::Mkir    ? ".mkir"
                                : format_of(path) == InputFormat::Prism ? "PRISM"
                                                                        : "matrix"));
  std::error_code unknown;
  if (path != "-" && std::filesystem::is_other(path, unknown))
    throw FileError(fmt::format("cannot format `{}` in place: it is not a regular file", path));
  const std::string bytes = read_bytes(path, options.budget);
  const Source source(path == "-" ? "<stdin>" : path, bytes);
  Diagnostics diagnostics;
  const Ast ast = parse(source, options.budget, diagnostics);
  const std::vector<Fix> edits = diagnostics.has_failed() ? std::vector<Fix>() : lay_out(source, ast);
  if (options.only_check && !edits.empty()) {
    diagnostics.add(error("unformatted", edits[0].range, "this file is not formatted",
                          "`mkc fmt` without --check formats it"));
  }
  for (const Diagnostic& diagnostic : diagnostics.sorted())
    write_to_stderr(render(diagnostic, source, options.in_color));
  if (diagnostics.has_failed()) return diagnostics.has(Severity::Error) ? Status::WrongInput : Status::Limit;
  if (options.only_check || (edits.empty() && path != "-")) return Status::Success;
  const std::string text = (path == "-" ? "" : mark_of(path, bytes, source)) + edited(source, edits);
  Destination destination(path);
  destination.write(text);
  destination.sync();
  destination.commit();
  return Status::Success;
}

}  // namespace mkc
