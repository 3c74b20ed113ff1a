#pragma once

#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/support/budget.h"

namespace mkc {

/// It has no text, so there is no place to point at.
class UnreadableFile : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A sheet as text, with a line for each of its rows, so that a diagnostic can show the place.
struct BinaryTable {
  std::string name;
  std::string text;
  std::size_t numbers = 0;  ///< How many of its cells hold one.
  bool is_hidden = false;
};

// Both throw UnreadableFile, and LimitReached if the text or a part of the file is past the limit on sizes.

/// The sheets of an .xlsx workbook that have a cell. There is at least one.
std::vector<BinaryTable> read_workbook(std::string_view bytes, const Budget& budget);
/// A NumPy array of numbers in two dimensions, as lists in brackets.
std::string read_npy(std::string_view bytes, const Budget& budget);

}  // namespace mkc
