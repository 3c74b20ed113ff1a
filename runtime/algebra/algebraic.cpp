// Calcium's numbers come from a search for all the complex roots, which takes seconds at degree 100. So real
// roots are isolated here by Descartes' rule of signs, and narrowed by Abbott's quadratic interval
// refinement. An irreducible polynomial has no root at the end of an interval, so every sign there can be
// found.

#include "runtime/algebra/algebraic.h"

#include <algorithm>
#include <mutex>

#include "runtime/algebra/univariate.h"
#include "runtime/support/ensure.h"

namespace mkc {

/// The interval from `place` to `place + 1`, in units of 2 to the power of minus `scale`.
struct DyadicCell {
  Rational place;
  std::int64_t scale = 0;
};

namespace {

constexpr const char* kFindingRoots = "finding the roots of a polynomial";

Rational times_power_of_two(const Rational& number, std::int64_t exponent) {
  Rational result;
  (exponent < 0 ? fmpq_div_2exp : fmpq_mul_2exp)(Flint::raw(result), Flint::raw(number), std::abs(exponent));
  return result;
}

std::int64_t sign_changes(const IntegerPolynomial& polynomial) {
  std::int64_t changes = 0;
  int last = 0;
  for (slong k = 0; k < polynomial->length; ++k) {
    const int sign = fmpz_sgn(polynomial->coeffs + k);
    changes += sign * last < 0 ? 1 : 0;
    if (sign != 0) last = sign;
  }
  return changes;
}

IntegerPolynomial reversed_polynomial(IntegerPolynomial polynomial) {
  fmpz_poly_reverse(polynomial, polynomial, polynomial->length);
  return polynomial;
}

/// A multiple of its value at 2^`exponent` x + 1.
IntegerPolynomial taylor_shifted(IntegerPolynomial polynomial, slong exponent, Budget& budget) {
  const auto length = static_cast<double>(polynomial->length);
  budget.spend(Limit::Work, work_units(500 + length * length * (10 + coefficient_words(polynomial))),
               kFindingRoots);
  const fmpz one = 1;
  fmpz_poly_taylor_shift(polynomial, polynomial, &one);
  _fmpz_poly_scale_2exp(polynomial->coeffs, polynomial->length, exponent);
  return polynomial;
}

/// One cell for each positive root, from the left.
std::vector<DyadicCell> positive_root_cells(IntegerPolynomial polynomial, Budget& budget) {
  if (sign_changes(polynomial) == 0) return {};
  // Kioustelidis' bound on the positive roots.
  const slong degree = polynomial->length - 1;
  const fmpz* leading = polynomial->coeffs + degree;
  double bound = -HUGE_VAL;
  for (slong k = 0; k < degree; ++k) {
    if (fmpz_sgn(polynomial->coeffs + k) * fmpz_sgn(leading) >= 0) continue;
    const double bits =
        static_cast<double>(fmpz_bits(polynomial->coeffs + k) + 1) - static_cast<double>(fmpz_bits(leading));
    bound = std::max(bound, 1 + std::ceil(bits / static_cast<double>(degree - k)));
  }
  budget.spend(Limit::Work, work_units(std::abs(bound) * std::pow(degree, 2)), kFindingRoots);
  _fmpz_poly_scale_2exp(polynomial->coeffs, polynomial->length, static_cast<slong>(bound));

  // The positive roots of `image` stand for those in the cell, whose left end is at infinity.
  struct Pending {
    DyadicCell cell;
    std::int64_t changes;
    IntegerPolynomial image;
  };
  IntegerPolynomial whole = taylor_shifted(reversed_polynomial(std::move(polynomial)), 0, budget);
  std::vector<Pending> stack;
  stack.push_back({{0, -static_cast<std::int64_t>(bound)}, sign_changes(whole), std::move(whole)});
  std::vector<DyadicCell> cells;
  while (!stack.empty()) {
    auto [cell, changes, image] = std::move(stack.back());
    stack.pop_back();
    if (changes == 1) cells.push_back(cell);
    if (changes <= 1) continue;
    IntegerPolynomial left = taylor_shifted(image, 1, budget);
    const std::int64_t on_left = sign_changes(left);
    // The halves have at most the changes of the whole, and as many modulo 2.
    Pending right{{2 * cell.place + 1, cell.scale + 1}, changes - on_left};
    if (right.changes > 1) {
      right.image = reversed_polynomial(taylor_shifted(reversed_polynomial(std::move(image)), 1, budget));
      right.changes = sign_changes(right.image);
    }
    if (right.changes > 0) stack.push_back(std::move(right));
    stack.push_back({{2 * cell.place, cell.scale + 1}, on_left, std::move(left)});
  }
  return cells;
}

/// Narrows the cell of the one root of `polynomial` at `sign` times x, until its place has so many bits.
void narrow_cell(DyadicCell& cell, const IntegerPolynomial& polynomial, int sign, std::int64_t bits) {
  std::int64_t lost = 32;
  const auto value_at = [&](const Rational& place, std::int64_t scale, std::int64_t accurate) {
    const auto length = static_cast<std::int64_t>(place.bits());
    const Ball x = Ball(sign * place, length + 2).shifted(-scale);
    for (;; lost *= 2) {
      const std::int64_t precision = length + accurate + lost;
      Ball value = Arb::made(precision, [&](arb_ptr raw) {
        arb_fmpz_poly_evaluate_arb(raw, polynomial, Arb::raw(x), precision);
      });
      if (value.accurate_bits() > static_cast<double>(accurate)) return value;
    }
  };
  // The secant picks one of 2^`step` parts. While it is right, the step doubles.
  for (std::int64_t step = 1; static_cast<std::int64_t>(cell.place.bits()) < bits;) {
    step = std::min(step, bits);
    const Ball low = value_at(cell.place, cell.scale, step + 4);
    const Ball high = value_at(cell.place + 1, cell.scale, step + 4);
    const Rational first = times_power_of_two(cell.place, step);
    const Rational guess =
        first +
        ((low / (low - high)).shifted(step).centre() + Ball(Rational(1, 2))).centre().floor().to_rational();
    const auto is_before_root = [&](const Rational& place) {
      return value_at(place, cell.scale + step, 1).sign() == low.sign();
    };
    const bool is_before = is_before_root(guess);
    if (is_before_root(guess + (is_before ? 1 : -1)) != is_before) {
      cell = {is_before ? guess : guess - 1, cell.scale + step};
      step *= 2;
    } else if (step > 1) {
      step /= 2;
    } else {
      cell = {is_before_root(first + 1) ? first + 1 : first, cell.scale + 1};
    }
  }
}

/// The fraction with the least denominator strictly between two, and of those the nearest to 0.
Rational simplest_fraction(Rational low, Rational high) {
  if (low.sign() < 0) return high.sign() > 0 ? 0 : -simplest_fraction(-high, -low);
  std::vector<Rational> quotients;
  while (high <= low.floor() + 1) {
    const Rational whole = quotients.emplace_back(low.floor());
    const Rational next = 1 / (high - whole);
    high = low == whole ? next + 2 : 1 / (low - whole);
    low = next;
  }
  Rational fraction = low.floor() + 1;
  for (std::size_t i = quotients.size(); i-- > 0;) fraction = quotients[i] + 1 / fraction;
  return fraction;
}

}  // namespace

struct Algebraic::Data {
  struct Minimal {
    explicit Minimal(const IntegerPolynomial& polynomial) : dense(polynomial) {
      for (slong k = 0; k < dense->length; ++k) coefficients.push_back(Flint::integer(dense->coeffs + k));
    }

    IntegerPolynomial dense;
    std::vector<Rational> coefficients;
  };

  std::shared_ptr<const Minimal> minimal;
  std::int64_t index = 1;
  int sign = 0;
  /// Holds the absolute value of an irrational number, and of no other root of its sign.
  mutable DyadicCell cell;
  mutable std::mutex narrowing;
};

IntegerPolynomial primitive_polynomial(std::span<const Rational> coefficients) {
  Rational content;
  for (const Rational& coefficient : coefficients) content = gcd(content, coefficient);
  ensure(!content.is_zero(), "a polynomial whose roots are sought is not 0");
  IntegerPolynomial whole;
  for (slong k = std::ssize(coefficients); k-- > 0;) {
    const Rational integer = coefficients[k] / content;
    fmpz_poly_set_coeff_fmpz(whole, k, fmpq_numref(Flint::raw(integer)));
  }
  return whole;
}

std::vector<std::pair<IntegerPolynomial, std::int64_t>> irreducible_factors(
    std::span<const Rational> coefficients, Budget& budget) {
  const IntegerPolynomial whole = primitive_polynomial(coefficients);
  const auto length = static_cast<double>(whole->length);
  budget.spend(
      Limit::Work,
      work_units(length * length * (2'000 + 20 * length + 20 * std::pow(coefficient_words(whole), 1.3))),
      kFindingRoots);
  fmpz_poly_factor_t found;
  fmpz_poly_factor_init(found);
  fmpz_poly_factor(found, whole);
  std::vector<std::pair<IntegerPolynomial, std::int64_t>> factors(found->num);
  for (slong i = 0; i < found->num; ++i) {
    fmpz_poly_primitive_part(factors[i].first, found->p + i);
    factors[i].second = found->exp[i];
  }
  fmpz_poly_factor_clear(found);
  return factors;
}

std::vector<Algebraic> Calcium::real_roots(const IntegerPolynomial& irreducible, Budget& budget) {
  if (irreducible->length == 2)
    return {Algebraic(-Flint::integer(irreducible->coeffs) / Flint::integer(irreducible->coeffs + 1))};
  const auto minimal = std::make_shared<const Algebraic::Data::Minimal>(irreducible);
  // NOLINTNEXTLINE(performance-unnecessary-copy-initialization): FLINT changes it through its pointer.
  IntegerPolynomial mirrored = irreducible;
  for (slong k = 1; k < mirrored->length; k += 2) fmpz_neg(mirrored->coeffs + k, mirrored->coeffs + k);
  std::vector<Algebraic> roots;
  for (const int sign : {-1, 1}) {
    std::vector<DyadicCell> cells = positive_root_cells(sign < 0 ? mirrored : irreducible, budget);
    if (sign < 0) std::ranges::reverse(cells);
    for (DyadicCell& cell : cells) {
      auto data = std::make_shared<Algebraic::Data>();
      data->minimal = minimal;
      data->index = std::ssize(roots) + 1;
      data->sign = sign;
      data->cell = std::move(cell);
      roots.emplace_back().data_ = std::move(data);
    }
  }
  return roots;
}

const IntegerPolynomial& Calcium::polynomial(const Algebraic& number) {
  return number.data_->minimal->dense;
}

Algebraic::Algebraic(const Rational& number) {
  IntegerPolynomial linear;
  fmpz_poly_set_coeff_fmpz(linear, 1, fmpq_denref(Flint::raw(number)));
  fmpz_neg(linear->coeffs, fmpq_numref(Flint::raw(number)));
  auto data = std::make_shared<Data>();
  data->minimal = std::make_shared<const Data::Minimal>(linear);
  data_ = std::move(data);
}

std::vector<Algebraic> Algebraic::real_roots(std::span<const Rational> coefficients, Budget& budget) {
  std::vector<Algebraic> roots;
  for (const auto& [factor, exponent] : irreducible_factors(coefficients, budget))
    std::ranges::move(Calcium::real_roots(factor, budget), std::back_inserter(roots));
  std::sort(roots.begin(), roots.end());
  return roots;
}

const std::vector<Rational>& Algebraic::polynomial() const {
  return data_->minimal->coefficients;
}

std::int64_t Algebraic::index() const {
  return data_->index;
}

std::optional<Rational> Algebraic::rational() const {
  return degree() == 1 ? std::optional(-polynomial()[0] / polynomial()[1]) : std::nullopt;
}

Ball Algebraic::enclosure(std::int64_t bits) const {
  const std::int64_t length = std::max(bits + 4, Ball::kLeastBits);
  if (const std::optional<Rational> number = rational()) return Ball(*number, length);
  const std::scoped_lock lock(data_->narrowing);
  DyadicCell& cell = data_->cell;
  narrow_cell(cell, data_->minimal->dense, data_->sign, length);
  // The result must not depend on how far earlier calls have narrowed the cell.
  const std::int64_t excess = static_cast<std::int64_t>(cell.place.bits()) - length;
  const Rational centre = 2 * times_power_of_two(cell.place, -excess).floor() + 1;
  return Ball(data_->sign * centre, length + 2).widened(Ball(1)).shifted(excess - cell.scale - 1);
}

Rational between(const Algebraic& low, const Algebraic& high) {
  ensure(low < high, "the ends of an interval are in order");
  for (std::int64_t bits = 32;; bits *= 2) {
    const Rational from = low.degree() == 1 ? *low.rational() : low.enclosure(bits).upper().to_rational();
    const Rational to = high.degree() == 1 ? *high.rational() : high.enclosure(bits).lower().to_rational();
    if (from < to) return simplest_fraction(from, to);
  }
}

std::strong_ordering operator<=>(const Algebraic& a, const Algebraic& b) {
  if (a.data_->minimal == b.data_->minimal || a.polynomial() == b.polynomial())
    return a.index() <=> b.index();
  if (a.degree() == 1 && b.degree() == 1) return *a.rational() <=> *b.rational();
  for (std::int64_t bits = 32;; bits *= 2) {
    if (const int sign = (a.enclosure(bits) - b.enclosure(bits)).sign()) return sign <=> 0;
  }
}

}  // namespace mkc
