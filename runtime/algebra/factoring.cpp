// Most denominators are irreducible, or geometric series, and both are far cheaper to recognise than to
// factor.
//
// A geometric series is a product of cyclotomic polynomials. Otherwise take the variable of least degree, and
// split off the part that is free of it. Any factorisation of the rest survives giving values to the other
// variables modulo a prime, so a factor's degree is a sum of degrees of factors there. If no degree is such a
// sum for each of a few primes, the rest is irreducible. What is left goes to `general_factors`.

#include "runtime/algebra/factoring.h"

#include <algorithm>
#include <numeric>

#include "runtime/algebra/flint.h"
#include "runtime/algebra/odds.h"
#include "runtime/algebra/reduction.h"
#include "runtime/support/ensure.h"

namespace mkc {
namespace {

/// Each term over the one before, as `ratio` times the monomial `step` to the power `stride`.
struct Progression {
  Rational ratio;
  std::vector<std::int64_t> step;
  std::int64_t stride = 0;
};

std::optional<Progression> progression_of(const Polynomial& polynomial) {
  Progression found;
  Term before;
  Term term;
  polynomial.read_term(0, before);
  std::vector<std::int64_t> step(before.exponents.size());
  for (std::size_t i = 1; i < polynomial.term_count(); ++i, std::swap(before, term)) {
    polynomial.read_term(i, term);
    for (std::size_t j = 0; j < step.size(); ++j)
      step[j] = static_cast<std::int64_t>(term.exponents[j] - before.exponents[j]);
    if (i == 1) found = {term.coefficient / before.coefficient, step};
    if (step != found.step || term.coefficient != before.coefficient * found.ratio) return std::nullopt;
  }
  for (const std::int64_t exponent : found.step) found.stride = std::gcd(found.stride, exponent);
  for (std::int64_t& exponent : found.step) exponent /= found.stride;
  return found;
}

/// The cyclotomic polynomial of this order at `ratio` times the monomial `step`, cleared of denominators.
Polynomial cyclotomic(const RingPointer& ring, std::int64_t order, const Rational& ratio,
                      std::span<const std::int64_t> step) {
  std::vector<Rational> coefficients;
  fmpz_poly_struct raw;
  fmpz_poly_init(&raw);
  fmpz_poly_cyclotomic(&raw, order);
  for (slong i = 0; i < raw.length; ++i) coefficients.push_back(Flint::integer(raw.coeffs + i));
  fmpz_poly_clear(&raw);
  return at_scaled_monomial(ring, coefficients, ratio, step);
}

/// Returns no factors unless `polynomial` is a geometric series whose factors are all cyclotomic.
std::vector<Factor> geometric_factors(const Polynomial& polynomial) {
  const std::optional<Progression> series = progression_of(polynomial);
  if (!series || (series->stride > 1 && !series->ratio.abs().is_one())) return {};
  const auto count = static_cast<std::int64_t>(polynomial.term_count());
  polynomial.charge(100 * static_cast<double>(series->stride) * polynomial.size());
  // The roots are the z, of order `order`, for which sign * z^stride is a root of 1 + y + ... + y^(count -
  // 1).
  const std::int64_t half_turns = series->ratio.sign() < 0 ? 1 : 0;
  const std::int64_t period = 2 * count * series->stride;
  std::vector<Factor> factors;
  for (std::int64_t order = 1; order <= period; ++order) {
    const std::int64_t angle = 2 * series->stride + half_turns * order;  // In steps of 1/(2 order) of a turn.
    if (period % order != 0 || angle % (2 * order) == 0 || angle * count % (2 * order) != 0) continue;
    polynomial.ring()->budget().check(Limit::Terms, n_euler_phi(order),
                                      "a binomial was about to be factored");
    factors.push_back({cyclotomic(polynomial.ring(), order, series->ratio.abs(), series->step), 1});
  }
  return factors;
}

/// The same for a long series in the odds of a single variable, as a walk with the chances p and 1 - p gives.
std::vector<Factor> geometric_factors_in_odds(const Polynomial& polynomial, std::size_t variable) {
  constexpr std::int64_t kLong = 24;
  const std::int64_t degree = polynomial.degree();
  if (degree < kLong || degree != polynomial.degrees()[variable] ||
      std::ranges::count(polynomial.degrees(), 0) + 1 != std::ssize(polynomial.degrees()))
    return {};
  Polynomial odds = with_odds(polynomial, variable, OddsChange::Into);
  // A lost degree is a factor 1 - p.
  if (odds.degree() < degree) return {};
  std::vector<Factor> factors = geometric_factors(primitive_part(odds));
  // The factor 1 + odds is 1/(1 - p), and so leaves no trace.
  const Polynomial unit = Polynomial::combination(1, Polynomial::constant(odds.ring(), 1), 1,
                                                  Polynomial::variable(odds.ring(), variable));
  if (factors.empty()) factors = geometric_factors(primitive_part(odds * unit));
  std::erase_if(factors, [&](const Factor& factor) { return factor.base == unit; });
  for (Factor& factor : factors)
    factor.base = primitive_part(with_odds(factor.base, variable, OddsChange::OutOf));
  return factors;
}

/// The greatest factor in which `variable` does not occur.
Polynomial part_free_of(std::size_t variable, const Polynomial& polynomial) {
  polynomial.charge(500 + 50 * polynomial.size() * polynomial.width());
  return primitive_part(Flint::polynomial(polynomial.ring(), [&](Raw out, RawContext ctx) {
    auto index = static_cast<slong>(variable);
    ensure(fmpz_mpoly_content_vars(out, Flint::raw(polynomial), &index, 1, ctx) != 0, "FLINT takes gcds");
  }));
}

/// True only if no two factors share out the `degree` of `polynomial` in `variable`.
bool is_unsplit(const Polynomial& polynomial, std::size_t variable, std::size_t degree) {
  // Several rounds in a row that rule nothing out suggest a true factor. Small primes are the quickest.
  constexpr int kPatience = 6;
  std::vector<bool> is_possible(degree + 1, true);
  std::size_t possible = degree - 1;
  std::uint64_t prime = 100;
  for (int idle = 0; possible > 0 && idle < kPatience; ++idle) {
    polynomial.charge(1'000 + 10 * polynomial.size() +
                      20 * static_cast<double>(degree) * static_cast<double>(degree));
    prime = n_nextprime(prime, 0);
    const std::vector<std::size_t> parts =
        factor_degrees(reduce_to(variable, polynomial, prime, prime), prime);
    if (parts.empty()) continue;
    ensure(std::reduce(parts.begin(), parts.end()) == degree, "the degrees of the factors add up");
    std::vector<bool> is_sum(degree + 1);
    is_sum[0] = true;
    for (const std::size_t part : parts) {
      for (std::size_t d = degree; d >= part; --d) is_sum[d] = is_sum[d] || is_sum[d - part];
    }
    for (std::size_t d = 1; d < degree; ++d) {
      if (!is_possible[d] || is_sum[d]) continue;
      is_possible[d] = false;
      --possible;
      idle = -1;
    }
  }
  return possible == 0;
}

}  // namespace

Polynomial at_scaled_monomial(const RingPointer& ring, std::span<const Rational> coefficients,
                              const Rational& ratio, std::span<const std::int64_t> step) {
  const std::int64_t degree = std::ssize(coefficients) - 1;
  std::vector<Term> terms;
  Rational scale = ratio.denominator().pow(degree);
  for (std::int64_t i = 0; i <= degree; ++i, scale = scale * ratio) {
    Term& term = terms.emplace_back(Term{coefficients[i] * scale});
    for (const std::int64_t exponent : step)
      term.exponents.push_back(exponent * (exponent < 0 ? i - degree : i));
  }
  return primitive_part(Polynomial::from_terms(ring, terms));
}

Polynomial greatest_common_divisor(std::span<const Polynomial> polynomials) {
  Polynomial divisor = polynomials[0];
  for (const Polynomial& next : polynomials.subspan(1)) {
    next.charge(1'000 + 50 * (next.size() + divisor.size()) * static_cast<double>(2 + next.degree()));
    divisor = Flint::polynomial(next.ring(), [&](Raw out, RawContext ctx) {
      ensure(fmpz_mpoly_gcd(out, Flint::raw(divisor), Flint::raw(next), ctx) != 0, "FLINT takes gcds");
    });
  }
  return divisor;
}

std::vector<Factor> irreducible_factors(const Polynomial& polynomial) {
  if (polynomial.degree() == 1) return {{polynomial, 1}};
  std::vector<Factor> factors;
  for (Polynomial rest = polynomial; !rest.is_constant();) {
    const std::vector<std::int64_t>& degrees = rest.degrees();
    std::size_t variable = 0;
    for (std::size_t i = 0; i < degrees.size(); ++i) {
      if (degrees[i] > 0 && (degrees[variable] == 0 || degrees[i] < degrees[variable])) variable = i;
    }
    const Polynomial free = part_free_of(variable, rest);
    const Polynomial part = free.is_constant() ? rest : rest.divided_by(free).value();
    std::vector<Factor> found = geometric_factors(part);
    if (found.empty()) found = geometric_factors_in_odds(part, variable);
    if (found.empty())
      found = is_unsplit(part, variable, degrees[variable]) ? std::vector<Factor>{{part, 1}}
                                                            : general_factors(part);
    factors.insert(factors.end(), found.begin(), found.end());
    rest = free;
  }
  return factors;
}

}  // namespace mkc
