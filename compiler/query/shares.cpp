#include "compiler/query/shares.h"

#include <algorithm>

#include "runtime/expression/substitution.h"

namespace mkc {

Shares::Shares(const ChainInstance& instance, const Domain& domain, const ClosedForm& condition,
               std::optional<FactorId> kept)
    : parameters_(instance.program().parameters), domain_(domain) {
  if (!parameters_.assumed) return;
  const RationalFunction& total = parameters_.assumed->total;
  std::optional<FactorId> chosen;
  bool is_hidden = false;
  for (FactorId i = 0; parameters_.field->is_variable(i); ++i) {
    if (i == kept || !mentions(total, i)) continue;
    const bool is_shown = condition.has_kernel([&](const Kernel& own) {
      return own.is_condition() && std::ranges::any_of(own.arguments, [&](const ClosedForm& side) {
               return mentions(parameters_.simplified(side.rational()), i);
             });
    });
    if (!is_shown || !is_hidden) chosen = i;
    is_hidden |= !is_shown;
  }
  if (!chosen) return;
  images_ = variables_of(parameters_.field);
  images_[*chosen] = images_[*chosen] + (1 - total) / derivative(total, *chosen);
  own_domain_ = domain.composed(images_);
}

ClosedForm Shares::reduced(const ClosedForm& value) const {
  if (!own_domain_) return value;
  return substituted(value, std::vector<ClosedForm>(images_.begin(), images_.end()), parameters_.field);
}

ClosedForm Shares::restored(const ClosedForm& value) const {
  if (!own_domain_) return value;
  const std::vector<RationalFunction> shares = parameters_.shares();
  return substituted(value, std::vector<ClosedForm>(shares.begin(), shares.end()), parameters_.field);
}

}  // namespace mkc
