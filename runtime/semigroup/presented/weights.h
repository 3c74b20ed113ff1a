#pragma once

#include "runtime/semigroup/presented/effort.h"
#include "runtime/semigroup/presented/relations.h"

namespace mkc {

/// Looks for a generator whose powers all differ because they differ in weight.
class WeightTest {
 public:
  WeightTest(const Presentation& presentation, Effort& effort)
      : presentation_(presentation), effort_(effort), reach_(presentation) {}

  bool is_over() const { return next_ == presentation_.generators.size(); }
  /// Tests one more generator. Throws InfiniteSemigroup.
  void advance();

 private:
  const Presentation& presentation_;
  Effort& effort_;
  Reach reach_;
  Letter next_ = 0;
};

}  // namespace mkc
