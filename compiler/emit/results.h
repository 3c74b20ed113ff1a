#pragma once

#include <string>
#include <vector>

#include "compiler/analysis/mixing.h"
#include "compiler/emit/output.h"
#include "runtime/algebra/formula_printer.h"

namespace mkc {

/// One value, or one for each state, time or path.
struct Quantity {
  enum class Key : std::uint8_t { None, State, Time, Path };
  struct Entry {
    std::string key;
    Probability value;
  };

  std::string name;    ///< An identifier.
  std::string title;   ///< For a reader. It may hold the label of a state.
  std::string symbol;  ///< In LaTeX, with `@` for the key.
  Key key = Key::None;
  std::vector<Entry> entries;
};

/// What a command found, in the one shape that LaTeX, CSV, Python, C and the report are written from.
struct Results {
  std::string summary;
  std::vector<std::string> notes;  ///< What is assumed, and what does not hold.
  std::vector<std::string> variables;
  std::vector<Quantity> quantities;
};

Results results_of(Analysis& analysis, const Solution& solution);
Results results_of(Analysis& analysis, const Mixing& mixing);
Results results_of(Pipeline& pipeline, const PathFunctions& functions);

/// The value if it is an exact number, and else null.
const Rational* number_in(const Probability& value);
/// The text of a value that is not a float.
std::string formula_of(const Probability& value, FormulaPrinter& printer);

}  // namespace mkc
