#pragma once

#include <string>

#include "compiler/analysis/analysis.h"
#include "compiler/emit/json_writer.h"

namespace mkc {

/// Lines on the values that parameters were given, and on the sum that is assumed.
void write_hypotheses(Output& out, const Model& model);
/// The keys `assumes` and `at`.
void write_hypotheses(JsonWriter& json, const Model& model);

/// The name of the file without its folder, in valid UTF-8.
std::string base_name(const Source& source);

/// "4 states, irreducible, of period 2".
std::string describe(const Chain& chain);

/// Says what each of `variables` stands for, where the chain does not.
void write_letter_legend(Output& out, Analysis& analysis, const std::vector<std::string>& variables);

/// For a diagram, lists the derived letters.
void write_derived_letters(Output& out, Analysis& analysis);

}  // namespace mkc
