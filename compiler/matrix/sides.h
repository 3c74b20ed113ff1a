#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "compiler/matrix/layout.h"

namespace mkc {

/// The names along one side of a table.
struct Side {
  std::vector<std::string> names;
  std::vector<Range> places;

  void add(const CellGrid& grid, std::size_t row, std::size_t column);
  bool has_only_numerals() const;
  /// Whether the names count from 0 or 1, each after `prefix`.
  bool counts(std::string_view prefix = {}) const;
  bool has_rising_integers() const;
  /// Throws InputError for a name that is empty or repeated.
  void check() const;
};

/// Names the states of `layout`, and matches its columns to them. Throws InputError.
void name_from_both(const Side& rows, const Side& columns, std::string_view corner, Layout& layout);

/// False if the names are more likely a line of values too many.
bool name_from_one(const Side& side, Layout& layout);

/// For sides of different lengths. If one has all the names of the other, throws InputError for one more.
void check_same_states(const Side& rows, const Side& columns);

}  // namespace mkc
