#pragma once

#include <span>
#include <string_view>
#include <vector>

#include "compiler/program/builtins.h"
#include "compiler/program/questions.h"

namespace mkc::lsp {

/// A word of the language, as hover and completion explain it.
struct Term {
  std::string_view name;
  std::string_view example;
  std::string_view meaning;
};

inline constexpr Term kKeywordTerms[]{
    {"const", "const n = 4;", "Names a value. `-D n=5` overrides it."},
    {"def", "def next(k) = k % n + 1;",
     "Defines a function, or with no parentheses a named expression. A function may call itself."},
    {"param", "param p, q;", "Declares symbolic parameters. Results are formulas in them."},
    {"generators", "generators a, b;",
     "Declares the letters of the walk. The probability of `a` is `x_a` unless one is given."},
    {"relations", "relations a^2 = b^2 = 1, (ab)^2 = 1;",
     "Presents the semigroup S. The chain moves on its minimal ideal K(S), by left multiplication."},
    {"states", "states sunny, rainy, 0..n;", "Lists the states. A new name declares a named state."},
    {"start", "start [1..n];", "Gives the initial state. With no `states`, the states are those it reaches."},
    {"action", "action a: s -> s + 1, b: {1 -> 2};",
     "Says what a generator does to a state. A state that a table omits stays put."},
    {"transitions", "transitions 1 -> 2: p, 1 -> 1: 1 - p;",
     "Gives the edges of a diagram. Those out of each state must sum to 1. If it mentions the current state, "
     "it runs once for each."},
    {"probability", "probability a = p, b = 1 - p;", "Gives each generator its probability."},
    {"weight", "weight a = 2, b = 1;", "Gives each generator a probability: its weight, over the total."},
    {"state", "state [i, j];", "Names the current state, or its parts. It is also always called `state`."},
    {"rates", "rates n -> n + 1: lambda if n < K;",
     "Gives the edges of a chain in continuous time. They need no sum."},
    {"rate", "rate a = lambda, b = mu;", "Gives each generator its rate, in continuous time."},
    {"query", "query wait = time(n == 0);",
     "Names a question, which `mkc FILE` answers. Later ones may use it."},
    {"assume", "assume lambda < mu;", "Narrows the values that the parameters may have."},
};

/// The reserved words that can start a value.
inline constexpr Term kOpeningTerms[]{
    {"if", "if k < n then k + 1 else k", "Chooses a value. As a clause, it keeps only some passes."},
    {"not", "not k in s", "Holds if the condition does not."},
    {"true", "true", "The condition that always holds."},
    {"false", "false", "The condition that never holds."},
};

/// The reserved words that can follow a value, besides `if`.
inline constexpr Term kJoiningTerms[]{
    {"for", "param x[i] for i in 1..n;", "Repeats a statement, or the items of a list."},
    {"in", "k in 1..n", "Holds if a list or a range has the value. After `for`, says what it runs over."},
    {"then", "if k < n then k + 1 else k", "Gives the value where the condition holds."},
    {"else", "if k < n then k + 1 else k", "Gives the value where the condition fails."},
    {"and", "0 < k and k < n", "Holds if both conditions do. It evaluates only what it needs."},
    {"or", "k == 0 or k == n", "Holds if either condition does. It evaluates only what it needs."},
};

/// The names that mean something unless the file declares them.
inline constexpr Term kImplicitTerms[]{
    {"state", "transitions state -> state + 1: p;", "The current state."},
    {"rest", "transitions n -> n: rest;", "1 minus the other edges out of the state."},
};

/// The terms of a table of functions or of questions.
inline std::vector<Term> terms_of(const auto& table) {
  std::vector<Term> terms;
  terms.reserve(table.size());
  for (const auto& entry : table) terms.push_back({entry.name, entry.example, entry.meaning});
  return terms;
}

inline const std::vector<Term> kBuiltinTerms = terms_of(builtins());
inline const std::vector<Term> kQuestionTerms = terms_of(kQuestions);

inline bool is_built_in(std::string_view name) {
  return find_builtin(name) != nullptr || find_question(name);
}

inline const Term* find_term(std::span<const Term> terms, std::string_view name) {
  for (const Term& term : terms) {
    if (term.name == name) return &term;
  }
  return nullptr;
}

}  // namespace mkc::lsp
