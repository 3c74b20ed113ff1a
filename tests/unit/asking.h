#pragma once

#include <string>
#include <vector>

#include "tests/unit/compiled.h"
#include "tests/unit/random_chains.h"

namespace mkc {

/// The single values of the answers to `questions`. `use` gets them while their field lives.
template <class Use>
void ask(const std::string& text, const std::vector<std::string>& questions, const QueryOptions& options,
         const Use& use) {
  const Source source("test", text);
  Budget budget;
  for (const Limit limit : {Limit::Elements, Limit::Kr, Limit::Mc}) budget.set_maximum(limit, 400);
  Compilation compilation(source, {.questions = questions}, budget);
  Answers answers;
  compilation.attempt([&] { answers = compilation.answers(options, compilation.diagnostics()); });
  discard_unless(!needs_semigroup(options.route) || !compilation.diagnostics().has(Severity::Limit));
  for (const Diagnostic& diagnostic : compilation.diagnostics().sorted())
    require(diagnostic.severity > Severity::Limit, compilation.rendered(diagnostic, false) + text);
  std::vector<Scalar> values;
  for (const std::optional<AnswerTree>& reply : answers.values)
    reply->for_each([&](const std::string&, const Scalar& value) { values.push_back(value); });
  use(values, compilation);
}

inline void require_true(const std::string& text, const std::string& claim) {
  ask(text, {claim}, {}, [&](const std::vector<Scalar>& values, Compilation&) {
    require(!values.empty(), "there is a claim");
    for (const Scalar& value : values)
      require(std::get<Special>(value) == Special::True, claim + " in:\n" + text);
  });
}

/// A chain on some integers, and those as a list.
struct Drawn {
  explicit Drawn(Odds odds, bool may_be_continuous = true) {
    const int kind = draw(0, may_be_continuous ? 3 : 2);
    text = kind == 0   ? random_diagram(odds, 7)
           : kind == 1 ? random_action(odds)
           : kind == 2 ? random_monotone_action(Odds::Numeric)
                       : random_rates(odds);
    const Compiled compiled(text);
    const Chain& chain = compiled.analysis.chain();
    for (Vertex state = 0; state < chain.size(); ++state)
      states += (state == 0 ? "[" : ",") + chain.states.label(state);
    states += "]";
    some = chain.states.label(draw(0, static_cast<int>(chain.size()) - 1));
    other = chain.states.label(draw(0, static_cast<int>(chain.size()) - 1));
    for (const Vertex state : chain.classes.back().states)
      last_class += (last_class.empty() ? "[" : ",") + chain.states.label(state);
    last_class += "]";
    recurrent = chain.states.label(chain.classes.back().states[0]);
  }

  std::string text;
  std::string states;
  std::string some;
  std::string other;
  std::string last_class;
  std::string recurrent;
};

inline Odds any_odds() {
  return draw(0, 1) == 0 ? Odds::Numeric : Odds::Symbolic;
}

}  // namespace mkc
