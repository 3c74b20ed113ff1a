#pragma once

// What Python and C share. A name of the user's reaches the code only as a checked identifier or an escaped
// string.

#include <functional>
#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "compiler/results/results.h"

namespace mkc {

/// Letters, digits and `_` stay, and so do the Greek letters if asked: Python merges none of those.
std::string identifier(std::string_view name, bool keeps_greek);

/// A different spelling for each of `names`. Those that `spell` leaves alone come first, so no other takes
/// one.
std::vector<std::string> distinct(const std::vector<std::string>& names,
                                  const std::function<std::string(const std::string&)>& spell);

/// The name of the function for each of `quantities`. `is_taken` tells those that the language or the file
/// needs.
std::vector<std::string> function_names(const std::vector<const Quantity*>& quantities, bool keeps_greek,
                                        const std::function<bool(const std::string&)>& is_taken);

/// The values of a quantity in one graph, so that a part that occurs twice is computed once.
struct SharedFormulas {
  SharedFormulas(const Quantity& quantity, const std::vector<std::string>& variables);

  FormulaGraph graph;
  std::vector<std::optional<PartId>> parts;                  ///< For each value. A number has none.
  std::unordered_map<std::string, std::size_t> argument_of;  ///< The place of each variable.
  bool is_closed = false;                                    ///< Whether some part is not rational.
};

/// A closed form in a function of no arguments is written as this float, if there is one.
const Ball* float_for(const Scalar& value, const std::vector<std::string>& variables);

}  // namespace mkc
