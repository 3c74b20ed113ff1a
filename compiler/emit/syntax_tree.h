#pragma once

#include "compiler/emit/json_writer.h"
#include "compiler/syntax/ast.h"

namespace mkc {

void write_text(Output& out, const Source& source, const Ast& ast);
/// The members of an object that the caller has opened.
void write_members(JsonWriter& json, const Source& source, const Ast& ast);

}  // namespace mkc
