#pragma once

#include <map>

#include "compiler/prism/modules.h"

namespace mkc::prism {

/// Expressions in the state that count what the modules can do there. Each is defined when it is first used.
class Tallies {
 public:
  Tallies(const Modules& modules, Scope& scope, Range origin)
      : modules_(modules), scope_(scope), origin_(origin) {}

  /// How many choices there are: in a channel, with an action, or in all.
  Node choices(const Modules::Channel& channel);
  Node choices(const std::string& action);
  Node choices();
  /// The probability or the rate of the moves with this action.
  Node frequency(const std::string& action);
  /// Whether the state is initial.
  Node is_initial() const;

 private:
  Node defined(const std::string& key, const std::function<Node()>& make);
  Node rate_of(std::uint32_t group);

  const Modules& modules_;
  Scope& scope_;
  Range origin_;
  std::map<std::string, Node> known_;
};

/// Translates the structures of rewards of `file` into `scope`.
void translate_rewards(const File& file, const Modules& modules, Tallies& tallies, Scope& scope);

}  // namespace mkc::prism
