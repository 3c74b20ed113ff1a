#include "compiler/matrix/cell_grid.h"

#include <algorithm>

#include "compiler/matrix/numeral.h"
#include "compiler/syntax/diagnostic.h"
#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc {
namespace {

bool ends_line(char c) {
  return c == '\n' || c == '\r';
}

std::string outside_quotes(std::string_view line) {
  if (line.find('"') == std::string_view::npos) return std::string(line);
  std::string outside;
  bool is_inside = false;
  for (const char c : line) {
    is_inside ^= c == '"';
    if (!is_inside) outside += c;
  }
  return outside;
}

}  // namespace

CellGrid::CellGrid(const Source& source, char separator) : source_(source), separator_(separator) {
  const std::string& text = source.text();
  for (std::size_t at = 0; at < text.size();) {
    // Comments, as NumPy writes them. But `# 1,# 2` names two states.
    if (rows_.empty() && text.compare(at, 2, "# ") == 0) {
      const std::size_t end = std::min(text.find_first_of("\r\n", at), text.size());
      const std::string line = text.substr(at, end - at);
      if (separator == ' ' ||
          replaced(line, " ", "").find(std::string{separator, '#'}) == std::string::npos) {
        at = end;
        continue;
      }
    }
    const std::size_t offset = cells_.size();
    do {
      cells_.push_back(read_cell(at));
    } while (at < text.size() && !ends_line(text[at++]));
    // A separator at the very end of the file is followed by an empty cell.
    if (at == text.size() && text.back() == separator)
      cells_.push_back({static_cast<std::uint32_t>(at), static_cast<std::uint32_t>(at)});
    end_row(offset);
  }
}

CellGrid::CellGrid(const Source& source, const std::vector<std::vector<Range>>& rows) : source_(source) {
  for (const std::vector<Range>& row : rows) {
    cells_.insert(cells_.end(), row.begin(), row.end());
    end_row(cells_.size() - row.size());
  }
}

void CellGrid::end_row(std::size_t offset) {
  Row row{offset};
  for (const Range cell : std::span(cells_).subspan(offset)) {
    ++row.length;
    if (cell.begin == cell.end) continue;
    if (row.end == 0) row.first = row.length - 1;
    row.end = row.length;
  }
  row.end > 0 ? rows_.push_back(row) : cells_.resize(offset);
}

void CellGrid::clear(std::size_t row, std::size_t column) {
  Range& cell = cells_[rows_[row].offset + column];
  cell.end = cell.begin;
  while (text(row, first(row)).empty()) ++rows_[row].first;
}

void CellGrid::move_to_front(std::size_t row, std::size_t column) {
  const auto cells = cells_.begin() + static_cast<std::ptrdiff_t>(rows_[row].offset);
  std::rotate(cells + rows_[row].first, cells + static_cast<std::ptrdiff_t>(column),
              cells + static_cast<std::ptrdiff_t>(column) + 1);
}

Range CellGrid::place(std::size_t row) const {
  const Range front = cell(row, first(row));
  const Range second = cell(row, std::min(first(row) + 1, end(row) - 1));
  const Range back = cell(row, end(row) - 1);
  return {std::min({front.begin, second.begin, back.begin}), std::max(front.end, back.end)};
}

bool CellGrid::is_remark(std::size_t row) const {
  return first(row) + 1 == end(row) && !is_numeral(text(row, first(row)));
}

// Leaves `at` on the separator or line ending after the cell.
Range CellGrid::read_cell(std::size_t& at) const {
  const std::string_view text = source_.text();
  const auto skip_padding = [&] {
    while (at < text.size() && (text[at] == ' ' || (text[at] == '\t' && separator_ != '\t'))) ++at;
  };
  const auto up_to_separator = [&] {
    const std::size_t begin = at;
    while (at < text.size() && text[at] != separator_ && !ends_line(text[at]) &&
           (separator_ != ' ' || text[at] != '\t'))
      ++at;
    return trimmed(text.substr(begin, at - begin));
  };
  skip_padding();
  if (at == text.size() || text[at] != '"') return source_.range_of(up_to_separator());
  const std::size_t open = at;
  std::size_t close = text.find('"', open + 1);
  while (close != std::string_view::npos && text.substr(close).starts_with("\"\""))
    close = text.find('"', close + 2);
  if (close != std::string_view::npos) at = close + 1;
  if (close == std::string_view::npos || !up_to_separator().empty()) {
    fail("bad-quote", source_.range_of(text.substr(open, 1)),
         "this quote is not closed at the end of its cell", "a quote inside a quoted cell is written twice");
  }
  return source_.range_of(trimmed(text.substr(open + 1, close - open - 1)));
}

Range CellGrid::cell(std::size_t row, std::size_t column) const {
  if (column < length(row)) return cells_[rows_[row].offset + column];
  const std::uint32_t end = cells_[rows_[row].offset + length(row) - 1].end;
  return {end, end};
}

std::string CellGrid::name(std::size_t row, std::size_t column) const {
  const std::string_view written = text(row, column);
  if ((written.starts_with("[,") && written.ends_with(']')) ||
      (written.starts_with('[') && written.ends_with(",]")))
    return replaced(written.substr(1, written.size() - 2), ",", "");
  std::string name;
  for (std::size_t i = 0; i < written.size(); ++i) {
    const auto byte = static_cast<unsigned char>(written[i]);
    const bool is_no_break = written.substr(i).starts_with("\u00A0");
    const bool is_space = byte <= ' ' || byte == 0x7F || is_no_break;
    if (!is_space || !name.ends_with(' ')) name += is_space ? ' ' : written[i];
    if (is_no_break || written.substr(i).starts_with("\"\"")) ++i;
  }
  return composed(name);
}

std::string separators_of(const Source& source) {
  for (const char* mark : {"[,1]", "[1,] "}) {
    if (source.text().find(mark) != std::string::npos) return " ";  // As R prints a matrix.
  }
  // A decimal comma may stand beside any of the others, so the comma comes last.
  constexpr std::string_view kSeparators = "\t;|,";
  std::vector<std::size_t> lines_with(kSeparators.size());
  std::size_t lines = 0;
  for (std::uint32_t number = 0; number < source.line_count(); ++number) {
    const std::string line = outside_quotes(source.text(source.line(number)));
    if (line.size() == 5 && lowered(line).starts_with("sep=") && lines == 0) return {line.back()};
    lines += trimmed(line).empty() ? 0 : 1;
    for (std::size_t i = 0; i < kSeparators.size(); ++i)
      lines_with[i] += line.find(kSeparators[i]) == std::string_view::npos ? 0 : 1;
  }
  const std::size_t most = *std::max_element(lines_with.begin(), lines_with.end());
  std::string separators;
  for (std::size_t i = 0; i < kSeparators.size(); ++i) {
    if (2 * lines_with[i] > most) separators += kSeparators[i];
  }
  return 2 * most < lines ? ' ' + separators : separators + ' ';
}

}  // namespace mkc
