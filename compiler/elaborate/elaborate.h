#pragma once

#include <optional>
#include <span>

#include "compiler/elaborate/bindings.h"
#include "compiler/elaborate/declarations.h"

namespace mkc {

/// Runs the statements in order, and goes on past errors. `defines` override constants, and `opened` makes
/// parameters of some.
void elaborate(const Ast& ast, std::span<const Binding> defines, std::span<const Binding> opened,
               Declarations& declarations, Budget& budget, Diagnostics& diagnostics);

/// Throws UsageError unless each of `defines` names a constant.
void check_defines(const Declarations& declared, std::span<const Binding> defines,
                   std::span<const Binding> opened);

/// Throws UsageError unless each of `opened` has become a parameter.
void check_opened(const Names& names, std::span<const Binding> opened);

/// The weights of a rule, of a command or of the edges out of a state, which are each a parameter of its own.
struct WrittenSum {
  std::vector<Value> weights;
  std::vector<Range> places;  ///< Where a row of them that does not sum to 1 may be reported.
};

std::vector<WrittenSum> sums_of_parameters(const Declarations& declared);

/// Makes as many of `sums` come to 1 as it can. Their parameters then stand for their shares.
void assume_sums(const Declarations& declared, std::span<const WrittenSum> sums, Program& program,
                 Budget& budget);

/// Checks `declared` as a whole, and gives the parameters their `values`. Returns nullopt if `diagnostics`
/// gains an error. Throws UsageError.
std::optional<Program> lower(Declarations& declared, std::span<const Binding> values, Budget& budget,
                             Diagnostics& diagnostics, std::span<const WrittenSum> sums = {});

}  // namespace mkc
