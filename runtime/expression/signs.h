#pragma once

// What a domain proves of a closed form. Each function may throw NoValue or DivisionByZero, if it finds that
// the form has no value.

#include <optional>

#include "runtime/algebra/domain.h"
#include "runtime/expression/closed_form.h"

namespace mkc {

inline constexpr std::int64_t kMostBitsForASign = 1 << 14;

/// The same function on the domain, in the plainest form that the known signs allow.
ClosedForm simplified(const ClosedForm& value, const Domain& domain);

/// 1 or -1 if `value`, or its real part, is proved to have that sign on the whole domain. Else 0.
int sign_of(const ClosedForm& value, const Domain& domain);
/// The same, but it may be 0 in places.
int weak_sign_of(const ClosedForm& value, const Domain& domain);

/// Whether `value` is 0 on the whole domain. Absent if neither that nor the opposite is proved.
std::optional<bool> vanishes(const ClosedForm& value, const Domain& domain);

}  // namespace mkc
