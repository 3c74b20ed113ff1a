// Far enough out, a sum of exponentials has the sign of its greatest term.

#include <algorithm>

#include "runtime/algebra/one_variable.h"
#include "runtime/algebra/root_isolation.h"
#include "runtime/decision/isolation.h"
#include "runtime/decision/parts.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/substitution.h"

namespace mkc {
namespace {

constexpr std::int64_t kBitsOfAMode = 256;

/// A term c t^degree exp(rate t). If it swings, that only bounds its size.
struct Mode {
  Ball coefficient = Ball(1, kBitsOfAMode);
  std::int64_t degree = 0;
  Ball rate;
  bool swings = false;
  // Two modes in which these agree have the same rate.
  ClosedForm exact_rate;
  std::vector<Rational> polynomial;
  std::size_t root = 0;

  bool has_rate_of(const Mode& other) const {
    return exact_rate == other.exact_rate && polynomial == other.polynomial && root == other.root;
  }
};

[[noreturn]] void refuse_tail() {
  throw NoValue("mkc cannot prove that this function keeps its sign in the end",
                "it may swing for ever; give the range an end, as with --assume \"t < 100\"");
}

class ModeReader {
 public:
  explicit ModeReader(const Axis& axis) : axis_(axis) {}

  std::vector<Mode> read(const ClosedForm& value) {
    for (const ClosedTerm& term : value.terms()) add_term(term);
    return std::move(modes_);
  }

 private:
  static Ball ball_of(const ClosedForm& number) { return Place(number).enclosure(kBitsOfAMode); }

  void add(Mode mode) {
    const auto like = std::ranges::find_if(modes_, [&](const Mode& own) {
      return !own.swings && !mode.swings && own.degree == mode.degree && own.has_rate_of(mode);
    });
    like == modes_.end() ? modes_.push_back(std::move(mode)) : void(like->coefficient += mode.coefficient);
  }

  void add_term(const ClosedTerm& term) {
    using Head = Kernel::Head;
    Mode mode;
    const Kernel* sum = nullptr;
    ClosedForm constant = 1;
    for (const KernelPower& power : term.kernels) {
      const std::vector<ClosedForm>& all = power->arguments;
      if (!mentions(form_of(power, axis_.field), axis_.variable)) {
        constant = constant * form_of(power, axis_.field);
      } else if (power->head == Head::RootSum && sum == nullptr && power.exponent == 1) {
        sum = power.kernel.get();
      } else if (power->head == Head::Cos || power->head == Head::Sin) {
        mode.swings = true;
      } else if (power->head == Head::Exp || power->head == Head::Power) {
        const int sign = power->head == Head::Exp ? 1 : sign_of(all[0], Domain());
        const auto line = polynomial_in(all.back(), axis_);
        if (sign == 0 || !line || line->size() != 2) refuse_tail();
        const ClosedForm unit = power->head == Head::Exp ? 1 : closed::log(all[0] * sign);
        if (mentions(unit, axis_.variable)) refuse_tail();
        mode.swings |= sign < 0;
        mode.exact_rate = mode.exact_rate + (*line)[1] * unit;
        constant = constant * closed::exp((*line)[0] * unit);
      } else {
        refuse_tail();
      }
    }
    mode.rate = ball_of(mode.exact_rate);
    const auto coefficients = polynomial_in(constant * term.coefficient, axis_);
    if (!coefficients) refuse_tail();
    for (const ClosedForm& coefficient : *coefficients) {
      mode.coefficient = ball_of(coefficient);
      if (!coefficient.is_zero()) sum == nullptr ? add(mode) : add_roots(*sum, mode);
      ++mode.degree;
    }
  }

  /// A polynomial with numbers as coefficients, in the last variable.
  static std::vector<Rational> numbers_of(const Univariate& polynomial) {
    std::vector<Rational> numbers;
    for (const RationalFunction& own : polynomial) {
      if (!own.is_number()) refuse_tail();
      numbers.push_back(own.coefficient());
    }
    return numbers;
  }

  ComplexBall at_root(const RootField& roots, const ClosedForm& value, const ComplexBall& x) const {
    if (!value.is_rational()) refuse_tail();
    ComplexBall total;
    const std::vector<Rational> numbers = numbers_of(roots.reduced(value.rational()));
    for (auto own = numbers.rbegin(); own != numbers.rend(); ++own) {
      total = {total.real * x.real - total.imaginary * x.imaginary + Ball(*own, kBitsOfAMode),
               total.real * x.imaginary + total.imaginary * x.real};
    }
    return total;
  }

  void add_roots(const Kernel& sum, const Mode& outer) {
    const FieldPointer& wide = wider(axis_.field);
    const Axis inner(wide, axis_.variable, Domain());
    const RootField field(sum.arguments[0].rational(), wide);
    const std::vector<Rational> polynomial = numbers_of(field.monic());
    const std::vector<ComplexBall> roots = complex_roots(polynomial, kBitsOfAMode, axis_.budget());
    for (const ClosedTerm& term : sum.arguments[1].terms()) {
      if (term.kernels.size() != 1) refuse_tail();
      const Kernel& growth = *term.kernels[0].kernel;
      const bool is_power = growth.head == Kernel::Head::Power;
      const auto coefficients = polynomial_in(term.coefficient, inner);
      if ((!is_power && growth.head != Kernel::Head::Exp) || !coefficients) refuse_tail();
      if (is_power && growth.arguments[1] != inner.function()) refuse_tail();
      const ClosedForm base = is_power ? growth.arguments[0] : growth.arguments[0] / inner.function();
      for (std::size_t i = 0; i < roots.size(); ++i) {
        const ComplexBall x = at_root(field, base, roots[i]);
        Mode mode = outer;
        mode.swings |= !roots[i].imaginary.is_zero() || (is_power && x.real.sign() <= 0);
        mode.rate += is_power ? hypot(x.real, x.imaginary).log() : x.real;
        mode.exact_rate = outer.exact_rate + ClosedForm(wide, {{1, term.kernels}});
        mode.polynomial = polynomial;
        mode.root = i;
        for (const ClosedForm& coefficient : *coefficients) {
          const ComplexBall own = at_root(field, coefficient, roots[i]);
          mode.coefficient = outer.coefficient * (mode.swings ? hypot(own.real, own.imaginary) : own.real);
          if (!coefficient.is_zero()) add(mode);
          ++mode.degree;
        }
      }
    }
  }

  const Axis& axis_;
  std::vector<Mode> modes_;
};

}  // namespace

Rational last_zero_bound(const ClosedForm& value, const Axis& axis) {
  constexpr int kMostDoublings = 120;
  const std::vector<Mode> modes = ModeReader(axis).read(value);
  const Mode* top = nullptr;
  for (const Mode& mode : modes) {
    if (mode.swings) continue;
    if (top == nullptr ||
        (mode.has_rate_of(*top) ? mode.degree > top->degree : (mode.rate - top->rate).sign() > 0))
      top = &mode;
  }
  if (top == nullptr || top->coefficient.sign() == 0) refuse_tail();
  for (int doublings = 0; doublings <= kMostDoublings; ++doublings) {
    const Ball t = Ball(1, kBitsOfAMode).shifted(doublings);
    Ball margin = top->coefficient.abs();
    bool do_all_fall = true;
    for (const Mode& mode : modes) {
      if (!mode.swings && mode.coefficient.sign() == top->coefficient.sign()) continue;
      const Ball rate = mode.has_rate_of(*top) ? Ball() : mode.rate - top->rate;
      const std::int64_t degree = mode.degree - top->degree;
      do_all_fall &= rate.is_zero() ? degree <= 0 : rate.sign() < 0 && (rate * t + Ball(degree)).sign() < 0;
      if (do_all_fall) margin = margin - mode.coefficient.abs() * t.pow(degree) * (rate * t).exp();
    }
    if (do_all_fall && margin.sign() > 0) return t.to_rational();
  }
  refuse_tail();
}

}  // namespace mkc
