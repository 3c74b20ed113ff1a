#include "compiler/elaborate/elaborate.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "compiler/elaborate/declarations.h"
#include "compiler/elaborate/slips.h"

namespace mkc {
namespace {

bool declares_names(std::optional<Keyword> keyword) {
  return !keyword || keyword <= Keyword::Generators || keyword == Keyword::States ||
         keyword == Keyword::State || keyword == Keyword::Query;
}

class Elaborator {
 public:
  Elaborator(const Ast& ast, std::span<const Binding> defines, std::span<const Binding> opened,
             Declarations& declarations, Budget& budget, Diagnostics& diagnostics)
      : defines_(defines),
        opened_(opened),
        declared_(declarations),
        budget_(budget),
        diagnostics_(diagnostics),
        gives_chances_(std::ranges::any_of(ast.statements, [](const Statement& statement) {
          return statement.keyword == Keyword::Probability || statement.keyword == Keyword::Weight ||
                 statement.keyword == Keyword::Rate;
        })) {}

  /// False once there is no point in going on.
  bool run(const Statement& statement) {
    bool is_sound = !statement.is_broken;
    if (is_sound) {
      const auto size = static_cast<std::uint32_t>(spelling(*statement.keyword).size());
      current_ = {statement.range.begin, statement.range.begin + size};
      if (!declared_.first(*statement.keyword)) declared_.first(*statement.keyword) = current_;
      try {
        is_sound = reported([&] { is_rule(statement) ? rule(statement) : repeat(statement); });
      } catch (const LimitReached& limit) {
        diagnostics_.add(limit_reached(limit, current_));
        return false;
      }
    }
    for (std::size_t i = 0; i < statement.items.size() && !is_sound; ++i)
      poison(statement, statement.items[i]);
    return !diagnostics_.is_full();
  }

  /// States that have no end cannot be listed, so they are found from the start.
  void finish() {
    if (!first_of_endless_states_) return;
    declared_.states.clear();
    declared_.has_endless_states = true;
    if (!declared_.start) declared_.start = first_of_endless_states_;
  }

 private:
  /// Keeps the uses of what `item` would have declared from raising errors of their own.
  void poison(const Statement& statement, const Node& item) {
    const Node& target = item.kind == Syntax::Definition || item.kind == Syntax::Function ? item[0] : item;
    if (declares_names(statement.keyword) && target.is_reference())
      declared_.names.poison(target.stem().text);
    if (statement.keyword != Keyword::State) return;
    for (const Node& part : item.children) poison(statement, part);
  }

  /// Runs `work`, and says whether it succeeded.
  template <class Work>
  bool reported(const Work& work) {
    try {
      work();
      return true;
    } catch (const InputError& failure) {
      diagnostics_.add(failure.diagnostic);
    } catch (const AlreadyReported&) {
      return false;
    }
    return false;
  }

  bool is_rule(const Statement& statement) {
    return (statement.keyword == Keyword::Transitions || statement.keyword == Keyword::Rates) &&
           evaluator().mentions_state(statement.items, statement.clauses);
  }

  /// The clauses before the first that needs the state run now, so their variables are folded in as
  /// constants.
  void rule(const Statement& statement) {
    const std::span<const Node> clauses = statement.clauses;
    std::size_t fixed = 0;
    while (fixed < clauses.size() && !evaluator().mentions_state({}, clauses.first(fixed + 1))) {
      budget_.check(Limit::Nesting, ++fixed, "this statement has more clauses");
    }
    evaluator().repeat(clauses.first(fixed), [&] {
      // A rule is kept, so its steps stand for its memory.
      budget_.spend(Limit::Steps, 20 * (statement.range.end - statement.range.begin),
                    "rules were still being declared");
      declared_.rules.push_back(evaluator().define_rule(statement.items, clauses.subspan(fixed)));
    });
  }

  void repeat(const Statement& statement) {
    std::vector<bool> has_failed(statement.items.size());
    if (!statement.clauses.empty())
      current_ = {statement.clauses[0].range.begin, statement.clauses.back().range.end};
    evaluator().repeat(statement.clauses, [&] {
      const Range clauses = current_;
      for (std::size_t i = 0; i < statement.items.size(); ++i) {
        current_ = statement.items[i].range;
        budget_.spend(Limit::Steps, 8, "this statement was still repeating");
        if (has_failed[i] || reported([&] { item(*statement.keyword, statement.items[i]); })) continue;
        has_failed[i] = true;
        poison(statement, statement.items[i]);
      }
      current_ = clauses;
    });
  }

  void item(Keyword keyword, const Node& node) {
    switch (keyword) {
      case Keyword::Const: return constant(node);
      case Keyword::Def: return function(node);
      case Keyword::Param: return parameter(node);
      case Keyword::Generators: return generator(node);
      case Keyword::Relations: return relation(node);
      case Keyword::States: return states(node);
      case Keyword::Start: return start(node);
      case Keyword::Action: return action(node);
      case Keyword::Transitions:
      case Keyword::Rates: return transition(keyword, node);
      case Keyword::State: return current_state(node);
      case Keyword::Query: return query(node);
      case Keyword::Assume: return assumption(node);
      case Keyword::Probability:
      case Keyword::Rate:
      case Keyword::Weight: return probability(keyword, node);
    }
  }

  Evaluator& evaluator() { return declared_.evaluator; }

  Symbol symbol_for(const Node& reference, Role role) {
    return {evaluator().name_of(reference), role, reference.range};
  }

  /// `inf` may be the whole value, to lift a bound.
  Value value_of_constant(const Node& node) {
    const Node& word = node.kind == Syntax::Negative ? node[0] : node;
    if (word.kind != Syntax::Name || word.text != "inf" || declared_.names.find("inf") != nullptr ||
        evaluator().is_shadowed(word))
      return evaluator().evaluate(node);
    return Value(declared_.formulas.infinity(&word == &node ? 1 : -1));
  }

  void constant(const Node& node) {
    Symbol symbol = symbol_for(node[0], Role::Constant);
    const auto define = std::ranges::find(defines_, symbol.name, &Binding::name);
    if (define == defines_.end()) {
      symbol.value = value_of_constant(node[1]);
    } else {
      if (define->value.kind == Syntax::Interval) {
        throw UsageError(fmt::format("`-D {}` is a sweep, which only `mkc query` takes", symbol.name),
                         "in brackets a range is one value, the list");
      }
      try {
        symbol.value = value_of_constant(define->value);
      } catch (const InputError& failure) {
        throw UsageError(fmt::format("in `-D {}`: {}", symbol.name, failure.what()));
      }
    }
    if (std::ranges::find(opened_, symbol.name, &Binding::name) != opened_.end()) {
      if (symbol.value.is_number() || symbol.value.formula() != nullptr) return parameter(node[0]);
      throw UsageError(fmt::format("--param names `{}`, which is {}", symbol.name, symbol.value.describe()),
                       "only a number can be opened as a parameter");
    }
    budget_.spend(Limit::Steps, 4 * symbol.value.size(), "the constants kept growing");
    declared_.names.declare(std::move(symbol));
  }

  void function(const Node& node) {
    Symbol symbol = symbol_for(node[0], node.kind == Syntax::Function ? Role::Function : Role::Expression);
    symbol.index = evaluator().define(std::span(node.children).subspan(1, node.children.size() - 2),
                                      node.children.back(), node.kind == Syntax::Function ? symbol.name : "");
    if (declared_.environment->interpreter.function(symbol.index).body.state_use != StateUse::None) {
      evaluator().add_stateful(symbol.name);
      evaluator().add_stateful(node[0].stem().text);
    }
    declared_.names.declare(std::move(symbol));
  }

  /// A query or an assumption may mention `x_a`.
  void declare_defaults() {
    if (!gives_chances_ && declared_.generators.size() > defaulted_)
      default_probabilities(declared_, diagnostics_);
    defaulted_ = declared_.generators.size();
  }

  void assumption(const Node& node) {
    declare_defaults();
    declared_.assumptions.push_back(read_assumption(node, evaluator(), declared_.environment->interpreter));
  }

  void query(const Node& node) {
    declare_defaults();
    Symbol symbol = symbol_for(node[0], Role::Query);
    // A query is kept, so its steps stand for its memory.
    budget_.spend(Limit::Steps, 1'000 + 100 * (node.range.end - node.range.begin),
                  "queries were still being declared");
    try {
      symbol.index = evaluator().define_query(node[1]);
    } catch (const std::exception&) {
      declared_.queries.push_back({symbol.name, node.range, 0, true});
      throw;
    }
    warn_of_slips(symbol.index, declared_.environment->interpreter, diagnostics_);
    const Symbol& added = declared_.names.declare(std::move(symbol));
    evaluator().add_asking(node[0].stem().text);
    evaluator().add_asking(added.name.substr(0, added.name.rfind('_')));
    declared_.queries.push_back({added.name, node.range, added.index});
  }

  void current_state(const Node& pattern) {
    if (pattern.kind == Syntax::List && std::exchange(has_state_pattern_, true))
      fail("second-pattern", pattern.range, "the parts of the state already have names",
           "one pattern may nest, as in `state [i, [j, k]];`");
    for (const auto& [name, slot] : evaluator().define_state(pattern)) {
      declared_.names.declare(
          {.name = name->text, .role = Role::CurrentState, .range = name->range, .index = slot});
      evaluator().add_stateful(name->text);
    }
  }

  void parameter(const Node& node) {
    Symbol& symbol = declared_.names.declare(symbol_for(node, Role::Parameter));
    symbol.value = Value(declared_.formulas.add_parameter(symbol.name));
  }

  void generator(const Node& node) {
    budget_.check(Limit::Letters, declared_.generators.size() + 1, "generators were still being declared");
    Symbol& symbol = declared_.names.declare(symbol_for(node, Role::Generator));
    symbol.index = static_cast<std::uint32_t>(declared_.generators.size());
    declared_.generators.push_back({symbol.name, node.range});
  }

  void relation(const Node& node) {
    std::vector<WrittenWord> words;
    for (const Node& word : node.children) words.push_back(evaluate_word(word, declared_, budget_));
    // Equating each word with the shortest keeps `a^2 = b^2 = 1` as two short relations.
    const auto shortest =
        std::min_element(words.rbegin(), words.rend(),
                         [](const WrittenWord& a, const WrittenWord& b) { return a.size() < b.size(); });
    for (WrittenWord& word : words) {
      if (&word != &*shortest) declared_.relations.emplace_back(std::move(word), *shortest);
    }
  }

  Written state(const Node& node) {
    Written written{evaluator().arithmetic().state({evaluator().evaluate(node), node.range}, "a state"),
                    node.range};
    if (declared_.mentions) declared_.mentions->add_state(node, written.value, false);
    return written;
  }

  void name_state(Symbol named, bool may_be_constant) {
    const Symbol* known = declared_.names.find(named.name);
    if (known == nullptr) declared_.names.excuse(named.name, false);
    if (known != nullptr &&
        (known->role == Role::State || (known->role == Role::Constant && may_be_constant)))
      return;
    Symbol& symbol = declared_.names.declare(std::move(named));
    symbol.value = Value(NamedState{&symbol.name, symbol.order});
  }

  void states(const Node& node) {
    if (node.kind == Syntax::Interval && declared_.formulas.infinite(evaluator().evaluate(node[1])) > 0) {
      const Value first = evaluator().evaluate(node[0]);
      first_of_endless_states_ = {evaluator().arithmetic().state({first, node.range}, "a state"), node.range};
      return;
    }
    if (node.is_reference() && !evaluator().is_shadowed(node))
      name_state(symbol_for(node, Role::State), true);
    if (node.kind == Syntax::Label && !evaluator().state_written(unquoted(node))) {
      name_state({unquoted(node), Role::State, node.range}, false);
      declared_.has_text_labels = true;
    }
    evaluator().spread(node, [&](const Value& value) {
      budget_.check(Limit::States, declared_.states.size() + 1, "states were still being declared");
      budget_.spend(Limit::Steps, 4 * value.size(), "states were still being declared");
      declared_.states.push_back(evaluator().arithmetic().state({value, node.range}, "a state"));
      if (declared_.mentions) declared_.mentions->add_state(node, value, true);
    });
  }

  void start(const Node& node) {
    if (declared_.start)
      fail("second-start", node.range, "the chain already has a start", "a chain starts in one state");
    declared_.start = state(node);
  }

  WrittenGenerator& generator_named(const Node& reference) {
    const std::string name = evaluator().name_of(reference);
    const Symbol* symbol = declared_.names.find(name);
    if (symbol == nullptr || symbol->role != Role::Generator)
      fail_generator(declared_.names, name, reference.range);
    return declared_.generators[symbol->index];
  }

  Arrow arrow(const Node& node) {
    Arrow written{state(node[0]), state(node[1])};
    // An arrow is kept, so its steps stand for its memory.
    budget_.spend(Limit::Steps, 40 + 4 * (written.from.value.size() + written.to.value.size()),
                  "edges were still being declared");
    return written;
  }

  void action(const Node& node) {
    WrittenGenerator& generator = generator_named(node[0]);
    if (generator.action) {
      fail("second-action", node[0].range, fmt::format("`{}` already has an action", generator.name),
           "one action covers all states; tell them apart with `if ... then ... else ...`");
    }
    Action written{generator.name, node.range};
    if (node.kind == Syntax::Rule) {
      written.range = node[2].range;
      written.rule = evaluator().define_action(node[1], node[2]);
    } else {
      for (const Node& entry : std::span(node.children).subspan(1)) written.table.push_back(arrow(entry));
    }
    generator.action = std::move(written);
  }

  Written chance(const Node& node, std::string_view role) {
    return {evaluator().arithmetic().number_or_formula({evaluator().evaluate(node), node.range}, role),
            node.range};
  }

  void transition(Keyword keyword, const Node& node) {
    Arrow edge = arrow(node[0]);
    WrittenProbability probability{.range = node[1].range};
    if (!evaluator().is_rest(node[1]))
      probability.value = chance(node[1], keyword == Keyword::Rates ? "a rate" : "a probability").value;
    declared_.transition_probabilities.push_back(std::move(probability));
    declared_.transitions.push_back(std::move(edge));
  }

  void probability(Keyword keyword, const Node& node) {
    WrittenGenerator& generator = generator_named(node[0]);
    if (generator.probability) {
      fail("second-probability", node[0].range,
           fmt::format("`{}` already has a probability, a weight or a rate", generator.name));
    }
    generator.probability = chance(node[1], fmt::format("a {}", spelling(keyword)));
  }

  std::span<const Binding> defines_;
  std::optional<Written> first_of_endless_states_;
  std::span<const Binding> opened_;
  Declarations& declared_;
  Budget& budget_;
  Diagnostics& diagnostics_;
  bool gives_chances_;
  std::size_t defaulted_ = 0;  ///< How many generators there were at the last query.
  bool has_state_pattern_ = false;
  Range current_;  ///< Where a limit would be reported.
};

}  // namespace

void elaborate(const Ast& ast, std::span<const Binding> defines, std::span<const Binding> opened,
               Declarations& declarations, Budget& budget, Diagnostics& diagnostics) {
  Elaborator elaborator(ast, defines, opened, declarations, budget, diagnostics);
  for (const Statement& statement : ast.statements) {
    if (!elaborator.run(statement)) return;
  }
  elaborator.finish();
}

}  // namespace mkc
