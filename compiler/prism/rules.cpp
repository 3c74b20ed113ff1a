// A command that moves alone is one rule. For those that move together, each group lists its outcomes, each
// as a weight and the new values, and one rule runs over all their combinations.

#include "compiler/prism/rules.h"

#include <fmt/format.h>

namespace mkc::prism {
namespace {

Node list(std::vector<Node> items) {
  return branch(Syntax::List, {}, std::move(items));
}

class RuleWriter {
 public:
  RuleWriter(const Modules& modules, Tallies& tallies, Scope& scope)
      : modules_(modules), tallies_(tallies), scope_(scope) {}

  void run() {
    for (const Modules::Channel& channel : modules_.channels) {
      if (channel.groups.size() > 1) {
        add_together(channel);
        continue;
      }
      for (const Modules::Command& command : modules_.groups[channel.groups[0]].commands) {
        std::vector<Node> edges;
        for (const Modules::Branch& branch : command.branches)
          edges.push_back(edge(branch.writes, shared(branch.weight)));
        add(std::move(edges), nodes(filter(command.guard)));
      }
    }
    if (!scope_.is_continuous || modules_.channels.empty())
      add(nodes(edge({}, number(scope_.is_continuous ? 0 : 1, {}))),
          nodes(filter(binary(tallies_.choices(), "==", number(0, {}), {}))));
  }

 private:
  struct Outcomes {
    Node list;
    Node pattern;
    std::vector<Modules::Write> writes;  ///< From the names of the pattern.
  };

  static Node filter(Node condition) { return branch(Syntax::Filter, {}, nodes(std::move(condition))); }

  Node shared(Node weight) {
    return scope_.is_continuous ? weight : binary(std::move(weight), "/", tallies_.choices(), {});
  }

  Node value_of(std::uint32_t variable, std::span<const Modules::Write> writes) const {
    const auto write = std::ranges::find(writes, variable, &Modules::Write::variable);
    return write != writes.end() ? write->value : name(modules_.variables[variable].name, {});
  }

  Node edge(std::span<const Modules::Write> writes, Node weight) const {
    Node to = name("state", {});
    // A few changes to a long state are shorter to write than the whole.
    if (writes.empty() || (writes.size() < 8 && 3 * writes.size() + 3 < modules_.variables.size())) {
      for (const Modules::Write& write : writes)
        to = call("set", {}, nodes(std::move(to), number(write.variable + 1, {}), write.value));
    } else {
      to = list({});
      for (std::uint32_t i = 0; i < modules_.variables.size(); ++i)
        to.children.push_back(value_of(i, writes));
    }
    return branch(
        Syntax::Transition, {},
        nodes(branch(Syntax::Arrow, {}, nodes(name("state", {}), std::move(to))), std::move(weight)));
  }

  void add(std::vector<Node> edges, std::vector<Node> clauses) {
    scope_.statements.push_back({scope_.is_continuous ? Keyword::Rates : Keyword::Transitions,
                                 {},
                                 std::move(edges),
                                 std::move(clauses)});
  }

  const std::string& local(const std::string& wanted) {
    const auto [entry, is_new] = locals_.try_emplace(wanted);
    if (is_new) entry->second = scope_.fresh(wanted);
    return entry->second;
  }

  Outcomes outcomes_of(const Modules::Group& group) {
    std::set<std::uint32_t> written;
    for (const Modules::Command& command : group.commands) {
      for (const Modules::Branch& branch : command.branches) {
        for (const Modules::Write& write : branch.writes) written.insert(write.variable);
      }
    }
    std::vector<Node> parts;
    for (const Modules::Command& command : group.commands) {
      Node outcomes = list({});
      for (const Modules::Branch& branch : command.branches) {
        Node& outcome = outcomes.children.emplace_back(list(nodes(branch.weight)));
        for (const std::uint32_t variable : written)
          outcome.children.push_back(value_of(variable, branch.writes));
      }
      parts.push_back(choice(command.guard, std::move(outcomes), list({}), {}));
    }
    Outcomes result{scope_.define("moves_" + group.name, chain("++", {}, std::move(parts))),
                    list(nodes(name(local("by_" + group.name), {})))};
    for (const std::uint32_t variable : written)
      result.writes.push_back({variable, result.pattern.children.emplace_back(
                                             name(local("new_" + modules_.variables[variable].name), {}))});
    return result;
  }

  void add_together(const Modules::Channel& channel) {
    std::vector<Node> clauses = nodes(filter(binary(tallies_.choices(channel), ">", number(0, {}), {})));
    std::vector<Node> weights;
    std::vector<Modules::Write> writes;
    for (const std::uint32_t group : channel.groups) {
      if (!outcomes_.contains(group)) outcomes_.emplace(group, outcomes_of(modules_.groups[group]));
      const Outcomes& own = outcomes_.at(group);
      clauses.push_back(branch(Syntax::For, {}, nodes(own.pattern, own.list)));
      weights.push_back(own.pattern[0]);
      writes.insert(writes.end(), own.writes.begin(), own.writes.end());
    }
    add(nodes(edge(writes, shared(chain("*", {}, std::move(weights))))), std::move(clauses));
  }

  const Modules& modules_;
  Tallies& tallies_;
  Scope& scope_;
  std::map<std::uint32_t, Outcomes> outcomes_;
  std::map<std::string, std::string> locals_;
};

}  // namespace

void add_rules(const Modules& modules, Tallies& tallies, Scope& scope) {
  RuleWriter(modules, tallies, scope).run();
}

}  // namespace mkc::prism
