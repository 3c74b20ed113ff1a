#include "runtime/decision/isolation.h"

#include <algorithm>

#include "runtime/expression/signs.h"
#include "runtime/expression/spelled.h"
#include "runtime/expression/substitution.h"

namespace mkc {
namespace {

constexpr std::int64_t kMostBitsAtAPlace = 1 << 12;

[[noreturn]] void refuse_to_isolate() {
  throw NoValue("mkc cannot prove where this function is 0",
                "it may touch 0 without crossing it; a narrower range may help, with --assume");
}

class Isolator {
 public:
  Isolator(const ClosedForm& value, const Axis& axis) : axis_(axis), forms_{value} {}

  std::vector<Place> between(const Place& low, const Place& high) {
    const Rational middle = number_between(low, high);
    const Rational left = near(low, middle, 1);
    const Rational right = near(high, middle, -1);
    if (left < right) search({left, sign(left)}, {right, sign(right)}, 0);
    return std::move(zeros_);
  }

 private:
  struct Signed {
    Rational x;
    int sign;
  };

  static Ball span_of(const Ball& a, const Ball& b, std::int64_t bits) {
    return hull(a.with_bits(bits), b.with_bits(bits));
  }

  const ClosedForm& form(std::size_t order) {
    while (forms_.size() <= order) forms_.push_back(derivative(forms_.back(), axis_.variable));
    return forms_[order];
  }

  const FormulaTree& tree(std::size_t order) {
    while (trees_.size() <= order) trees_.push_back(spelled(form(trees_.size())));
    return trees_[order];
  }

  std::optional<Ball> enclosed(std::size_t order, const Ball& x) {
    const Enclosure found =
        enclose(tree(order), {{axis_.field->variables()[axis_.variable], x}}, x.bits(), axis_.budget());
    return found.kind == Enclosure::Kind::Finite ? std::optional(found.ball) : std::nullopt;
  }

  /// Whether a derivative is proved to have no zero in `x`. Taylor's formula overcomes cancelling terms.
  bool is_apart(std::size_t order, const Ball& x) {
    constexpr std::size_t kMostTerms = 8;
    Ball sum;
    Ball power(1, x.bits());
    for (std::size_t k = 0; k <= kMostTerms; ++k) {
      const std::optional<Ball> rest = enclosed(order + k, x);
      if (!rest) return false;
      if ((sum + *rest * power).sign() != 0) return true;
      const std::optional<Ball> centre = enclosed(order + k, x.centre().with_bits(x.bits()));
      if (!centre || (sum += *centre * power).sign() == 0) return false;
      power = power * (x - x.centre()) / Ball(static_cast<std::int64_t>(k) + 1);
    }
    return false;
  }

  /// It is 0 if it cannot be told.
  int sign(const Rational& x) {
    const Enclosure found = enclose_closely(tree(0), {{axis_.field->variables()[axis_.variable], x}}, 1,
                                            4 * axis_.bits + kMostBitsAtAPlace / 4, axis_.budget());
    return found.kind == Enclosure::Kind::Finite ? found.ball.sign() : 0;
  }

  /// A number on that `side` of `end`, such that no zero lies at it or between them.
  Rational near(const Place& end, const Rational& middle, int side) {
    constexpr std::size_t kMostOrder = 64;
    constexpr int kMostSteps = 100;
    if (end.infinite() != 0) {
      const ClosedForm outwards = substituted(forms_[0], axis_.variable, axis_.function() * -side);
      return std::max(last_zero_bound(outwards, axis_), middle * -side) * -side;
    }
    // By Rolle's theorem, another zero would give one to the first derivative that is not 0 at the end.
    std::size_t order = 0;
    while (sign_at(form(order), axis_, end) == 0) {
      if (++order > kMostOrder) refuse_to_isolate();
    }
    for (int step = 1; step <= kMostSteps; ++step) {
      const std::int64_t bits = 2 * Ball::kLeastBits + 8 * step;
      const Ball ball = end.enclosure(bits);
      const Rational edge = (side > 0 ? ball.upper() : ball.lower()).to_rational();
      const Rational x = edge + (middle - edge) * Rational(4).pow(-step);
      if (is_apart(order, span_of(ball, Ball(x, bits), bits))) return x;
    }
    refuse_to_isolate();
  }

  Signed split(const Signed& a, const Signed& b) {
    for (const std::int64_t part : {8, 7, 9, 6}) {
      const Rational x = a.x + (b.x - a.x) * Rational(part, 16);
      if (const int own = sign(x); own != 0) return {x, own};
    }
    refuse_to_isolate();
  }

  void search(const Signed& a, const Signed& b, std::int64_t depth) {
    constexpr std::int64_t kMostDepth = 150;
    constexpr int kMostPieces = 20'000;
    if (a.sign == 0 || b.sign == 0 || depth > kMostDepth || ++pieces_ > kMostPieces) refuse_to_isolate();
    const std::int64_t bits = 3 * Ball::kLeastBits + 4 * depth;
    const Ball x = span_of(Ball(a.x, bits), Ball(b.x, bits), bits);
    if (a.sign == b.sign && is_apart(0, x)) return;
    if (is_apart(1, x)) return a.sign == b.sign ? void() : zeros_.push_back(refined(a, b));
    const Signed middle = split(a, b);
    search(a, middle, depth + 1);
    search(middle, b, depth + 1);
  }

  /// The one zero between them.
  Place refined(Signed a, Signed b) {
    for (const Rational width = Rational(2).pow(-axis_.bits);;) {
      if (a.x.sign() != b.x.sign() && sign(0) == 0 && sign_at(forms_[0], axis_, Place(0)) == 0)
        return Place(0);
      if (b.x - a.x <= a.x.abs() * width) break;
      const Signed middle = split(a, b);
      (middle.sign == a.sign ? a : b) = middle;
    }
    if (const Rational whole = b.x.floor(); whole > a.x && sign_at(forms_[0], axis_, Place(whole)) == 0)
      return Place(whole);
    return Place(hull(Ball(a.x, 2 * axis_.bits), Ball(b.x, 2 * axis_.bits)));
  }

  const Axis& axis_;
  std::vector<ClosedForm> forms_;  ///< The function and its derivatives.
  std::vector<FormulaTree> trees_;
  std::vector<Place> zeros_;
  int pieces_ = 0;
};

}  // namespace

std::optional<int> sign_at(const ClosedForm& value, const Axis& axis, const Place& place) try {
  const auto by_ball = [&](std::int64_t bits) {
    return enclose(spelled(value), {{axis.field->variables()[axis.variable], place.enclosure(bits)}}, bits,
                   axis.budget());
  };
  if (!place.value.is_number() || place.ball) {
    for (const std::int64_t bits : {2 * Ball::kLeastBits, 8 * Ball::kLeastBits}) {
      const Enclosure found = by_ball(bits);
      if (found.kind == Enclosure::Kind::Undefined) return {};
      if (found.kind != Enclosure::Kind::Unknown && found.ball.sign() != 0) return found.ball.sign();
    }
    if (place.ball) refuse_to_isolate();
  } else if (!value.is_rational()) {
    const std::vector point(axis.field->variables().size(), place.value.rational().coefficient());
    const Enclosure found = enclosure_of(value.in(axis.field), point, 1, 4 * Ball::kLeastBits);
    if (found.kind == Enclosure::Kind::Undefined) return {};
    if (found.kind != Enclosure::Kind::Unknown && found.ball.sign() != 0) return found.ball.sign();
  }
  const ClosedForm exact = simplified(substituted(value, axis.variable, place.value), Domain());
  if (exact.is_number()) return exact.rational().coefficient().sign();
  const Enclosure found = enclosure_of(exact, {}, 1, kMostBitsAtAPlace);
  if (found.kind == Enclosure::Kind::Undefined) return {};
  if (found.kind != Enclosure::Kind::Unknown && found.ball.sign() != 0) return found.ball.sign();
  if (vanishes(exact, Domain()) != true) refuse_to_isolate();
  return 0;
} catch (const DivisionByZero&) {
  return {};
}

std::vector<Place> isolated_zeros(const ClosedForm& value, const Axis& axis, const Place& low,
                                  const Place& high) {
  return Isolator(value, axis).between(low, high);
}

}  // namespace mkc
