#pragma once

#include "compiler/analysis/solve.h"
#include "compiler/emit/json_writer.h"

namespace mkc {

/// One distribution, as far as it is to be shown.
struct Section {
  struct Row {
    Vertex state;
    const Probability* value;
  };

  std::string title;  ///< Empty for the only stationary distribution.
  std::vector<Row> rows;
  std::optional<std::size_t> closed_class;
};

std::vector<Section> sections_of(Analysis& analysis, const Solution& solution);
/// Lines on what kind of chain it is, and on what the formulas assume.
void write_heading(Output& out, Analysis& analysis, const Solution& solution);

void write_text(Output& out, Analysis& analysis, const Solution& solution);
void write_json(JsonWriter& json, Analysis& analysis, const Solution& solution);

}  // namespace mkc
