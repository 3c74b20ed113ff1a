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

bool is_integer_label(const std::string& name);
/// Whether it is a word such as `Total`, and nothing else.
bool names_totals(std::string_view name);
/// -1 if a word of `text` points to the past, such as `from`, and 1 if it points to the future, such as
/// `next`. It is 0 for the present.
std::optional<int> tense_of(std::string_view text);

/// Names the states of `layout`, and matches its columns to them by name. A state may be on one side only.
/// Returns false, and changes nothing, if the sides do not name the same kind of thing.
bool match_sides(const Side& rows, const Side& columns, std::string_view corner, Layout& layout);

/// The same for a square, where a side that is only numbered is matched by place. Throws InputError.
void name_from_both(const Side& rows, const Side& columns, std::string_view corner, Layout& layout);

/// False if the names are more likely a line of values too many.
bool name_from_one(const Side& side, Layout& layout);

/// For a header that ends in totals, over rows with no names. False if the names are not distinct.
bool name_by_place(const Side& columns, Layout& layout);

}  // namespace mkc
