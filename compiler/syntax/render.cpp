#include "compiler/syntax/diagnostic.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc {
namespace {

constexpr std::string_view kRed = "1;31";
constexpr std::string_view kGreen = "1;32";
constexpr std::string_view kMagenta = "1;35";
constexpr std::string_view kCyan = "1;36";

std::string painted(std::string_view text, std::string_view color, bool in_color) {
  return in_color ? fmt::format("\x1b[{}m{}\x1b[0m", color, text) : std::string(text);
}

/// One column for each code point, and nothing that a terminal would obey.
std::string printable(std::string_view text) {
  return on_one_line(to_utf8(" " + std::string(text)).substr(1));
}

std::string hint_line(std::string_view hint, bool in_color) {
  return hint.empty() ? "" : fmt::format("  {} {}\n", painted("hint:", kCyan, in_color), printable(hint));
}

}  // namespace

std::string render(const Diagnostic& diagnostic, const Source& source, bool in_color) {
  const Range range = diagnostic.range;
  const std::uint32_t number = source.line_of(range.begin);
  const Range line = source.line(number);
  const std::uint32_t begin = std::min(range.begin, line.end);
  // Of a long line, only what is near the caret.
  constexpr std::uint32_t kContext = 80;
  Range shown{begin - std::min(begin - line.begin, kContext), std::min(line.end, begin + kContext)};
  while (!starts_code_point(source.text()[shown.begin])) --shown.begin;
  while (shown.end < line.end && !starts_code_point(source.text()[shown.end])) ++shown.end;
  const std::string_view cut = shown.begin > line.begin ? "..." : "";
  const std::size_t indent = cut.size() + code_points(source.text({shown.begin, begin}));
  const std::size_t length = code_points(source.text({begin, std::clamp(range.end, begin, shown.end)}));
  const std::string severity = diagnostic.severity == Severity::Warning
                                   ? painted("warning:", kMagenta, in_color)
                               : diagnostic.severity == Severity::Note ? painted("note:", kCyan, in_color)
                                                                       : painted("error:", kRed, in_color);
  return fmt::format("{}:{}:{}: {} {} [{}]\n", printable(source.name()), number + 1,
                     code_points(source.text({line.begin, begin})) + 1, severity,
                     printable(diagnostic.message), diagnostic.name) +
         fmt::format("  {}{}{}\n", cut, printable(source.text(shown)), shown.end < line.end ? "..." : "") +
         fmt::format(
             "  {:{}}{}\n", "", indent,
             painted("^" + std::string(std::max<std::size_t>(length, 1) - 1, '~'), kGreen, in_color)) +
         hint_line(diagnostic.hint.text, in_color);
}

std::string render_error(std::string_view message, std::string_view hint, bool in_color) {
  return fmt::format("mkc: {} {}\n", painted("error:", kRed, in_color), printable(message)) +
         hint_line(hint, in_color);
}

}  // namespace mkc
