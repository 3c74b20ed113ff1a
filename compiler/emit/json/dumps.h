#pragma once

#include "compiler/emit/json/json_writer.h"
#include "compiler/results/results.h"

namespace mkc {

/// Writes the members of an object that the caller has opened.
void write_members(JsonWriter& json, const Dump& dump);

}  // namespace mkc
