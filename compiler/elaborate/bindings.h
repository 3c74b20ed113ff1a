#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/program/names.h"
#include "compiler/program/parameters.h"
#include "compiler/syntax/ast.h"
#include "runtime/algebra/rational.h"
#include "runtime/graph/labelled_graph.h"
#include "runtime/support/budget.h"

namespace mkc {

/// One `NAME=VALUE` of -D or --at.
struct Binding {
  std::string name;
  Node value;                ///< Its ranges mean nothing in the file.
  std::optional<Node> step;  ///< Of a range that is written `low:step:high`.
};

/// The parts of `text` between those of its `separator`s that stand in no bracket.
std::vector<std::string> outer_parts(std::string_view text, char separator);

/// Reads the texts given to `flag`. `low:high` is the range `low..high`. Throws UsageError.
std::vector<Binding> read_bindings(std::string_view flag, const std::vector<std::string>& texts,
                                   Budget& budget);

/// Reads the names given to `flag`, as bindings whose values mean nothing. Throws UsageError.
std::vector<Binding> read_names(std::string_view flag, const std::vector<std::string>& texts, Budget& budget);

/// The value of a binding that must be a number. Throws UsageError.
Rational read_number(std::string_view what, const Node& expression, Budget& budget);

/// Reads the text given to `flag` as a number. Throws UsageError.
Rational read_number(std::string_view flag, const std::string& text, Budget& budget);

/// Reads the text given to `flag` as a word in `letters`. Throws UsageError.
Word read_word(std::string_view flag, const std::string& text, const std::vector<std::string>& letters,
               Budget& budget);

/// Fills in the field and the fixed parameters of `bound`. Returns what each declared parameter stands for. A
/// value may mention other parameters, and the numeric constants among `names`. Throws UsageError.
std::vector<RationalFunction> bind_parameters(const std::vector<std::string>& parameters,
                                              std::span<const Binding> values, Parameters& bound,
                                              Budget& budget, const Names* names = nullptr);

}  // namespace mkc
