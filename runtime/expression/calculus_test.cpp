#include "runtime/expression/calculus_test.h"

#include "runtime/expression/spelled.h"

namespace mkc {
namespace {

using ValueAt = std::function<std::optional<Ball>(const ClosedForm&, std::span<const Rational>)>;

/// `is_refuted(point, distance, value_at)` must hold at a small distance and at a far smaller one, since the
/// next term may be huge.
bool withstands(
    const FieldPointer& field, const Domain& domain, std::int64_t order,
    const std::function<bool(std::vector<Rational>, const Rational&, const ValueAt&)>& is_refuted) {
  constexpr std::uint64_t kAllowance = 300'000'000;
  const std::vector<std::vector<Rational>>& samples = domain.samples(field);
  bool is_wrong = false;
  Budget& budget = field->ring()->budget();
  const Budget::Account own(budget, Limit::Work);
  budget.attempt({{Limit::Work, kAllowance}}, [&] {
    const auto is_refuted_within = [&](std::int64_t bits) {
      const std::int64_t accuracy = bits * (order + 1) + 64;
      return is_refuted(
          samples.back(), Rational(2).pow(-bits),
          [&](const ClosedForm& value, std::span<const Rational> point) {
            const Enclosure found =
                enclosure_of(value.in(field), point, static_cast<double>(accuracy), 16 * accuracy);
            return found.kind == Enclosure::Kind::Finite ? std::optional(found.ball) : std::nullopt;
          });
    };
    is_wrong = !samples.empty() && is_refuted_within(128) && is_refuted_within(4'096);
  });
  return !is_wrong;
}

bool is_far(const Ball& found, const Ball& claim, const Rational& scale) {
  constexpr std::int64_t kBits = 40;
  return ((found - claim).abs() - (claim.abs() + Ball(1)) * Ball(scale).shifted(-kBits)).sign() > 0;
}

}  // namespace

bool withstands_derivative(const ClosedForm& value, FactorId variable, const ClosedForm& claim,
                           const Domain& domain) {
  return withstands(value.field(), domain, 1,
                    [&](std::vector<Rational> point, const Rational& step, const ValueAt& at) {
                      const std::optional<Ball> slope = at(claim, point);
                      const std::optional<Ball> here = at(value, point);
                      point[variable] += step;
                      const std::optional<Ball> there = at(value, point);
                      return slope && here && there && is_far((*there - *here) / Ball(step), *slope, 1);
                    });
}

bool withstands_expansion(const ClosedForm& value, const Approach& approach, const ClosedForm& claim,
                          std::int64_t order, const Domain& domain) {
  // A logarithm, or a power whose exponent is small, may come near its limit too slowly to be seen.
  const auto is_slow = [](const Kernel& kernel) {
    return kernel.head == Kernel::Head::Log || kernel.head == Kernel::Head::Zero;
  };
  if (value.has_kernel(is_slow)) return true;
  return withstands(approach.field, domain, order,
                    [&](std::vector<Rational> point, const Rational& distance, const ValueAt& at) {
                      try {
                        point[approach.variable] =
                            approach.point ? RationalPoint(point)(*approach.point) + approach.side * distance
                                           : approach.side / distance;
                      } catch (const DivisionByZero&) {
                        return false;
                      }
                      const std::optional<Ball> near = at(value, point);
                      const std::optional<Ball> expected = at(claim, point);
                      return near && expected && is_far(*near, *expected, distance.pow(order));
                    });
}

}  // namespace mkc
