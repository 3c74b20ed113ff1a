#pragma once

#include <string_view>

#include "compiler/analysis/pipeline.h"
#include "compiler/emit/json_writer.h"

namespace mkc {

// The JSON functions write the members of an object that the caller has opened.

/// `title` names the graph, with `{}` for the semigroup and its letters.
void write_text(Output& out, Pipeline& pipeline, std::string_view title, const GraphIr& ir);
void write_members(JsonWriter& json, const Alphabet& alphabet, const GraphIr& ir);

void write_text(Output& out, const Alphabet& alphabet, const LoopGraphs& graphs);
void write_members(JsonWriter& json, const Alphabet& alphabet, const LoopGraphs& graphs);

/// The key `word`, and the word.
void write_word(JsonWriter& json, const Alphabet& alphabet, const Word& word);

}  // namespace mkc
