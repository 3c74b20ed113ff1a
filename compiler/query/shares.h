#pragma once

#include "compiler/query/chain_instance.h"

namespace mkc {

/// Under an assumed sum, one of its parameters is what the others leave. This puts that in, so that a
/// condition on p and q with p + q = 1 is one on p. Without such a sum it changes nothing.
class Shares {
 public:
  /// The parameter that gives way is not `kept`, and if possible one that `condition` does not show.
  /// `domain` must outlive this.
  Shares(const ChainInstance& instance, const Domain& domain, const ClosedForm& condition,
         std::optional<FactorId> kept = {});

  const Domain& domain() const { return own_domain_ ? *own_domain_ : domain_; }
  ClosedForm reduced(const ClosedForm& value) const;
  /// Homogeneous again, as all answers are.
  ClosedForm restored(const ClosedForm& value) const;

 private:
  const Parameters& parameters_;
  const Domain& domain_;
  std::optional<Domain> own_domain_;
  std::vector<RationalFunction> images_;
};

}  // namespace mkc
