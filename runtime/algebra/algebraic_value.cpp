// Each step of Calcium's arithmetic takes a resultant and factors it. So a value stays a quotient of
// polynomials in one algebraic number for as long as it can, and gets its own minimal polynomial only when it
// meets another, or at the end.

#include <algorithm>
#include <unordered_map>

#include "runtime/algebra/complex_arithmetic.h"

#if __FLINT_VERSION >= 3
#include <flint/qqbar.h>
#else
// Calcium's own headers convert the result of malloc as only C does.
namespace mkc {
struct UntypedMemory {
  template <class T>
  operator T*() const {  // NOLINT(google-explicit-constructor)
    return static_cast<T*>(memory);
  }
  void* memory;
};
}  // namespace mkc
#define flint_malloc(size) (mkc::UntypedMemory{flint_malloc(size)})
#define flint_realloc(memory, size) (mkc::UntypedMemory{flint_realloc(memory, size)})
#include <calcium/qqbar.h>
#undef flint_malloc
#undef flint_realloc
#endif

namespace mkc {
namespace {

struct QqbarLife {
  using Struct = qqbar_struct;
  static void init(Struct* raw) { qqbar_init(raw); }
  static void set(Struct* raw, const Struct* other) { qqbar_set(raw, other); }
  static void clear(Struct* raw) { qqbar_clear(raw); }
};
using Qqbar = Owned<QqbarLife>;

struct FieldGenerator {
  Qqbar number;
  IntegerPolynomial minimal;
  std::optional<Algebraic> real;  ///< The same number, if it came as one.
};

/// `above` over `below` at the generator. Both have less than its degree. A rational number needs none.
struct FieldElement {
  std::shared_ptr<const FieldGenerator> generator;
  IntegerPolynomial above;
  IntegerPolynomial below;
};

class NotAlgebraic : public std::exception {};

class AlgebraicEvaluator {
 public:
  AlgebraicEvaluator(const FormulaGraph& graph, Budget& budget) : graph_(graph), budget_(budget) {}

  Algebraic whole(PartId id) {
    const FieldElement& element = value(id);
    if (const std::optional<Rational> number = rational(element)) return Algebraic(*number);
    if (is_generator(element) && element.generator->real) return *element.generator->real;
    const Qqbar number = to_qqbar(element);
    if (qqbar_is_real(number) == 0) throw NotAlgebraic();
    std::vector<Algebraic> roots = Calcium::real_roots(minimal_of(number), budget_);
    for (slong bits = 64; roots.size() > 1; bits *= 2) {
      const Ball ball = Arb::made(bits, [&](arb_ptr raw) { qqbar_get_arb(raw, number, bits); });
      std::erase_if(roots, [&](const Algebraic& root) { return (root.enclosure(bits) - ball).sign() != 0; });
    }
    return roots.at(0);
  }

 private:
  using Kind = FormulaPart::Kind;

  void charge(double work) const {
    budget_.spend(Limit::Work, work_units(work), "computing with algebraic numbers");
  }

  static IntegerPolynomial minimal_of(const Qqbar& number) {
    IntegerPolynomial minimal;
    fmpz_poly_set(minimal, &number->poly);
    return minimal;
  }

  static FieldElement element_of(const Rational& number) {
    FieldElement element;
    fmpz_poly_set_fmpz(element.above, fmpq_numref(Flint::raw(number)));
    fmpz_poly_set_fmpz(element.below, fmpq_denref(Flint::raw(number)));
    return element;
  }

  FieldElement element_of(const Qqbar& number, const std::optional<Algebraic>& real = {}) {
    const IntegerPolynomial minimal = minimal_of(number);
    if (minimal->length == 2)
      return element_of(-Flint::integer(minimal->coeffs) / Flint::integer(minimal->coeffs + 1));
    auto known = std::ranges::find_if(
        generators_, [&](const auto& other) { return qqbar_equal(other->number, number) != 0; });
    if (known == generators_.end())
      known = generators_.insert(
          known, std::make_shared<const FieldGenerator>(FieldGenerator{number, minimal, real}));
    FieldElement element{*known};
    fmpz_poly_set_coeff_si(element.above, 1, 1);
    fmpz_poly_one(element.below);
    return element;
  }

  static std::optional<Rational> rational(const FieldElement& a) {
    if (a.above->length == 0) return 0;
    if (a.above->length > 1 || a.below->length > 1) return {};
    return Flint::integer(a.above->coeffs) / Flint::integer(a.below->coeffs);
  }

  static bool is_generator(const FieldElement& a) {
    return a.above->length == 2 && a.above->coeffs[0] == 0 && a.above->coeffs[1] == 1 &&
           fmpz_poly_is_one(a.below) != 0;
  }

  Acb ball_of(const FieldElement& a, slong bits) const {
    charge(100 * static_cast<double>(a.generator->minimal->length) * ball_cost(bits));
    Acb x;
    if (a.generator->real) {
      acb_set_arb(x, Arb::raw(a.generator->real->enclosure(bits)));
    } else {
      qqbar_get_acb(x, a.generator->number, bits);
    }
    Acb above;
    Acb below;
    arb_fmpz_poly_evaluate_acb(above, a.above, x, bits);
    arb_fmpz_poly_evaluate_acb(below, a.below, x, bits);
    acb_div(above, above, below, bits);
    return above;
  }

  /// The root of `minimal` that lies in `ball(bits)` for all bits.
  template <class Enclose>
  static Qqbar root_within(const IntegerPolynomial& minimal, const Enclose& ball) {
    Qqbar number;
    fmpz_poly_set(&number->poly, minimal);
    for (slong bits = 128;; bits *= 2) {
      const Acb around = ball(bits);
      if (acb_is_finite(around) != 0 &&
          _qqbar_validate_uniqueness(&number->enclosure, minimal, around, 2 * bits) != 0)
        return number;
    }
  }

  /// The resultant in x of the generator's polynomial and y below - above is a power of it.
  IntegerPolynomial minimal_polynomial(const FieldElement& a) const {
    IntegerPolynomial power = quotient_norm(a.above, a.below, a.generator->minimal, budget_);
    fmpz_poly_primitive_part(power, power);
    IntegerPolynomial repeated;
    fmpz_poly_derivative(repeated, power);
    fmpz_poly_gcd(repeated, power, repeated);
    fmpz_poly_div(power, power, repeated);
    fmpz_poly_primitive_part(power, power);
    return power;
  }

  Qqbar to_qqbar(const FieldElement& a) const {
    if (is_generator(a)) return a.generator->number;
    std::optional<Rational> exact = rational(a);
    if (!exact) {
      const IntegerPolynomial minimal = minimal_polynomial(a);
      if (minimal->length > 2) return root_within(minimal, [&](slong bits) { return ball_of(a, bits); });
      exact = -Flint::integer(minimal->coeffs) / Flint::integer(minimal->coeffs + 1);
    }
    Qqbar number;
    qqbar_set_fmpq(number, Flint::raw(*exact));
    return number;
  }

  /// Calcium factors a polynomial of this degree, with coefficients of so many words.
  void charge_factoring(double degree, double words) const {
    charge(degree * degree * (5'000 + 200 * degree) * std::pow(words + degree / 16, 1.3));
  }

  IntegerPolynomial times(const IntegerPolynomial& a, const IntegerPolynomial& b) const {
    const double words = coefficient_words(a) + coefficient_words(b);
    charge(200 + 20 * std::pow(static_cast<double>(a->length + b->length) * words, 1.3));
    budget_.check(Limit::Digits, work_units(words * 19 / 4), "an algebraic number grew past it");
    IntegerPolynomial result;
    fmpz_poly_mul(result, a, b);
    return result;
  }

  FieldElement reduced(FieldElement a) const {
    if (a.generator) {
      const IntegerPolynomial& modulus = a.generator->minimal;
      std::array<ulong, 2> scalings{};
      for (const std::size_t side : {0, 1}) {
        IntegerPolynomial& part = side == 0 ? a.above : a.below;
        if (part->length < modulus->length) continue;
        const auto steps = static_cast<double>(part->length - modulus->length + 1);
        charge(steps * static_cast<double>(part->length) * coefficient_words(modulus) *
               (coefficient_words(part) + steps * coefficient_words(modulus)));
        IntegerPolynomial rest;
        fmpz_poly_pseudo_rem(rest, &scalings[side], part, modulus);
        part = std::move(rest);
      }
      const Rational leading = Flint::integer(modulus->coeffs + modulus->length - 1);
      const Rational factor = leading.pow(std::abs(static_cast<std::int64_t>(scalings[0] - scalings[1])));
      IntegerPolynomial& behind = scalings[0] < scalings[1] ? a.above : a.below;
      fmpz_poly_scalar_mul_fmpz(behind, behind, fmpq_numref(Flint::raw(factor)));
    }
    IntegerPolynomial common;
    fmpz_poly_gcd(common, a.above, a.below);
    fmpz_poly_div(a.above, a.above, common);
    fmpz_poly_div(a.below, a.below, common);
    if (rational(a)) a.generator = nullptr;
    return a;
  }

  /// Their sum or their product.
  FieldElement combined(Kind kind, const FieldElement& a, const FieldElement& b) {
    if (a.generator && b.generator && a.generator != b.generator) {
      const Qqbar x = to_qqbar(a);
      const Qqbar y = to_qqbar(b);
      // Two spellings of one number cancel with no factoring.
      Qqbar opposite;
      qqbar_neg(opposite, y);
      if (kind == Kind::Sum && qqbar_equal(x, opposite) != 0) return element_of(Rational(0));
      const auto m = static_cast<double>(qqbar_degree(x));
      const auto n = static_cast<double>(qqbar_degree(y));
      charge_factoring(m * n, n * coefficient_words(minimal_of(x)) + m * coefficient_words(minimal_of(y)));
      Qqbar result;
      (kind == Kind::Sum ? qqbar_add : qqbar_mul)(result, x, y);
      return element_of(result);
    }
    const auto generator = a.generator ? a.generator : b.generator;
    if (kind != Kind::Sum) return reduced({generator, times(a.above, b.above), times(a.below, b.below)});
    // Once a product is reduced, no common factor of the denominators would cancel.
    IntegerPolynomial common;
    fmpz_poly_gcd(common, a.below, b.below);
    std::array<IntegerPolynomial, 2> own;
    fmpz_poly_div(own[0], a.below, common);
    fmpz_poly_div(own[1], b.below, common);
    FieldElement result{generator, times(a.above, own[1]), times(a.below, own[1])};
    fmpz_poly_add(result.above, result.above, times(b.above, own[0]));
    return reduced(std::move(result));
  }

  static FieldElement negative(FieldElement a) {
    fmpz_poly_neg(a.above, a.above);
    return a;
  }

  static FieldElement inverse(const FieldElement& a) {
    if (a.above->length == 0) throw DivisionByZero();
    return {a.generator, a.below, a.above};
  }

  FieldElement power(FieldElement base, const Rational& exponent) {
    if (exponent.sign() < 0) return power(inverse(base), -exponent);
    if (!exponent.is_integer()) {
      const Qqbar number = to_qqbar(base);
      charge_factoring(static_cast<double>(qqbar_degree(number)) * exponent.denominator().to_double(),
                       coefficient_words(minimal_of(number)));
      Qqbar root;
      qqbar_root_ui(root, number, *exponent.denominator().to_int64());
      base = element_of(root);
    }
    FieldElement result = element_of(Rational(1));
    for (auto bit = static_cast<ulong>(exponent.numerator().bits()); bit-- > 0;) {
      result = combined(Kind::Product, result, result);
      if (fmpz_tstbit(fmpq_numref(Flint::raw(exponent)), bit) != 0)
        result = combined(Kind::Product, result, base);
    }
    return result;
  }

  bool is_real(const FieldElement& a) const {
    return !a.generator || qqbar_is_real(a.generator->number) != 0 || qqbar_is_real(to_qqbar(a)) != 0;
  }

  /// Of a real number.
  int sign(const FieldElement& a) const {
    if (const std::optional<Rational> number = rational(a)) return number->sign();
    for (slong bits = 64;; bits *= 2) {
      if (const int found = PartValue{Enclosure::Kind::Finite, ball_of(a, bits)}.sign()) return found;
    }
  }

  FieldElement called(PartId id) {
    const FormulaPart& call = graph_[id];
    if (call.name == "root" && call.operands.size() == 3) {
      const std::optional<Algebraic> root = exact_root(graph_, id, budget_);
      if (!root) throw NotAlgebraic();
      if (const std::optional<Rational> number = root->rational()) return element_of(*number);
      const auto ball = [&](slong bits) {
        charge(100 * static_cast<double>(root->degree()) * ball_cost(bits));
        Acb around;
        acb_set_arb(around, Arb::raw(root->enclosure(bits)));
        return around;
      };
      return element_of(root_within(Calcium::polynomial(*root), ball), root);
    }
    if (call.name != "sqrt" && call.name != "abs" && call.name != "min" && call.name != "max")
      throw NotAlgebraic();
    FieldElement result = value(call.operands[0]);
    if (call.name == "sqrt") return power(result, Rational(1, 2));
    if (!std::ranges::all_of(call.operands, [&](PartId operand) { return is_real(value(operand)); }))
      throw NotAlgebraic();
    if (call.name == "abs") return sign(result) < 0 ? negative(result) : result;
    for (const PartId operand : call.operands) {
      if (sign(combined(Kind::Sum, value(operand), negative(result))) == (call.name == "min" ? -1 : 1))
        result = value(operand);
    }
    return result;
  }

  FieldElement computed(PartId id) {
    const FormulaPart& part = graph_[id];
    const auto operand = [&](std::size_t i) -> const FieldElement& { return value(part.operands[i]); };
    switch (part.kind) {
      case Kind::Number: return element_of(part.integer);
      case Kind::Power: return power(operand(0), part.integer);
      case Kind::Negative: return negative(operand(0));
      case Kind::Quotient: return combined(Kind::Product, operand(0), inverse(operand(1)));
      case Kind::Call: return called(id);
      case Kind::Raise: {
        const std::optional<Rational> exponent = rational(operand(1));
        if (!exponent) throw NotAlgebraic();
        return power(operand(0), *exponent);
      }
      case Kind::Product:
      case Kind::Sum: {
        FieldElement result = operand(0);
        for (std::size_t i = 1; i < part.operands.size(); ++i)
          result = combined(part.kind, result, operand(i));
        return result;
      }
      default: throw NotAlgebraic();
    }
  }

  const FieldElement& value(PartId id) {
    if (const auto known = values_.find(id); known != values_.end()) return known->second;
    return values_.emplace(id, computed(id)).first->second;
  }

  const FormulaGraph& graph_;
  Budget& budget_;
  std::unordered_map<PartId, FieldElement> values_;
  std::vector<std::shared_ptr<const FieldGenerator>> generators_;
};

}  // namespace

std::optional<Algebraic> algebraic_value(const FormulaTree& formula, Budget& budget) {
  try {
    return AlgebraicEvaluator(*formula.graph, budget).whole(formula.root);
  } catch (const NotAlgebraic&) {
    return {};
  }
}

}  // namespace mkc
