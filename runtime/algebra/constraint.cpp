#include "runtime/algebra/constraint.h"

#include <algorithm>

namespace mkc {

bool Constraint::holds_at(RationalPoint& point) const try {
  const auto holds = [&](const Constraint& part) { return part.holds_at(point); };
  if (is_sign()) return point(value).sign() >= (kind == Kind::Positive ? 1 : 0);
  return kind == Kind::All ? std::ranges::all_of(parts, holds) : std::ranges::any_of(parts, holds);
} catch (const DivisionByZero&) {
  return false;
}

bool Constraint::has(const std::function<bool(const RationalFunction&)>& test) const {
  return is_sign() ? test(value)
                   : std::ranges::any_of(parts, [&](const Constraint& part) { return part.has(test); });
}

Constraint Constraint::mapped(const std::function<RationalFunction(const RationalFunction&)>& image) const {
  Constraint result{kind};
  if (is_sign()) {
    try {
      result.value = image(value);
    } catch (const DivisionByZero&) {
      return any({});
    }
    RationalPoint nowhere({});
    return !result.value.is_number() ? result : result.holds_at(nowhere) ? all({}) : any({});
  }
  for (const Constraint& part : parts) {
    Constraint own = part.mapped(image);
    if (kind == Kind::All ? own.is_false() : own.is_true()) return own;
    if (own.kind == kind) {
      std::ranges::move(own.parts, std::back_inserter(result.parts));
    } else {
      result.parts.push_back(std::move(own));
    }
  }
  return result.parts.size() == 1 ? result.parts[0] : result;
}

}  // namespace mkc
