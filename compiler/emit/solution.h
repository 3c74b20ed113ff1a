#pragma once

#include "compiler/analysis/solve.h"
#include "compiler/emit/json_writer.h"

namespace mkc {

void write_text(Output& out, Analysis& analysis, const Solution& solution);
void write_json(JsonWriter& json, Analysis& analysis, const Solution& solution);

}  // namespace mkc
