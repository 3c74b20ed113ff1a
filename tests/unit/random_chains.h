#pragma once

#include <functional>
#include <string>

namespace mkc {

// Each of these draws from RapidCheck, inside a property, and returns source text.

enum class Odds { Symbolic, Numeric };

inline constexpr int kMostStates = 30;

/// Two or three maps: permutations, resets and others, sometimes with a start.
std::string random_action(Odds odds, int most_states = 5);
/// The same, but with maps that keep the order of the states, so that S stays small for many states.
std::string random_monotone_action(Odds odds);
/// One or two edges from each state, in the parameter p if `odds` is symbolic.
std::string random_diagram(Odds odds, int most_states = 4);
/// Up to three rules in continuous time, on up to four states.
std::string random_rates(Odds odds);
/// Two letters of finite order, and a few more relations.
std::string random_presentation();
/// One of the five, small enough that S can usually be enumerated.
std::string random_chain();

/// Runs a seeded property, and fails the test if it is falsified. A case that passes a limit is
/// discarded, but the test fails if most do. `MKC_CASES` sets how many cases are run, and `MKC_SEED` which.
void check_property(const std::function<void()>& property, int cases = 150);

/// Unlike RC_ASSERT, this needs no RapidCheck header, which is slow to compile.
void require(bool holds, const std::string& what);
/// Skips a case that is not of the kind that the property is about.
void discard_unless(bool is_wanted);
int draw(int least, int most);

}  // namespace mkc
