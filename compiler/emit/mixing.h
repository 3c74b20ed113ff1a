#pragma once

#include "compiler/analysis/mixing.h"
#include "compiler/emit/json_writer.h"

namespace mkc {

void write_text(Output& out, Analysis& analysis, const Mixing& mixing);
void write_json(JsonWriter& json, Analysis& analysis, const Mixing& mixing);

}  // namespace mkc
