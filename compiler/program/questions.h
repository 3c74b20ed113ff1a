#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "compiler/program/code.h"

namespace mkc {

enum class Question : std::uint8_t {
  // These are solved from a start.
  Prob,
  Mean,
  Law,
  Reach,
  Time,
  Total,
  After,
  Within,
  During,
  Jump,
  Transform,
  Discounted,
  Quantile,
  Quasi,
  Decay,
  Ltl,
  // These are not.
  From,
  Given,
  Diff,
  Limit,
  Series,
  At,
  Solve,
  Maximum,
  Minimum,
  Argmax,
  Argmin,
  Each,
  Extremes,
  Flow,
  NextTime,
  Eventually,
  Always,
  Until,
  Tail,
  Distance,
  Separation,
  Root,
  RootSum,
  // These take no arguments, and have no brackets.
  ExpectedTau,
  Gap,
  Stable,
  Inf
};

struct QuestionInfo {
  std::string_view name;
  /// A letter for each argument: `s` if it is evaluated in each state, `v` if it is evaluated once, and `x`
  /// if it is a new name.
  std::string_view arguments;
  std::uint32_t least;  ///< How many must be given.
  std::string_view example;
  std::string_view meaning;
};

/// In the order of the enum. A function of the file with the same name hides one.
inline constexpr std::array<QuestionInfo, 43> kQuestions{{
    {"prob", "s", 1, "prob(C)", "The probability of the condition C in the long run."},
    {"mean", "s", 1, "mean(X)", "The mean of X in the long run."},
    {"law", "s", 1, "law(X)", "The distribution of X in the long run."},
    {"reach", "ss", 1, "reach(C, D)",
     "The probability that C ever holds, or with D, that it holds no later than D."},
    {"time", "sv", 1, "time(C, k)", "The expected time until C first holds, or with k, its k-th moment."},
    {"total", "ss", 1, "total(X, C)",
     "The expected sum or integral of X until C first holds, or over all time."},
    {"after", "vss", 2, "after(t, X, C)",
     "The mean of X at time t. With C, the walk stops when that first holds."},
    {"within", "vss", 2, "within(t, C, D)",
     "The probability that C has held by time t, and with D, no later than that."},
    {"during", "vs", 2, "during(t, X)", "The expected sum or integral of X up to time t."},
    {"jump", "s", 1, "jump(X)", "The mean of X after the first move, which may be a loop."},
    {"transform", "vs", 2, "transform(z, C)",
     "E[z^T], or in continuous time E[exp(-z*T)], for the time T until C first holds."},
    {"discounted", "vs", 2, "discounted(d, X)",
     "The expected sum of d^t times X, or in continuous time the integral of exp(-d*t) times X."},
    {"quantile", "vs", 2, "quantile(q, C)", "The least time by which C has held with the probability q."},
    {"quasi", "ss", 2, "quasi(X, C)", "The limit of the mean of X, given that C has not held yet."},
    {"decay", "s", 1, "decay(C)",
     "The rate, or in discrete time the factor, by which the chance that C has not held falls in the end."},
    {"ltl", "s", 1, "ltl(F)",
     "The probability that the walk meets F, a condition that may hold `nexttime`, `eventually`, `always` "
     "and `until`."},
    {"from", "vv", 2, "from(S, Q)", "The answer to Q, starting from the state S."},
    {"given", "sv", 2, "given(D, Q)",
     "The answer to Q, for the walk that is conditioned on ever reaching D."},
    {"diff", "vv", 2, "diff(Q, p)", "The derivative of Q by the parameter p."},
    {"limit", "vvv", 3, "limit(Q, p, v)",
     "The limit of Q as the parameter p tends to v, from above where the domain allows that."},
    {"series", "vvv", 3, "series(Q, p, k)", "The series of Q about p = 0, up to and including p^k."},
    {"at", "vvv", 3, "at(p, v, Q)",
     "The answer to Q, where the parameter or the constant p has the value v."},
    {"solve", "vv", 2, "solve(C, p)",
     "The values of the parameter p at which C holds: a condition, or for an equation a list."},
    {"maximum", "vvvv", 2, "maximum(Q, p, a, b)",
     "The supremum of Q over the domain of p, or over a range. p may be a list of parameters."},
    {"minimum", "vvvv", 2, "minimum(Q, p, a, b)",
     "The infimum of Q over the domain of p, or over a range. p may be a list of parameters."},
    {"argmax", "vvvv", 2, "argmax(Q, p, a, b)",
     "The least value of p at which Q reaches or approaches its supremum."},
    {"argmin", "vvvv", 2, "argmin(Q, p, a, b)",
     "The least value of p at which Q reaches or approaches its infimum."},
    {"each", "ss", 1, "each(X, C)", "The list of X over the states in order, or over those where C holds."},
    {"extremes", "v", 1, "extremes(list)",
     "The least and the greatest item, or the one value if they are equal."},
    {"flow", "v", 1, "flow(X)",
     "The sum of X over the edges out of the current state, each times its weight. In X, `next` is its "
     "target."},
    {"nexttime", "s", 1, "nexttime(F)", "Inside `ltl`: F holds after the first move."},
    {"eventually", "s", 1, "eventually(F)", "Inside `ltl`: F holds now or later."},
    {"always", "s", 1, "always(F)", "Inside `ltl`: F holds from now on."},
    {"until", "ss", 2, "until(E, F)", "Inside `ltl`: F holds now or later, and E holds before that."},
    {"tail", "v", 1, "tail(t)",
     "Pr(tau > t), where tau is the time at which the product of the letters is in K(S)."},
    {"distance", "v", 1, "distance(t)", "The total variation distance at time t, from the worst start."},
    {"separation", "v", 1, "separation(t)", "The separation distance at time t, from the worst start."},
    {"root", "xvv", 3, "root(x, POLY, k)", "The k-th real root, from the left, of a polynomial in x."},
    {"rootsum", "xvv", 3, "rootsum(x, POLY, EXPR)", "The sum of EXPR over the roots x of a polynomial."},
    {"expected_tau", "", 0, "expected_tau",
     "E[tau], the expected time until the product of the letters is in K(S)."},
    {"gap", "", 0, "gap", "The spectral gap."},
    {"stable", "", 0, "stable", "The condition under which the chain has a stationary distribution."},
    {"inf", "", 0, "inf", "Infinity, as the time to a state that may never be reached."},
}};

inline const QuestionInfo& describe(Question question) {
  return kQuestions[static_cast<std::size_t>(question)];
}

inline bool is_question(const Code& code, Question question) {
  return code.instruction == Instruction::Question && code.index == static_cast<std::uint32_t>(question);
}

inline std::optional<Question> find_question(std::string_view name) {
  for (std::size_t i = 0; i < kQuestions.size(); ++i) {
    if (kQuestions[i].name == name) return static_cast<Question>(i);
  }
  return {};
}

}  // namespace mkc
