#pragma once

#include <string>
#include <vector>

#include "compiler/analysis/scalar.h"

namespace mkc {

/// The answer to a query.
struct AnswerTree {
  enum class Shape : std::uint8_t { Single, List, Law };

  /// Calls `visit` with each single value, and with the places or labels that lead to it, such as `2,1`.
  template <class Visit>
  void for_each(const Visit& visit, const std::string& path = "") const {
    if (shape == Shape::Single) visit(path, value);
    for (std::size_t i = 0; i < items.size(); ++i)
      items[i].for_each(
          visit, (path.empty() ? "" : path + ",") + (labels.empty() ? std::to_string(i + 1) : labels[i]));
  }

  Shape shape = Shape::Single;
  Scalar value;
  std::vector<AnswerTree> items;
  std::vector<std::string> labels;  ///< Of the items of a law, or of a list whose rows have names.
  std::vector<std::string> notes;   ///< Of a whole answer: sentences on where it holds.
};

}  // namespace mkc
