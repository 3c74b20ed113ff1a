#include "compiler/prism/tallies.h"

#include <fmt/format.h>

#include "compiler/prism/expressions.h"
#include "runtime/support/text.h"

namespace mkc::prism {
namespace {

void check_action(const Tree& action, const Modules& modules, const Scope& scope) {
  std::vector<std::string> actions;
  for (const Modules::Channel& channel : modules.channels) actions.push_back(channel.action);
  // An action that is blocked or hidden has no channel, but it has a group.
  const auto has_action = [&](const Modules::Group& group) {
    return group.name.ends_with("_" + action.text);
  };
  if (actions.empty() || std::ranges::count(actions, action.text) > 0 ||
      std::ranges::any_of(modules.groups, has_action))
    return;
  scope.excuse(action.text);
  fail("unknown-name", action.range, fmt::format("no command has the action `{}`", excerpt(action.text)),
       did_you_mean(action.text, action.range, actions));
}

}  // namespace

// A key is a name, after a number that keeps equal names apart.
Node Tallies::defined(const std::string& key, const std::function<Node()>& make) {
  if (!known_.contains(key)) {
    Node body = make();
    known_[key] = scope_.define(key.substr(key.find(' ') + 1), std::move(body));
  }
  return known_[key];
}

Node Tallies::choices(const Modules::Channel& channel) {
  std::vector<Node> counts;
  for (const std::uint32_t group : channel.groups) {
    counts.push_back(defined(fmt::format("{} enabled_{}", group, modules_.groups[group].name), [&] {
      std::vector<Node> guards;
      for (const Modules::Command& command : modules_.groups[group].commands) guards.push_back(command.guard);
      return call("count", origin_,
                  nodes(branch(Syntax::List, origin_, std::move(guards)), boolean(true, origin_)));
    }));
  }
  return chain("*", origin_, std::move(counts));
}

Node Tallies::choices(const std::string& action) {
  std::vector<Node> terms;
  for (const Modules::Channel& channel : modules_.channels) {
    if (channel.action == action) terms.push_back(choices(channel));
  }
  return chain("+", origin_, std::move(terms), number(0, origin_));
}

Node Tallies::choices() {
  return defined("0 choices", [&] {
    std::vector<Node> terms;
    for (const Modules::Channel& channel : modules_.channels) terms.push_back(choices(channel));
    return chain("+", origin_, std::move(terms), number(0, origin_));
  });
}

Node Tallies::rate_of(std::uint32_t group) {
  return defined(fmt::format("{} rate_of_{}", group, modules_.groups[group].name), [&] {
    std::vector<Node> terms;
    for (const Modules::Command& command : modules_.groups[group].commands) {
      std::vector<Node> rates;
      for (const Modules::Branch& branch : command.branches) rates.push_back(branch.weight);
      terms.push_back(choice(command.guard, chain("+", command.range, std::move(rates)), number(0, origin_),
                             command.range));
    }
    return chain("+", origin_, std::move(terms), number(0, origin_));
  });
}

Node Tallies::frequency(const std::string& action) {
  return defined(fmt::format("{} frequency_{}", action.size(), action.empty() ? "unlabelled" : action), [&] {
    const Node zero = number(0, origin_);
    std::vector<Node> terms;
    for (const Modules::Channel& channel : modules_.channels) {
      if (channel.action != action) continue;
      terms.push_back(choices(channel));
      if (!scope_.is_continuous) continue;
      std::vector<Node> rates;
      for (const std::uint32_t group : channel.groups) rates.push_back(rate_of(group));
      // The rates of a channel that is blocked may have no value.
      terms.back() = choice(binary(terms.back(), "==", zero, origin_), zero,
                            chain("*", origin_, std::move(rates)), origin_);
    }
    Node total = chain("+", origin_, std::move(terms), zero);
    return scope_.is_continuous ? total
                                : binary(std::move(total), "/",
                                         call("max", origin_, nodes(choices(), number(1, origin_))), origin_);
  });
}

Node Tallies::is_initial() const {
  if (modules_.initial) return *modules_.initial;
  std::vector<Node> equations;
  for (const Modules::Variable& variable : modules_.variables)
    equations.push_back(binary(name(variable.name, origin_), "==", variable.start, origin_));
  return chain("and", origin_, std::move(equations), boolean(true, origin_));
}

void translate_rewards(const File& file, const Modules& modules, Tallies& tallies, Scope& scope) {
  for (const Block& block : file.rewards) {
    std::vector<Node> in_state;
    std::vector<Node> on_moves;
    for (const Tree& item : block.items) {
      scope.attempt(item.range, [&] {
        const Tree& value = item.children.back();
        const Node zero = number(0, item.range);
        Node guard =
            translate_as(Type::Bool, item.children.end()[-2], "the guard of a reward", scope, {}).node;
        Node reward = translate_as(Type::Double, value, "a reward", scope, {}).node;
        if (item[0].form != Form::Action)
          return in_state.push_back(choice(std::move(guard), std::move(reward), zero, item.range));
        if (!item[0].children.empty()) check_action(item[0][0], modules, scope);
        const std::string action = item[0].children.empty() ? "" : item[0][0].text;
        // A reward is only evaluated where its action can be taken.
        if (reward.kind != Syntax::Number)
          guard = binary(binary(tallies.choices(action), ">", zero, item.range), "and", std::move(guard),
                         item.range);
        on_moves.push_back(choice(std::move(guard),
                                  binary(std::move(reward), "*", tallies.frequency(action), item.range), zero,
                                  item.range));
      });
    }
    Earnings earnings{block.name.text};
    const std::string stem =
        earnings.name.empty() ? fmt::format("reward_{}", scope.rewards.size() + 1) : earnings.name;
    scope.attempt(block.name.range, [&] {
      if (!earnings.name.empty() && std::ranges::count(scope.rewards, earnings.name, &Earnings::name) > 0)
        fail("duplicate-name", block.name.range,
             fmt::format("there are already rewards called `{}`", excerpt(earnings.name)));
    });
    const bool has_both = !in_state.empty() && !on_moves.empty();
    if (!in_state.empty())
      earnings.in_state = scope.define(stem, chain("+", block.name.range, std::move(in_state)));
    if (!on_moves.empty())
      earnings.on_moves = scope.define(has_both ? stem + "_on_moves" : stem,
                                       chain("+", block.name.range, std::move(on_moves)));
    scope.rewards.push_back(std::move(earnings));
  }
}

}  // namespace mkc::prism
