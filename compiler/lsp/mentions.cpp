#include "compiler/lsp/mentions.h"

#include "compiler/model/elaborate.h"
#include "compiler/model/words.h"

namespace mkc::lsp {
namespace {

/// Leaves a loop of the evaluator.
class Enough : public std::exception {};

void collect_words(const Node& node, std::vector<const Node*>& found) {
  if (node.is_reference()) return;
  for (const Node& child : node.children) collect_words(child, found);
  if (node.kind == Syntax::Word) found.push_back(&node);
}

void collect_states(const Node& node, std::vector<const Node*>& found) {
  for (const Node& child : node.children) {
    node.kind == Syntax::Arrow ? found.push_back(&child) : collect_states(child, found);
  }
}

std::vector<const Node*> nodes_of(const Statement& statement) {
  std::vector<const Node*> found;
  for (const Node& item : statement.items) {
    if (statement.keyword == Keyword::States || statement.keyword == Keyword::Start) {
      found.push_back(&item);
    } else {
      statement.keyword == Keyword::Relations ? collect_words(item, found) : collect_states(item, found);
    }
  }
  return found;
}

void add_instances(const Node& node, Declarations& declared, Budget& budget, Mention& mention) {
  const auto make_room = [&] {
    if (mention.words.size() + mention.states.size() == kMostShown) throw Enough();
  };
  if (node.kind == Syntax::Word) {
    make_room();
    const Budget::Account apart(budget, Limit::WordLength);
    return mention.words.push_back(evaluate_word(node, declared, budget));
  }
  declared.evaluator.spread(node, [&](const Value& state) {
    make_room();
    state.write(mention.states.emplace_back());
  });
}

}  // namespace

std::vector<Mention> find_mentions(const Source& source, const Ast& ast, Budget budget) {
  // The text kept within the limit once, and the time of the process bounds doing parts of it twice.
  budget.set_maximum(Limit::Steps, describe(Limit::Steps).ceiling);
  Declarations declared(source, budget);
  Diagnostics none;
  std::vector<Mention> mentions;
  // One statement at a time, since a generator that is declared later could change how a word splits.
  for (const Statement& statement : ast.statements) {
    elaborate({{statement}}, {}, declared, budget, none);
    for (const Node* node : nodes_of(statement)) {
      Mention mention{.range = node->range, .is_listed = statement.keyword == Keyword::States};
      try {
        declared.evaluator.repeat(statement.clauses,
                                  [&] { add_instances(*node, declared, budget, mention); });
      } catch (const Enough&) {
        mention.has_more = true;
      }
      if (!mention.words.empty() || !mention.states.empty()) mentions.push_back(std::move(mention));
    }
  }
  return mentions;
}

}  // namespace mkc::lsp
