// A function is expanded in a variable e that falls to 0, as exp(a polynomial in 1/e) times a Laurent series.
// Each operation keeps count of how many terms are known, and whatever is exponentially smaller goes into the
// remainder. So a cancellation can leave too little known, but never a wrong term. The work then starts again
// with more terms.

#include "runtime/expression/series.h"

#include <algorithm>
#include <map>

#include "runtime/expression/expression.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/substitution.h"

namespace mkc {
namespace {

struct Asymptotics {
  /// The remainder is at most a constant times e to this power.
  std::int64_t end() const { return order + std::ssize(terms); }
  ClosedForm operator[](std::int64_t power) const { return power < order ? 0 : terms[power - order]; }

  std::int64_t order = 0;
  std::vector<ClosedForm> terms;  ///< They may mention e only as log(e).
  std::vector<ClosedForm> scale;  ///< The coefficients of 1/e, 1/e^2, ... in the exponent. The last is not 0.
};

class TooFewTerms : public std::exception {};

/// The series is one in a root of e.
struct Ramified : std::exception {
  explicit Ramified(std::int64_t index) : degree(index) {}

  std::int64_t degree;
};

[[noreturn]] void give_up(const std::string& why) {
  throw NoValue("mkc cannot expand this: " + why, "values for the other parameters, with --at, may help");
}

std::vector<ClosedForm> scale_plus(std::vector<ClosedForm> a, const std::vector<ClosedForm>& b,
                                   const ClosedForm& factor) {
  a.resize(std::max(a.size(), b.size()));
  for (std::size_t i = 0; i < b.size(); ++i) a[i] = a[i] + b[i] * factor;
  while (!a.empty() && a.back().is_zero()) a.pop_back();
  return a;
}

/// Whether all the roots of a polynomial lie left of the imaginary axis, by Routh's test.
bool is_hurwitz(const Univariate& polynomial, const Domain& domain) {
  std::array<Univariate, 2> rows;
  for (std::size_t i = 0; i < polynomial.size(); ++i)
    rows[i % 2].push_back(polynomial[polynomial.size() - 1 - i]);
  for (; !rows[1].empty(); std::swap(rows[0], rows[1])) {
    if (rows[1][0].is_zero()) return false;
    const RationalFunction ratio = rows[0][0] / rows[1][0];
    if (domain.sign(ratio) <= 0) return false;
    rows[0].erase(rows[0].begin());
    for (std::size_t i = 1; i < rows[1].size(); ++i) rows[0][i - 1] = rows[0][i - 1] - ratio * rows[1][i];
  }
  return true;
}

class Expander {
 public:
  Expander(FieldPointer field, FactorId variable, const Domain& domain, std::int64_t depth)
      : field_(std::move(field)), variable_(variable), domain_(domain), depth_(depth) {}

  Asymptotics operator()(const ClosedForm& value) {
    if (!mentions(value, variable_)) return constant(value);
    std::vector<Asymptotics> parts;
    for (const ClosedTerm& term : value.terms()) {
      const Laurent::Terms own = Laurent(term.coefficient, variable_, field_).about(0, depth_);
      Asymptotics& product =
          parts.emplace_back(Asymptotics{own.order, {own.coefficients.begin(), own.coefficients.end()}});
      for (const KernelPower& power : term.kernels) {
        if (!kernels_.contains(power.kernel)) kernels_[power.kernel] = of_kernel({power.kernel});
        const Asymptotics& factor = kernels_[power.kernel];
        product = times(product, power.exponent == 1 ? factor : raised(factor, power.exponent));
      }
    }
    return total(parts);
  }

  /// With a first term that is not 0, if there is one.
  Asymptotics stripped(Asymptotics value) const {
    for (; !value.terms.empty(); value.terms.erase(value.terms.begin()), ++value.order) {
      const std::optional<bool> is_zero = vanishes(value.terms[0] = plain(value.terms[0]), domain_);
      if (!is_zero) give_up("it cannot tell whether a term is 0");
      if (!*is_zero) break;
    }
    return value;
  }

  /// 1 if the scale grows, -1 if it dies out, and 0 if it is 1 or that is not known.
  int trend(const std::vector<ClosedForm>& scale) const {
    return scale.empty() ? 0 : sign_of(plain(scale.back()), domain_.interior());
  }

  ClosedForm plain(const ClosedForm& value) const {
    return field_->narrower() ? value : simplified(value, domain_);
  }

 private:
  Asymptotics constant(const ClosedForm& value) const {
    Asymptotics result{0, std::vector<ClosedForm>(depth_)};
    result.terms[0] = value;
    return result;
  }

  Asymptotics negligible() const { return {depth_}; }

  static Asymptotics times(const Asymptotics& a, const Asymptotics& b) {
    Asymptotics product{a.order + b.order, {}, scale_plus(a.scale, b.scale, 1)};
    for (std::size_t k = 0; k < std::min(a.terms.size(), b.terms.size()); ++k) {
      std::vector<ClosedForm> terms;
      for (std::size_t i = 0; i <= k; ++i) {
        if (!a.terms[i].is_zero() && !b.terms[k - i].is_zero()) terms.push_back(a.terms[i] * b.terms[k - i]);
      }
      product.terms.push_back(ClosedForm::sum(terms));
    }
    return product;
  }

  Asymptotics total(const std::vector<Asymptotics>& parts) const {
    std::vector<ClosedForm> top = parts[0].scale;
    for (const Asymptotics& part : parts) {
      if (trend(scale_plus(part.scale, top, -1)) > 0) top = part.scale;
    }
    const auto is_covered = [&](const Asymptotics& part) {
      return part.scale == top || trend(scale_plus(part.scale, top, -1)) < 0;
    };
    if (!std::ranges::all_of(parts, is_covered)) top.clear();
    if (!std::ranges::all_of(parts, is_covered)) give_up("it cannot tell which exponential is the greatest");
    Asymptotics sum{INT64_MAX, {}, top};
    std::int64_t end = INT64_MAX;
    for (const Asymptotics& part : parts) {
      if (part.scale != top) continue;
      sum.order = std::min(sum.order, part.order);
      end = std::min(end, part.end());
    }
    if (end == INT64_MAX) return negligible();
    for (std::int64_t k = sum.order; k < end; ++k) {
      std::vector<ClosedForm> terms;
      for (const Asymptotics& part : parts) {
        if (part.scale == top) terms.push_back(part[k]);
      }
      sum.terms.push_back(ClosedForm::sum(terms));
    }
    return sum;
  }

  /// As a series from the power 0 on.
  Asymptotics regular(Asymptotics value) const {
    if (!value.scale.empty()) value = total({value, negligible()});
    if (value.order < 0) value = stripped(std::move(value));
    if (value.end() <= 0) throw TooFewTerms();
    if (value.order < 0 || !value.scale.empty()) give_up("an argument grows without bound");
    value.terms.insert(value.terms.begin(), std::exchange(value.order, 0), 0);
    return value;
  }

  /// The series with these `coefficients`, at what `argument` has beyond its constant term.
  Asymptotics composed_with(const std::vector<ClosedForm>& coefficients, Asymptotics argument) const {
    argument.terms[0] = 0;
    Asymptotics sum{0, std::vector<ClosedForm>(argument.terms.size())};
    for (std::size_t k = coefficients.size(); k-- > 0;) {
      sum = times(sum, argument);
      sum.terms[0] = coefficients[k];
    }
    return sum;
  }

  Asymptotics analytic(Kernel::Head head, const Asymptotics& argument) const {
    return composed_with(taylor_coefficients(head, argument.terms[0].in(field_), argument.terms.size()),
                         argument);
  }

  /// Takes the first term out of `value`, which then starts with 1.
  Asymptotics first_of(Asymptotics& value) const {
    value = stripped(std::move(value));
    if (value.terms.empty()) throw TooFewTerms();
    const Asymptotics first{
        std::exchange(value.order, 0), {value.terms[0].in(field_)}, std::exchange(value.scale, {})};
    if (first.terms[0].has_kernel(&Kernel::is_condition)) give_up("its order depends on a condition");
    for (ClosedForm& term : value.terms) term = term / first.terms[0];
    return first;
  }

  Asymptotics raised(Asymptotics base, const ClosedForm& exponent) const {
    const Rational* number = exponent.is_number() ? &exponent.rational().coefficient() : nullptr;
    if (number != nullptr && number->is_integer() && number->sign() > 0) {
      if (number->is_one()) return base;
      const Asymptotics half = raised(base, (*number / 2).floor());
      return (*number / 2).is_integer() ? times(half, half) : times(times(half, half), base);
    }
    const Asymptotics first = first_of(base);
    const Rational order = first.order * (number != nullptr ? *number : 0);
    if (number == nullptr && first.order != 0) give_up("its order depends on an exponent");
    if (!order.is_integer()) throw Ramified(order.denominator().to_int64().value_or(INT64_MAX));
    std::vector<ClosedForm> binomials{closed::power(first.terms[0], exponent)};
    for (std::int64_t k = 1; k < std::ssize(base.terms); ++k)
      binomials.push_back(binomials.back() * (exponent - (k - 1)) / k);
    Asymptotics power = composed_with(binomials, base);
    power.order = *order.to_int64();
    power.scale = scale_plus({}, first.scale, exponent);
    return power;
  }

  Asymptotics exponential(Asymptotics argument) const {
    if (!argument.scale.empty()) argument = regular(std::move(argument));
    if (argument.end() <= 0) throw TooFewTerms();
    std::vector<ClosedForm> scale;
    for (std::int64_t k = -1; k >= argument.order; --k) scale.push_back(plain(argument[k]));
    for (; argument.order < 0; ++argument.order) argument.terms.erase(argument.terms.begin());
    argument = regular(std::move(argument));
    const auto has_logarithm = [&](const ClosedForm& term) { return mentions(term, variable_); };
    if (has_logarithm(argument[0]) || std::ranges::any_of(scale, has_logarithm))
      give_up("an exponent holds a logarithm");
    Asymptotics result = analytic(Kernel::Head::Exp, argument);
    result.scale = scale_plus({}, scale, 1);
    return result;
  }

  Asymptotics logarithm(Asymptotics argument) const {
    const Asymptotics first = first_of(argument);
    Asymptotics result = analytic(Kernel::Head::Log, argument);
    result.terms[0] = closed::log(first.terms[0]) +
                      closed::log(RationalFunction::variable(field_, variable_)) * first.order;
    for (const ClosedForm& part : first.scale) result.terms.insert(result.terms.begin(), part);
    result.order = -std::ssize(first.scale);
    return result;
  }

  Asymptotics power(const ClosedForm& base, const ClosedForm& exponent) {
    if (mentions(exponent, variable_)) {
      const auto growth = [&](const ClosedForm& positive) {
        return exponential(times((*this)(exponent), logarithm((*this)(positive))));
      };
      if (mentions(base, variable_) || sign_of(base, domain_.interior()) > 0) return growth(base);
      // The sign alternates, or may, so only the size is known.
      if (sign_of(base, domain_.interior()) < 0) return {0, {}, growth(-base).scale};
      if (sign_of(1 - base * base, domain_.interior()) > 0 && grows(exponent)) return negligible();
      give_up("it cannot tell the size of the base of a power");
    }
    const Asymptotics own = stripped((*this)(base));
    if (exponent.is_number() || own.order <= 0 || !own.scale.empty()) return raised(own, exponent);
    // A power of something small, by each whole value that the exponent may have.
    if (!domain_.times().are_whole || !exponent.is_rational() || !domain_.is_time(exponent.rational()))
      give_up("its order depends on an exponent");
    std::vector<ClosedForm> indicators;
    const Asymptotics small = regular(own);
    while (indicators.size() < small.terms.size())
      indicators.push_back(closed::compare(exponent, std::ssize(indicators), Kernel::kEqual));
    return composed_with(indicators, small);
  }

  bool grows(const ClosedForm& time) {
    const Asymptotics own = stripped((*this)(time));
    return own.scale.empty() && own.order < 0 && !own.terms.empty() &&
           sign_of(own.terms[0], domain_.interior()) > 0;
  }

  /// The sign that `value` has in the end, or 0.
  int last_sign(const ClosedForm& value) {
    const Asymptotics own = stripped((*this)(value));
    if (own.terms.empty()) throw TooFewTerms();
    return sign_of(own.terms[0], domain_.interior());
  }

  /// A term of the body of a root sum, as a function of the root x times exp(x time) or x^time.
  struct Mode {
    ClosedForm time;
    bool is_in_steps = false;
    ClosedForm rest;  ///< The kernels, without that function.
  };
  Mode mode_of(const ClosedTerm& term) const {
    const FieldPointer& wide = wider(field_);
    const ClosedForm x = last_variable(wide);
    Mode mode{0, false, {wide, {{1, term.kernels}}}};
    for (const KernelPower& own : term.kernels) {
      if (!mentions(form_of(own, wide), last_of(wide))) continue;
      mode.is_in_steps = own->head == Kernel::Head::Power;
      if (own->head == Kernel::Head::Exp) mode.time = derivative(own->arguments[0], last_of(wide));
      if (mode.is_in_steps)
        mode.time = mode.time + own->arguments[1] * degree_in(own->arguments[0].rational(), last_of(wide));
    }
    mode.rest = mode.rest / (mode.is_in_steps ? closed::power(x, mode.time) : closed::exp(x * mode.time));
    if (mentions(mode.rest, last_of(wide)) || mentions(mode.time, last_of(wide)))
      give_up("a `rootsum` holds more than exponentials or powers of its root");
    return {mode.time.in(field_), mode.is_in_steps, mode.rest.in(field_)};
  }

  // The sum of f over the roots of P is the integral of f P'/P round them all. That can be expanded under the
  // integral, even where roots meet.
  Asymptotics root_sum(const RationalFunction& polynomial, const ClosedForm& body) {
    const FieldPointer& wide = wider(field_);
    const RootField roots(polynomial, wide);
    const RationalFunction monic = polynomial_of(roots.monic(), wide);
    if (std::ranges::any_of(factors_in(monic, variable_, true), [&](const auto& factor) {
          return factor.first == RationalFunction::variable(wide, variable_);
        }))
      give_up("a root of the polynomial in a `rootsum` grows without bound");
    std::vector<Asymptotics> parts;
    for (const ClosedTerm& term : body.terms()) {
      const Mode mode = mode_of(term);
      const Asymptotics rest = (*this)(mode.rest);
      if (mentions(mode.time, variable_) && grows(mode.time)) {
        if (mentions(polynomial, variable_) || !dies_out(polynomial, mode.is_in_steps))
          give_up("it cannot tell that the terms of a `rootsum` die out");
        parts.push_back(times(rest, {depth_ + Laurent(term.coefficient, variable_, wide).about(0, 1).order}));
        continue;
      }
      if (mode.is_in_steps && mentions(mode.time, variable_)) give_up("a number of steps cannot vary");
      const ClosedForm start = regular((*this)(mode.time))[0];
      const ClosedForm integrand =
          closed::exp((mode.time - start) * last_variable(wide)) *
          (polynomial_of(roots.reduced(term.coefficient * derivative(monic, last_of(wide))), wide) / monic);
      Asymptotics own = Expander(wide, variable_, domain_, depth_)(integrand);
      for (ClosedForm& coefficient : own.terms) {
        if (!coefficient.is_rational()) give_up("the time in a `rootsum` is not rational");
        coefficient =
            closed::in_time(partial_fractions(coefficient.rational(), wide), start, mode.is_in_steps, wide);
      }
      parts.push_back(times(rest, own));
    }
    return total(parts);
  }

  bool dies_out(RationalFunction polynomial, bool is_in_steps) const {
    const FieldPointer& wide = wider(field_);
    const std::int64_t degree = degree_in(polynomial, last_of(wide));
    if (is_in_steps) {
      // This takes the left half-plane to the unit disc.
      const RationalFunction x = last_variable(wide);
      polynomial = substituted(polynomial, last_of(wide), (1 + x) / (1 - x)).rational() * (1 - x).pow(degree);
    }
    const Univariate coefficients = coefficients_of(polynomial, wide);
    return std::ssize(coefficients) == degree + 1 && is_hurwitz(coefficients, domain_);
  }

  /// By derivatives, which fail where the function is not smooth.
  Asymptotics by_taylor(ClosedForm value) const try {
    Asymptotics result;
    for (std::int64_t k = 1; k <= depth_; ++k) {
      result.terms.push_back(plain(substituted(value, variable_, 0)));
      if (k < depth_) value = derivative(value, variable_) / k;
    }
    return result;
  } catch (const DivisionByZero&) {
    give_up("two eigenvalues or two roots meet there");
  }

  Asymptotics of_kernel(const KernelPower& own) {
    using Head = Kernel::Head;
    const ClosedForm whole = form_of(own, field_);
    if (!mentions(whole, variable_)) return constant(whole);
    const std::vector<ClosedForm>& all = own->arguments;
    switch (own->head) {
      case Head::Sum: return (*this)(all[0]);
      case Head::Exp: return exponential((*this)(all[0]));
      case Head::Log: return logarithm((*this)(all[0]));
      case Head::Sqrt: return raised((*this)(all[0]), Rational(1, 2));
      case Head::Power: return power(all[0], all[1]);
      case Head::Cos:
      case Head::Sin: {
        const Asymptotics argument = stripped((*this)(all[0]));
        return argument.scale.empty() && argument.order < 0 && !argument.terms.empty()
                   ? Asymptotics()
                   : analytic(own->head, regular(argument));
      }
      case Head::RootSum: return root_sum(all[0].rational(), all[1]);
      case Head::GreatestRoot:
      case Head::Zero: return by_taylor(whole);
      case Head::Abs: return extreme({all[0], -all[0]}, true);
      case Head::Min:
      case Head::Max: return extreme(all, own->head == Head::Max);
      case Head::Compare: {
        const Asymptotics gap = stripped((*this)(all[0] - all[1]));
        if (gap.terms.empty()) throw TooFewTerms();
        const int sign = sign_of(gap.terms[0], domain_.interior());
        if (sign == 0) give_up("it cannot tell whether a condition holds in the end");
        return constant(closed::compare(sign, 0, own->orders));
      }
      case Head::And:
      case Head::Or: {
        std::vector<ClosedForm> parts;
        for (const ClosedForm& part : all) parts.push_back((*this)(part)[0]);
        return constant(closed::junction(own->head, parts));
      }
      case Head::Cases: give_up("it is an answer by cases");
      default: give_up("it holds a function of whole numbers");
    }
  }

  Asymptotics extreme(const std::vector<ClosedForm>& values, bool is_greatest) {
    ClosedForm best = values[0];
    for (const ClosedForm& value : std::span(values).subspan(1)) {
      const int sign = last_sign(value - best);
      if (sign == 0) {
        std::vector<ClosedForm> limits;
        for (const ClosedForm& own : values) limits.push_back(regular((*this)(own))[0]);
        return {0, {closed::extreme(std::move(limits), is_greatest)}};
      }
      if ((sign > 0) == is_greatest) best = value;
    }
    return (*this)(best);
  }

  FieldPointer field_;
  FactorId variable_;
  const Domain& domain_;
  std::int64_t depth_;  ///< How many terms each rational function gets.
  std::map<std::shared_ptr<const Kernel>, Asymptotics> kernels_;
};

/// Calls `read(expander, expansion, q)` with more and more terms, until it no longer throws TooFewTerms. The
/// expansion is in the q-th root of the variable.
template <class Read>
auto with_enough_terms(ClosedForm value, FactorId variable, std::int64_t depth, const Domain& others,
                       const Read& read) {
  constexpr std::int64_t kMostExtraTerms = 128;
  constexpr std::int64_t kHighestRoot = 12;
  const FieldPointer field = value.field();
  for (std::int64_t extra = 0, root = 1; extra <= kMostExtraTerms;) {
    try {
      Expander expander(field, variable, others, depth * root + extra);
      return read(expander, expander(value), root);
    } catch (const TooFewTerms&) {
      extra = std::max<std::int64_t>(1, 2 * extra);
    } catch (const Ramified& fraction) {
      if (fraction.degree > kHighestRoot / root) give_up("it needs too high a root of the variable");
      root *= fraction.degree;
      value = substituted(value, variable, RationalFunction::variable(field, variable).pow(fraction.degree));
    }
  }
  throw NoValue("this has no limit that mkc can find", "it may oscillate for ever");
}

}  // namespace

Ending ending_of(const ClosedForm& value, const Approach& approach, const Domain& others) {
  const auto& [field, variable, point, side] = approach;
  const RationalFunction e = RationalFunction::variable(field, variable);
  const auto read = [&](const Expander& expander, Asymptotics found, std::int64_t /*root*/) -> Ending {
    if (expander.trend(found.scale) < 0) return {};
    if (!found.scale.empty() && expander.trend(found.scale) == 0)
      give_up("it cannot tell whether an exponential grows");
    if (found.scale.empty() && found.end() > 1)
      found.terms.resize(std::max<std::int64_t>(1 - found.order, 0));
    // The constant term is wanted whether it is 0 or not.
    std::optional<ClosedForm> constant;
    if (found.scale.empty() && found.end() > 0) constant = found.order > 0 ? 0 : found.terms.back();
    if (constant && !found.terms.empty()) found.terms.pop_back();
    found = expander.stripped(std::move(found));
    if (found.terms.empty() && !constant) throw TooFewTerms();
    Ending ending{found.terms.empty() ? expander.plain(*constant) : found.terms[0], !found.terms.empty()};
    if (!mentions(ending.value, approach.variable)) return ending;
    // What is left is a function of log(e), which falls without bound.
    const ClosedForm logarithm = closed::log(e);
    const ClosedForm inner = ending.value.mapped(
        approach.field, [](const RationalFunction& own) { return own; },
        [&](const KernelPower& own) {
          const ClosedForm whole = form_of(own, approach.field);
          if (whole != logarithm && mentions(whole, approach.variable)) give_up("it nests logarithms");
          return whole == logarithm ? ClosedForm(e) : whole;
        });
    const Ending slower = ending_of(inner, {approach.field, approach.variable, {}, -1}, others);
    if (ending.is_infinite && slower.value.is_zero()) give_up("it nests logarithms");
    return {slower.value, slower.is_infinite || ending.is_infinite};
  };
  if (!mentions(value, variable)) return {value};
  return with_enough_terms(substituted(value, variable, point ? *point + side * e : side / e), variable, 1,
                           others, read);
}

std::vector<ClosedForm> series_of(const ClosedForm& value, FactorId variable, std::int64_t highest,
                                  const Domain& others) {
  if (!mentions(value, variable)) return std::vector(highest < 0 || value.is_zero() ? 0 : 1, value);
  const ClosedForm e = RationalFunction::variable(value.field(), variable);
  const auto read = [&](const Expander& expander, const Asymptotics& found, std::int64_t root) {
    if (!found.scale.empty()) give_up("it has no series in powers");
    if (found.end() <= highest * root) throw TooFewTerms();
    std::vector<ClosedForm> terms;
    for (std::int64_t k = found.order; k <= highest * root; ++k) {
      const ClosedForm term = expander.plain(found[k]);
      if (root > 1 && mentions(term, variable)) give_up("it has both roots and logarithms");
      if (!term.is_zero()) terms.push_back(term * closed::power(e, Rational(k, root)));
    }
    return terms;
  };
  return with_enough_terms(value, variable, std::max<std::int64_t>(highest, 0) + 1, others, read);
}

}  // namespace mkc
