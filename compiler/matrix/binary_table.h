#pragma once

#include <stdexcept>
#include <string>
#include <string_view>

#include "runtime/support/budget.h"

namespace mkc {

/// It has no text, so there is no place to point at.
class UnreadableFile : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// A table as text, with a line for each of its rows, so that a diagnostic can show the place.
struct BinaryTable {
  std::string text;
  std::string note;  ///< What was left out, if anything was.
};

// Both throw UnreadableFile, and LimitReached if the text or a part of the file is past the limit on sizes.

/// The first sheet of an .xlsx workbook that has a cell and is not hidden.
BinaryTable read_workbook(std::string_view bytes, const Budget& budget);
/// A NumPy array of numbers, in two dimensions.
BinaryTable read_npy(std::string_view bytes, const Budget& budget);

}  // namespace mkc
