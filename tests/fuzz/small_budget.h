#pragma once

#include "runtime/support/budget.h"

namespace mkc {

/// Limits under which every input ends quickly, so that a slow one is a finding.
inline Budget small_budget() {
  Budget budget;
  for (const Limit limit : {Limit::ListSize, Limit::WordLength, Limit::Digits, Limit::Names, Limit::Terms}) {
    budget.set_maximum(limit, 2'000);
  }
  for (const Limit limit :
       {Limit::Degree, Limit::States, Limit::Letters, Limit::Elements, Limit::Kr, Limit::Mc}) {
    budget.set_maximum(limit, 200);
  }
  budget.set_maximum(Limit::Steps, 200'000);
  budget.set_maximum(Limit::Work, 2'000'000);
  return budget;
}

}  // namespace mkc
