#include "compiler/passes/text/ir_file.h"

#include "compiler/passes/text/ir_text.h"

namespace mkc {
namespace {

Ir read_body(IrReader& reader, Unions unions) {
  switch (reader.pass) {
    case Pass::Cayley: return read_cayley(reader);
    case Pass::Kr: return read_kr(reader);
    case Pass::Mc: return read_mc(reader);
    case Pass::Pict: return read_pict(reader);
    default: return read_kleene(reader, unions);
  }
}

}  // namespace

const GraphIr* IrFile::graph() const {
  if (pass == Pass::Cayley) return &std::get<CayleyGraph>(ir);
  if (pass == Pass::Kr) return &std::get<KrGraph>(ir);
  return std::get_if<McGraph>(&ir);
}

IrFile read_ir(const Source& source, Unions unions, Budget& budget) {
  IrReader reader(source, budget);
  Ir ir = read_body(reader, unions);
  return {reader.pass, reader.origin, std::move(reader.legend), std::move(reader.parameters), std::move(ir)};
}

}  // namespace mkc
