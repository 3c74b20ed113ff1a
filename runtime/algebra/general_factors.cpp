// FLINT factors in several variables by lifting the factors of an image in one, which takes minutes where
// there are dozens. Sums over a chain's states are often such products, of linear factors. Those need no
// lifting: each is the tangent plane at a rational root of the image.

#include "runtime/algebra/factoring.h"

#include <algorithm>

#include "runtime/algebra/flint.h"
#include "runtime/algebra/reduction.h"
#include "runtime/support/ensure.h"
#include "runtime/support/random.h"

namespace mkc {
namespace {

/// The result of `split`, one of FLINT's factorisations.
std::vector<Factor> split_with(decltype(&fmpz_mpoly_factor) split, const Polynomial& polynomial) {
  struct Factorisation {
    explicit Factorisation(RawContext owner) : context(owner) { fmpz_mpoly_factor_init(&raw, context); }
    ~Factorisation() { fmpz_mpoly_factor_clear(&raw, context); }
    Factorisation(const Factorisation&) = delete;
    Factorisation& operator=(const Factorisation&) = delete;
    RawContext context;
    fmpz_mpoly_factor_struct raw{};
  } found(Flint::context(polynomial));
  ensure(split(&found.raw, Flint::raw(polynomial), found.context) != 0, "FLINT factors polynomials");
  std::vector<Factor> factors;
  for (slong i = 0; i < found.raw.num; ++i) {
    const Polynomial base = Flint::polynomial(
        polynomial.ring(), [&](Raw out, RawContext ctx) { fmpz_mpoly_swap(out, found.raw.poly + i, ctx); });
    factors.push_back({primitive_part(base), fmpz_get_si(found.raw.exp + i)});
  }
  return factors;
}

std::vector<Factor> factor_directly(const Polynomial& polynomial) {
  // Measured: some hundreds of operations for each term and degree.
  polynomial.charge(15'000 + 200 * polynomial.size() * static_cast<double>(polynomial.degree()));
  return split_with(fmpz_mpoly_factor, polynomial);
}

/// A polynomial on a line along its variable of highest degree, through a random point.
class Line {
 public:
  explicit Line(const Polynomial& polynomial)
      : ring_(polynomial.ring()),
        axis_(std::ranges::max_element(polynomial.degrees()) - polynomial.degrees().begin()),
        point_(polynomial.degrees().size(), 1),
        values_(polynomial.degrees()[axis_] + 1),
        slopes_(point_.size()) {
    polynomial.charge(100 * polynomial.size() * polynomial.width());
    Random random(1);
    for (std::size_t i = 0; i < point_.size(); ++i) {
      if (polynomial.degrees()[i] == 0) continue;
      slopes_[i].resize(values_.size());
      if (i != axis_) point_[i] = static_cast<std::int64_t>(2 + random.below(1000));
    }
    Term term;
    for (std::size_t t = 0; t < polynomial.term_count(); ++t) {
      polynomial.read_term(t, term);
      const auto exponent = [&](std::size_t i) { return static_cast<std::int64_t>(term.exponents[i]); };
      for (std::size_t i = 0; i < point_.size(); ++i) {
        if (exponent(i) > 0) term.coefficient = term.coefficient * point_[i].pow(exponent(i));
      }
      values_[exponent(axis_)] += term.coefficient;
      for (std::size_t i = 0; i < point_.size(); ++i) {
        if (exponent(i) > 0)
          slopes_[i][exponent(axis_) - (i == axis_ ? 1 : 0)] += term.coefficient * exponent(i) / point_[i];
      }
    }
  }

  /// The irreducible factors on the line. The variable itself, for the root 0, comes as its primitive part 1.
  std::vector<Factor> factors() const {
    std::vector<Term> terms;
    for (std::size_t e = 0; e < values_.size(); ++e) terms.push_back(monomial(values_[e], axis_, e));
    const Polynomial image = Polynomial::from_terms(ring_, terms);
    return image.is_zero() || image.is_constant() ? std::vector<Factor>() : factor_directly(image);
  }

  /// The tangent plane where `factor`, a simple linear one of those, is 0.
  Polynomial tangent(const Polynomial& factor) const {
    std::vector<Rational> point = point_;
    const std::vector<Term> line = factor.terms();
    point[axis_] = line.size() > 1 ? -line[1].coefficient / line[0].coefficient : 0;
    std::vector<Term> terms{monomial(0, axis_, 0)};
    for (std::size_t i = 0; i < point.size(); ++i) {
      Rational slope;
      for (std::size_t e = slopes_[i].size(); e-- > 0;) slope = slope * point[axis_] + slopes_[i][e];
      if (!slope.is_zero()) terms.push_back(monomial(slope, i, 1));
      terms[0].coefficient = terms[0].coefficient - slope * point[i];
    }
    Rational unit;
    for (const Term& term : terms) unit = gcd(unit, term.coefficient);
    for (Term& term : terms) term.coefficient = term.coefficient / unit;
    return primitive_part(Polynomial::from_terms(ring_, terms));
  }

 private:
  Term monomial(const Rational& coefficient, std::size_t variable, std::size_t exponent) const {
    Term term{coefficient, Exponents(point_.size())};
    term.exponents[variable] = exponent;
    return term;
  }

  RingPointer ring_;
  std::size_t axis_;
  std::vector<Rational> point_;  ///< With 1 for the axis.
  /// Coefficients from the constant one up: of the polynomial, and of its derivative by each variable.
  std::vector<Rational> values_;
  std::vector<std::vector<Rational>> slopes_;
};

std::ptrdiff_t count_variables(const Polynomial& polynomial) {
  return std::ranges::count_if(polynomial.degrees(), [](std::int64_t degree) { return degree > 0; });
}

/// FLINT cannot be stopped, so it pays first. Measured: its method for two variables is the slow one.
void charge_lifting(const Polynomial& polynomial, std::size_t factors) {
  constexpr std::size_t kFewFactors = 12;
  if (factors <= kFewFactors || count_variables(polynomial) > 2) return;
  const auto degree = static_cast<double>(polynomial.degree());
  polynomial.charge(50 * static_cast<double>(factors) * polynomial.size() * degree * degree);
}

/// FLINT would put many linear factors together from their images by lattice reduction, which is slow.
std::vector<Factor> take_rational_roots(Polynomial& polynomial) {
  const std::size_t variable = std::ranges::max_element(polynomial.degrees()) - polynomial.degrees().begin();
  const RingPointer ring = polynomial.ring();
  std::vector<Factor> factors;
  for (const Rational& root : likely_rational_roots(polynomial, variable)) {
    const Polynomial line = Polynomial::combination(root.denominator(), Polynomial::variable(ring, variable),
                                                    -root.numerator(), Polynomial::constant(ring, 1));
    if (std::optional<Polynomial> quotient = polynomial.divided_by(line)) {
      polynomial = std::move(*quotient);
      factors.push_back({line, 1});
    }
  }
  return factors;
}

/// `polynomial` has no repeated factor.
std::vector<Factor> distinct_factors(Polynomial polynomial) {
  constexpr std::int64_t kLowDegree = 8;
  constexpr std::int64_t kHighDegree = 40;
  std::vector<Factor> factors;
  if (polynomial.degree() > kHighDegree && count_variables(polynomial) == 1)
    factors = take_rational_roots(polynomial);
  while (polynomial.degree() > kLowDegree && count_variables(polynomial) > 1) {
    const Line line(polynomial);
    const std::vector<Factor> images = line.factors();
    const std::size_t before = factors.size();
    for (const auto& [image, multiplicity] : images) {
      if (image.degree() > 1 || multiplicity > 1) continue;
      const Polynomial plane = line.tangent(image);
      if (plane.is_constant()) continue;  // It was a variable, and none divides `polynomial`.
      if (std::optional<Polynomial> quotient = polynomial.divided_by(plane)) {
        polynomial = std::move(*quotient);
        factors.push_back({plane, 1});
      }
    }
    if (factors.size() > before) continue;
    charge_lifting(polynomial, images.size());
    break;
  }
  if (polynomial.is_constant()) return factors;
  for (Factor& factor : factor_directly(polynomial)) factors.push_back(std::move(factor));
  return factors;
}

std::vector<Factor> flint_factors(const Polynomial& polynomial) {
  // A high power costs far less than its degree suggests, so repeated factors are taken out first.
  polynomial.charge(5'000 + (50 + static_cast<double>(polynomial.degree())) * polynomial.size());
  std::vector<Factor> factors;
  for (const auto& [part, multiplicity] : split_with(fmpz_mpoly_factor_squarefree, polynomial)) {
    for (const auto& [base, exponent] : distinct_factors(part))
      factors.push_back({base, exponent * multiplicity});
  }
  return factors;
}

}  // namespace

/// FLINT's gcds would not notice that a homogeneous polynomial can do without one of its variables.
std::vector<Factor> general_factors(const Polynomial& polynomial) {
  if (!polynomial.is_homogeneous()) return flint_factors(polynomial);
  const auto dropped = std::ranges::max_element(polynomial.degrees()) - polynomial.degrees().begin();
  std::vector<Factor> factors = flint_factors(primitive_part(
      polynomial.with_terms(polynomial.ring(), [&](Term& term) { term.exponents[dropped] = 0; })));
  for (Factor& factor : factors) {
    const std::int64_t own = factor.base.degree();
    factor.base = primitive_part(factor.base.with_terms(
        polynomial.ring(), [&](Term& term) { term.exponents[dropped] = own - term.degree(); }));
  }
  return factors;
}

}  // namespace mkc
