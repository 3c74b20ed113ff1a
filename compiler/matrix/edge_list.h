#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compiler/matrix/cell_grid.h"
#include "compiler/matrix/written_matrix.h"

namespace mkc {

/// A grid read as one edge to a row: a source, a target and a value.
struct EdgeList {
  /// How well it stands against a reading as a table.
  enum class Claim : std::uint8_t {
    Weak,     ///< It counts only if the grid is no table.
    Equal,    ///< Its labels are all words or count up, and no edge is repeated or 0.
    Certain,  ///< Its header says so, or the user does.
  };

  void fill(const CellGrid& grid, WrittenMatrix& matrix) const;

  std::size_t top;
  std::optional<std::size_t> value_column;  ///< Without one, each edge counts once.
  std::vector<std::string> states;
  std::vector<Range> places;  ///< Where each state is first named.
  std::vector<std::pair<Vertex, Vertex>> edges;
  Claim claim;
  std::optional<Range> totals;  ///< A last row that is left out.
  bool is_attested = false;     ///< Whether its header or its labels show that it is one, without its sums.
  bool says_rates = false;      ///< In its header, though that may mean shares.
};

/// If `is_said`, it throws InputError in place of returning nullopt.
std::optional<EdgeList> edge_list_in(const CellGrid& grid, bool is_said);

}  // namespace mkc
