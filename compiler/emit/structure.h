#pragma once

#include "compiler/analysis/analysis.h"
#include "compiler/emit/json_writer.h"

namespace mkc {

// `has_semigroup` is false where S passed its limit.
void write_structure(Output& out, Analysis& analysis, bool has_semigroup);
void write_structure(JsonWriter& json, Analysis& analysis, bool has_semigroup);

}  // namespace mkc
