#pragma once

// What the results of several commands have in common.

#include "compiler/query/endless_law.h"
#include "compiler/results/results.h"

namespace mkc {

/// Results headed "`subject`: 4 states, ergodic.", with the facts `parameters`, `assumes` and `at`.
/// `cautions` come first among its hypotheses.
Results results_on(Analysis& analysis, const std::string& subject, std::vector<std::string> variables,
                   std::vector<Phrase> cautions = {});

/// The same under any title.
Results results_on(const Program& program, std::string title, std::vector<std::string> variables,
                   std::vector<Phrase> cautions = {});

/// Warns if some float among the results has no proven bound on its error.
void warn_of_estimates(Diagnostics& diagnostics, const Results& results);

/// Makes `quantity` one with a value for each of `states`.
void index_by_states(Quantity& quantity, Analysis& analysis, std::vector<Vertex> states);

/// The facts `size` and `period`.
Section facts_of(const ClosedClass& closed);

/// Adds a listing of the letters, if they were derived from a diagram.
void add_derived_letters(Section& section, const Legend& legend);

/// Sentences that say what tau is, and whose letters it belongs to.
std::vector<std::string> meaning_of_tau(Analysis& analysis);

/// Empty in discrete time.
std::vector<Phrase> meaning_of_steps(Analysis& analysis);

/// The structure of the chain, and with `has_semigroup` that of S.
Results structure_of(Analysis& analysis, bool has_semigroup);

/// Says what the answers assume of an endless chain.
void add_stability(Results& results, const EndlessFacts& facts);

}  // namespace mkc
