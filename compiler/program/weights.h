#pragma once

#include "compiler/program/program.h"
#include "compiler/syntax/diagnostic.h"
#include "runtime/algebra/domain.h"

namespace mkc {

/// The distinct weights of the edges, as far as they are formulas.
std::vector<RationalFunction> formulas_on_edges(const WeightedGraph& graph);

/// Where the weights of the generators are positive, and also `weights`, which are those of some edges, and
/// where the assumptions hold.
Domain domain_of(const Program& program, std::vector<RationalFunction> weights);

Diagnostic never_positive(const Program& program,
                          std::string cause = "some of them cancel one another; check their signs");

/// Throws InputError if the generators and the edges of `transitions` are proved to leave an empty domain.
void check_domain(const Program& program, const WeightedGraph& transitions = {});
/// The same for a domain that `domain_of` has made.
void check_domain(const Program& program, const Domain& domain);

}  // namespace mkc
