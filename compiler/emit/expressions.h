#pragma once

#include "compiler/analysis/pipeline.h"
#include "compiler/emit/json_writer.h"

namespace mkc {

// The JSON functions write the members of an object that the caller has opened.

void write_text(Output& out, const Alphabet& alphabet, const KleeneExpressions& expressions);
void write_members(JsonWriter& json, const Alphabet& alphabet, const KleeneExpressions& expressions);

void write_text(Output& out, Pipeline& pipeline, const PathFunctions& functions);
void write_members(JsonWriter& json, Pipeline& pipeline, const PathFunctions& functions);

}  // namespace mkc
