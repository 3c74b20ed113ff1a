#pragma once

#include <functional>
#include <string>

namespace mkc {

// Each of these draws from RapidCheck, inside a property, and returns source text.

enum class Odds { Symbolic, Numeric };

/// Two or three maps on up to five states: permutations, resets and others, sometimes with a start.
std::string random_action(Odds odds);
/// Up to four states with one or two edges each, in the parameter p if `odds` is symbolic.
std::string random_diagram(Odds odds);
/// Two letters of finite order, and a few more relations.
std::string random_presentation();
/// One of the three.
std::string random_chain();

/// Runs a seeded property, and fails the test if it is falsified. A case that passes a limit is discarded.
/// `MKC_CASES` sets how many cases are run, and `MKC_SEED` which.
void check_property(const std::function<void()>& property);

/// Unlike RC_ASSERT, this needs no RapidCheck header, which is slow to compile.
void require(bool holds, const std::string& what);
/// Skips a case that is not of the kind that the property is about.
void discard_unless(bool is_wanted);
int draw(int least, int most);

}  // namespace mkc
