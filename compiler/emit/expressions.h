#pragma once

#include "compiler/analysis/pipeline.h"
#include "compiler/emit/json_writer.h"

namespace mkc {

/// Kleene expressions as the paper writes them: long loops have names, and each is defined once.
struct KleeneTexts {
  std::vector<std::pair<std::string, std::string>> paths;  ///< Each word with its expression.
  std::vector<std::pair<std::string, std::string>> loops;  ///< Each name with its expression.
};

/// Throws LimitReached if even these texts are too long.
void check_printable(const KleeneExpressions& expressions, const Budget& budget);
KleeneTexts texts_of(const Alphabet& alphabet, const KleeneExpressions& expressions);

// The JSON functions write the members of an object that the caller has opened.

void write_text(Output& out, const Alphabet& alphabet, const KleeneExpressions& expressions);
void write_members(JsonWriter& json, const Alphabet& alphabet, const KleeneExpressions& expressions);

void write_text(Output& out, Pipeline& pipeline, const PathFunctions& functions);
void write_members(JsonWriter& json, Pipeline& pipeline, const PathFunctions& functions);

}  // namespace mkc
