#pragma once

#include <optional>
#include <string>

namespace mkc {

/// What `dot -Tplain` makes of `graph`, or nothing if there is no `dot`. Throws FileError if it fails.
std::optional<std::string> run_graphviz(const std::string& graph);

}  // namespace mkc
