#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compiler/matrix/cell_grid.h"
#include "compiler/syntax/diagnostic.h"
#include "runtime/graph/labelled_graph.h"

namespace mkc {

/// One way to find a matrix in a grid.
struct Layout {
  std::size_t top;                    ///< The first row of values.
  std::size_t left;                   ///< The first column of values.
  std::size_t size;                   ///< The number of rows.
  std::optional<std::size_t> header;  ///< Its row.
  bool has_row_names = false;
  bool has_to_rows = false;         ///< The labels say that columns are sources.
  std::vector<std::string> states;  ///< Empty if the file names none.
  std::vector<Vertex>
      state_of_column;  ///< The states are in the order of the rows, and then come those with no row.
  std::optional<Diagnostic> note;
  std::vector<Range> name_places;  ///< Of the states, if both sides have names.
  bool is_matched = false;         ///< The names of the two sides agree.

  std::size_t width() const { return state_of_column.size(); }
};

/// What tells names from values.
struct Contents {
  bool has_empty_corner = false;
  bool has_gaps = false;  ///< Some value is empty.
  bool has_formulas = false;
};

Contents contents_of(const CellGrid& grid, const Layout& layout);

/// All the cells, as they are.
Layout bare_layout(const CellGrid& grid);

/// Every layout that the shape and the names allow, the likeliest first. Throws InputError if there is none.
/// It clears a title such as `From` that stands alone beside the names of the rows.
std::vector<Layout> layouts_of(CellGrid& grid);

}  // namespace mkc
