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

Constraint Constraint::complement() const {
  Constraint result{kind == Kind::Any ? Kind::All : Kind::Any};
  for (const Constraint& part : parts) result.parts.push_back(part.complement());
  if (!is_sign()) return result;
  result.parts.push_back(kind == Kind::Positive ? not_negative(-value) : positive(-value));
  for (const auto [factor, exponent] : value.powers()) {
    if (exponent < 0)
      result.parts.push_back(not_negative(-RationalFunction::product_of(value.field(), {{factor, 2}})));
  }
  return result;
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
