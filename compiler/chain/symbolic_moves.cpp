// The moves out of a state with symbols, for each kind of program. They have no checks of their own, and are
// tested against the explorer's on the first level that they stand for.

#include <algorithm>

#include "compiler/chain/symbolic_run.h"
#include "runtime/algebra/one_variable.h"

namespace mkc {

std::vector<SymbolicRun::Move> SymbolicRun::moves_of(const Value& state) {
  const bool fits = interpreter_.enter(state);
  if (const Acting* acting = program_.acting()) return moves_of(*acting, state);
  if (const Diagram* diagram = program_.diagram()) return moves_of(*diagram, state, fits);
  return moves_of(*program_.network(), state);
}

bool SymbolicRun::follow(const std::function<void()>& work) try {
  work();
  return true;
} catch (const InputError& failure) {
  if (!may_skip_ || failure.diagnostic.severity == Severity::Limit) throw;
  return false;
}

RationalFunction SymbolicRun::weight_of(const Code& code) {
  RationalFunction weight = function_of({interpreter_.run(code), code.range});
  expect_nonzero(weight);
  return weight;
}

bool SymbolicRun::is_same(const Value& a, const Value& b) {
  return arithmetic().holds(Operator::Equal, {a, program_.origin}, {b, program_.origin});
}

std::vector<SymbolicRun::Move> SymbolicRun::moves_of(const Acting& acting, const Value& state) {
  std::vector<Move> moves;
  const std::vector<RationalFunction> weights = program_.letter_weights();
  for (std::size_t letter = 0; letter < weights.size(); ++letter) {
    follow([&] {
      const Action& action = acting.actions[acting.generator_of[letter]];
      Value to = action.rule ? interpreter_.apply(*action.rule, state) : state;
      for (const Arrow& arrow : action.table) {
        if (is_same(arrow.from.value, state)) to = arrow.to.value;
      }
      moves.push_back({std::move(to), moved(weights[letter], field_), action.range});
    });
  }
  return moves;
}

std::vector<SymbolicRun::Move> SymbolicRun::moves_of(const Diagram& diagram, const Value& state, bool fits) {
  std::vector<Move> moves;
  const auto rest = [&] {
    RationalFunction left = 1;
    for (const Move& move : moves) left = left - move.weight;
    expect_nonzero(left);
    return left;
  };
  bool knows_rest = true;
  for (const bool takes_rest : {false, true}) {
    if (takes_rest && !knows_rest) break;
    for (const auto& [arrow, probability, range] : diagram.transitions) {
      if (probability.has_value() == takes_rest || !is_same(arrow.from.value, state)) continue;
      RationalFunction weight = takes_rest ? rest() : moved(diagram.probabilities[*probability], field_);
      if (!weight.is_zero()) moves.push_back({arrow.to.value, std::move(weight), range});
    }
    const auto is_due = [&](const TransitionRule::Edge& edge) {
      return edge.probability.has_value() != takes_rest;
    };
    for (const TransitionRule& rule : diagram.rules) {
      if ((!fits && rule.state_use == StateUse::Parts) || std::ranges::none_of(rule.edges, is_due)) continue;
      const auto pass = [&] {
        for (const TransitionRule::Edge& edge : rule.edges) {
          if (!is_due(edge) || !is_same(interpreter_.run(edge.from), state)) continue;
          RationalFunction weight = takes_rest ? rest() : weight_of(*edge.probability);
          if (!weight.is_zero()) moves.push_back({interpreter_.run(edge.to), std::move(weight), edge.range});
        }
      };
      knows_rest &= follow([&] { interpreter_.repeat(rule.clauses, pass); });
    }
  }
  return moves;
}

std::vector<SymbolicRun::Move> SymbolicRun::moves_of(const Network& network, const Value& state) {
  const bool is_discrete = program_.time == Time::Discrete;
  const auto written = [&](const Network::Write& write) {
    Value value = interpreter_.run(write.value);
    const auto is_within = [&](Operator op, std::int64_t end) {
      return end == INT64_MIN || end == INT64_MAX ||
             arithmetic().holds(op, {value, write.range}, {Value(end), write.range});
    };
    const Network::Variable& variable = network.variables[write.variable];
    if (!is_within(Operator::AtLeast, variable.low) || !is_within(Operator::AtMost, variable.high))
      throw Irregular(write.range, "this leaves the range of the variable");
    return value;
  };
  // Each of `moves`, together with each branch of one of `commands`.
  const auto joined_with = [&](const std::vector<Move>& moves,
                               const std::vector<const Network::Command*>& commands) {
    std::vector<Move> longer;
    for (const Network::Command* command : commands) {
      std::vector<RationalFunction> weights;
      for (const Network::Branch& branch : command->branches) weights.push_back(weight_of(branch.weight));
      const RationalFunction total = sum(weights);
      if (total.is_zero() || (is_discrete && !total.is_number()))
        throw Irregular(command->range,
                        "the weights of this command do not have a fitting sum on every level");
      for (std::size_t i = 0; i < weights.size(); ++i) {
        if (weights[i].is_zero()) continue;
        for (Move move : moves) {
          for (const Network::Write& write : command->branches[i].writes)
            move.to = with_part(move.to, {&write.variable, 1}, written(write));
          longer.push_back({move.to, move.weight * weights[i] / (is_discrete ? total : 1), command->range});
        }
      }
    }
    return longer;
  };
  std::vector<Move> moves;
  Rational choices;
  for (const std::vector<std::uint32_t>& channel : network.channels) {
    std::vector<std::vector<const Network::Command*>> enabled;
    Rational count = 1;
    for (auto group = channel.begin(); group != channel.end() && !count.is_zero(); ++group) {
      enabled.emplace_back();
      for (const Network::Command& command : network.groups[*group]) {
        if (interpreter_.test(command.guard)) enabled.back().push_back(&command);
      }
      count = count * std::ssize(enabled.back());
    }
    if (count.is_zero()) continue;
    choices += count;
    std::vector<Move> own{{state, 1, program_.origin}};
    follow([&] {
      for (const auto& commands : enabled) own = joined_with(own, commands);
      std::ranges::move(own, std::back_inserter(moves));
    });
  }
  if (!is_discrete) return moves;
  if (choices.is_zero()) return {{state, 1, program_.origin}};
  for (Move& move : moves) move.weight = move.weight / choices;
  return moves;
}

}  // namespace mkc
