#pragma once

#include "compiler/emit/json_writer.h"
#include "compiler/model/model.h"

namespace mkc {

/// The same chain as a .mkc file, with no constant, function or clause left.
void write_text(Output& out, const Model& model);
/// The members of an object that the caller has opened.
void write_members(JsonWriter& json, const Model& model);

}  // namespace mkc
