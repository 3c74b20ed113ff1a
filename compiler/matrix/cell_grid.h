#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "compiler/syntax/source.h"

namespace mkc {

/// The cells of a delimited file, without padding or quotes. Blank rows are left out.
class CellGrid {
 public:
  /// A space as `separator` stands for any run of spaces and tabs. Throws InputError for a broken quote.
  CellGrid(const Source& source, char separator);

  CellGrid(const Source& source, const std::vector<std::vector<Range>>& rows);

  const Source& source() const { return source_; }
  std::size_t size() const { return rows_.size(); }
  /// The cells of a row, empty ones included.
  std::size_t length(std::size_t row) const { return rows_[row].length; }
  /// The first cell that is not empty.
  std::size_t first(std::size_t row) const { return rows_[row].first; }
  /// Just after the last one that is not.
  std::size_t end(std::size_t row) const { return rows_[row].end; }

  /// A cell past the end of its row is empty.
  Range cell(std::size_t row, std::size_t column) const;
  std::string_view text(std::size_t row, std::size_t column) const { return source_.text(cell(row, column)); }
  /// The text of a cell on one line, with doubled quotes undone. R's `[1,]` and `[,1]` are `1`.
  std::string name(std::size_t row, std::size_t column) const;
  /// Makes a cell empty. It must not be the last of its row.
  void clear(std::size_t row, std::size_t column);
  /// Puts a cell before the first of its row that is not empty.
  void move_to_front(std::size_t row, std::size_t column);
  /// Whether a row is one cell of text.
  bool is_remark(std::size_t row) const;
  Range place(std::size_t row) const;

 private:
  struct Row {
    std::size_t offset;
    std::uint32_t length = 0;
    std::uint32_t first = 0;
    std::uint32_t end = 0;
  };

  /// Makes a row of the cells from `offset` on, unless they are all empty.
  void end_row(std::size_t offset);
  Range read_cell(std::size_t& at) const;

  const Source& source_;
  char separator_ = 0;
  std::vector<Range> cells_;
  std::vector<Row> rows_;
};

/// The separators that the file may use, the likeliest first.
std::string separators_of(const Source& source);

}  // namespace mkc
