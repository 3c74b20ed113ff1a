// The moves of generators that act on states. A row has one edge for each letter, in their order.

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "compiler/chain/interpreted_successors.h"
#include "compiler/program/folding.h"

namespace mkc {
namespace {

class ActionSuccessors final : public InterpretedSuccessors {
 public:
  explicit ActionSuccessors(Exploration& exploration) : InterpretedSuccessors(exploration) {
    const Acting& acting = *program_.acting();
    const bool names_states = states_.is_closed() || store_.size() == 0;
    std::vector<Images> tables;
    for (const Action& action : acting.actions) tables.push_back(indexed_table(action, names_states));
    for (const RationalFunction& weight : program_.letter_weights()) {
      const Letter generator = acting.generator_of[moves_.size()];
      moves_.push_back({&acting.actions[generator], weights_.intern(weight), std::move(tables[generator])});
    }
    exploration.chain.action = LabelledGraph(program_.alphabet.size());
  }

  void list(StateRow& row, const Draft* draft) override {
    constexpr std::uint32_t kStatesBeforeUnrolling = 16;
    if (++states_listed_ == kStatesBeforeUnrolling) unroll_rules();
    if (draft == nullptr) interpreter_.enter(state_ = store_.value(row.from));
    for (letter_ = 0; letter_ < moves_.size(); ++letter_) {
      const Move& move = moves_[letter_];
      row.running = move.action->range;
      row.generator = move.action->generator;
      const Vertex to = move.has_failed    ? row.from
                        : draft != nullptr ? number_image(row, draft->all->targets, draft->begin + letter_)
                                           : image(row, move);
      row.edges.push_back({to, move.weight});
    }
    keep_images(row);
  }

  void list_as_absorbing(StateRow& row) override {
    for (const Move& move : moves_) row.edges.push_back({row.from, move.weight});
    keep_images(row);
  }

  // If the states are declared, each of the other letters can still show its own first error.
  bool drop_failed_move() override { return moves_[letter_].has_failed = states_.is_closed(); }

  void check_graph() override {
    // A lost edge would give the walk other components than the action has.
    for (const RationalFunction& weight : weights_.all()) {
      if (weight.is_number() && weight.coefficient().sign() <= 0) throw Cancellation();
    }
  }

 private:
  struct IsLess {
    bool operator()(const Value& a, const Value& b) const { return compare(a, b) < 0; }
  };
  using Images = std::map<Value, const Value*, IsLess>;
  struct Move {
    const Action* action;
    WeightId weight;
    Images table;
    bool has_failed = false;
  };

  Images indexed_table(const Action& action, bool names_states) {
    Images table;
    for (const auto& [from, to] : action.table) {
      if (names_states) {
        states_.number_written(from);
        states_.number_written(to);
      }
      if (table.emplace(from.value, &to.value).second) continue;
      fail("second-image", from.range,
           fmt::format("this table already sends `{}` somewhere", shown(from.value)),
           "a generator is a function; for a random choice, use several generators");
    }
    return table;
  }

  /// The interpreter is copied only after this, so that the copies have the faster code too.
  void unroll_rules() {
    std::vector<FunctionId> rules;
    for (const Move& move : moves_) {
      if (move.action->rule) rules.push_back(*move.action->rule);
    }
    unroll(rules, interpreter_, budget_);
    can_draft_ = rules.size() == moves_.size() && std::ranges::all_of(rules, [&](FunctionId rule) {
                   return can_copy_run(interpreter_.function(rule).body);
                 });
  }

  void draft_with(Interpreter& copy, const Value& state, Drafts& drafts) const override {
    copy.enter(state);
    for (const Move& move : moves_) add_target(copy.apply(*move.action->rule, state), drafts);
  }

  Vertex image(const StateRow& row, const Move& move) {
    if (!move.action->rule) {
      const auto entry = move.table.find(state_);
      return entry == move.table.end() ? row.from : states_.number(*entry->second);
    }
    const Value to = interpreter_.apply(*move.action->rule, state_);
    return number_image(row, interpreter_.arithmetic().state({to, move.action->range}, "a state"));
  }

  Vertex number_image(const StateRow& row, const auto&... image) {
    if (const Vertex known = states_.number(image...); known != kNoVertex) return known;
    fail("leaves-states", *row.running,
         fmt::format("`{}` sends the state {} to `{}`, which is not one of the states", row.generator,
                     states_.quoted(row.from), shown(store_.value(image...))),
         "add it to `states`, or keep the action inside them with `min`, `max` or `%`");
  }

  void keep_images(const StateRow& row) {
    LabelledGraph& action = exploration_.chain.action;
    action.add_vertex();
    for (Letter a = 0; a < row.edges.size(); ++a) action.set_target(row.from, a, row.edges[a].to);
  }

  std::vector<Move> moves_;  ///< For each letter.
  std::uint64_t states_listed_ = 0;
  Value state_;
  Letter letter_ = 0;  ///< The one that is acting.
};

}  // namespace

std::unique_ptr<Successors> action_successors(Exploration& exploration) {
  return std::make_unique<ActionSuccessors>(exploration);
}

}  // namespace mkc
