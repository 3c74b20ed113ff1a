#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "compiler/matrix/numeral.h"
#include "compiler/program/formulas.h"
#include "compiler/syntax/ast.h"
#include "runtime/graph/labelled_graph.h"

namespace mkc {

/// A square matrix as a file gives it, before its sums are checked.
class WrittenMatrix {
 public:
  struct Entry {
    Vertex row;
    Vertex column;
    Range range;
    Unreduced number;  ///< 0 if there is a formula.
    std::optional<Formula> formula;
  };

  /// How a point or a comma is used in the numbers.
  struct Mark {
    std::optional<Range> may_group;  ///< The first cell like 1,234.
    bool is_decimal = false;         ///< Some cell, like 0,5, leaves no doubt.
  };

  WrittenMatrix(const Source& file, Budget& limits) : source(file), budget(limits), formulas(limits) {}

  /// Reads a cell: a numeral, or an expression whose names are parameters. Throws InputError.
  void add(Vertex row, Vertex column, Range cell);
  Formula parameter(const std::string& name);
  /// Calls the states `first`, `first` + 1, and so on.
  void number_states(std::uint64_t count, unsigned first);
  /// Of the numbers in each row, or in each column.
  std::vector<Rational> sums(bool of_columns) const;
  bool lacks(std::size_t line, bool is_column) const {
    const std::vector<bool>& lacking = is_column ? lacks_column : lacks_row;
    return !lacking.empty() && lacking[line];
  }

  const Source& source;
  Budget& budget;
  Formulas formulas;
  std::vector<Entry> entries;  ///< None is the number 0. Repeated ones add up.
  std::vector<std::string> states;
  std::optional<Vertex> start;
  Range origin;
  bool names_its_sources = false;  ///< The format itself says that rows are sources.
  bool are_counts = false;         ///< They were counted from observations.
  bool says_it_has_rates = false;
  bool says_it_has_probabilities = false;
  bool has_to_rows = false;       ///< The labels say that columns are sources.
  std::vector<Range> row_places;  ///< Empty unless the rows are lines of the file.
  /// For each state, or empty. A state that lacks the line of a source is absorbing.
  std::vector<bool> lacks_row;
  std::vector<bool> lacks_column;
  std::vector<Range> name_places;  ///< Of the states, if some lack a line.
  std::optional<bool> is_sympy;    ///< Found at the first formula.
  bool is_latex = false;           ///< Then pq is a product.
  Mark point;
  Mark comma;

 private:
  Value expression(Range cell);
  Value evaluate(const Node& node, Range cell);

  std::unordered_map<std::string, Formula> parameters_;
  std::unordered_map<std::string_view, Value> expressions_;
};

}  // namespace mkc
