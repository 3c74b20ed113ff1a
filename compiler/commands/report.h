#pragma once

// The report has a part that its reader can move, and below that the parts that show how the chain is built.
// What is too large to show or to compute is left out, and the page says so.

#include "compiler/commands/command.h"

namespace mkc {

inline constexpr std::size_t kMostRows = 200;

inline void say(Section& section, std::string sentence) {
  section.add(Notes{{std::move(sentence)}});
}

/// Runs `work` under limits that keep a report quick. False if it reached one.
inline bool is_quick(Budget& budget, const std::function<void()>& work) {
  const Budget::Account own(budget, Limit::Work);
  return budget.attempt({{Limit::Letters, 256},
                         {Limit::Elements, 200'000},
                         {Limit::Kr, 200'000},
                         {Limit::Mc, 200'000},
                         {Limit::Work, 300'000'000}},
                        work);
}

/// Adds a section with the source, and for a finite chain those of the spectrum, the semigroup and each pass.
void add_workings(Results& results, Compilation& compilation);

}  // namespace mkc
