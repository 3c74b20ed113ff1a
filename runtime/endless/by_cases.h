#pragma once

// An answer that rests on signs, such as that of a drift, which the domain leaves open. The work asks for
// each sign as it goes. Where one is open, it is begun again for each case.

#include <functional>

#include "runtime/endless/endless_chain.h"
#include "runtime/expression/closed_form.h"

namespace mkc::tails {

/// The work finds that its case cannot arise. If no case can, the message says why.
class NoSuchCase : public NoValue {
 public:
  using NoValue::NoValue;
};

/// A problem on a part of its domain.
struct Case {
  /// The sign of `value` on all of it. If that is open, the work is abandoned.
  int sign(const RationalFunction& value) const;
  const FieldPointer& field() const { return problem.chain.field; }

  EndlessProblem problem;
  std::span<const EndlessReward> rewards;
  /// Irreducible polynomials and their signs. One that is 0 stands here only if it could not be solved for a
  /// parameter.
  std::vector<std::pair<RationalFunction, int>> decided;
};

/// True only where that is proved.
bool has_no_point(const Domain& domain, const FieldPointer& field);

using CaseWork = std::function<std::vector<ClosedForm>(const Case&)>;

std::vector<ClosedForm> by_cases(const EndlessProblem& problem, std::span<const EndlessReward> rewards,
                                 const CaseWork& work);
/// The condition under which `test` holds.
ClosedForm condition_for(const EndlessProblem& problem, const std::function<bool(const Case&)>& test);

}  // namespace mkc::tails
