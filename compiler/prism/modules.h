#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compiler/prism/scope.h"

namespace mkc::prism {

/// The modules of a model, translated, as the parts of a Network.
struct Modules {
  struct Variable {
    std::string written;
    std::string name;
    Type type;
    Range range;
    std::optional<Node> low;  ///< With `high`. Absent if it has no bounds.
    std::optional<Node> high;
    Node start;
  };
  struct Write {
    std::uint32_t variable;
    Node value;
    Range range;
  };
  struct Branch {
    Node weight;
    std::vector<Write> writes;
  };
  struct Command {
    Node guard;
    std::vector<Branch> branches;
    Range range;
  };
  /// The commands of one module that have one action.
  struct Group {
    std::string name;
    std::vector<Command> commands;
  };
  struct Channel {
    std::string action;  ///< Empty if it has none, or that is hidden.
    std::vector<std::uint32_t> groups;
  };

  std::vector<Variable> variables;
  std::vector<Group> groups;
  std::vector<Channel> channels;
  std::optional<Node> initial;
};

/// Declares the variables of `file` in `scope`, and translates the rest of it. What is wrong is reported
/// there.
Modules translate_modules(const File& file, Scope& scope);

}  // namespace mkc::prism
