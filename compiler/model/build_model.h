#pragma once

#include <optional>
#include <vector>

#include "compiler/model/bindings.h"
#include "compiler/model/model.h"
#include "compiler/syntax/diagnostic.h"

namespace mkc {

/// What the command line puts into a file.
struct Overrides {
  std::vector<Binding> constants;   ///< From -D.
  std::vector<Binding> parameters;  ///< From --at.
};

/// The chain that `ast` declares, unless `diagnostics` holds or gains an error. Throws UsageError.
std::optional<Model> build_model(const Source& source, const Ast& ast, const Overrides& overrides,
                                 Budget& budget, Diagnostics& diagnostics);

}  // namespace mkc
