#include "runtime/expression/signs.h"

#include <algorithm>
#include <map>

#include "runtime/expression/functions.h"
#include "runtime/expression/spelled.h"
#include "runtime/expression/substitution.h"

namespace mkc {
namespace {

constexpr std::int64_t kMostBitsForASign = 1 << 14;

/// The form without one kernel of one of its terms.
ClosedForm without(ClosedTerm term, std::size_t place, const FieldPointer& field) {
  term.kernels.erase(term.kernels.begin() + static_cast<std::ptrdiff_t>(place));
  return {field, {std::move(term)}};
}

/// `value` as a + b times the first kernel that passes `test`, which must have the exponent 1 wherever it is.
struct Split {
  KernelPower kernel;
  ClosedForm a;
  ClosedForm b;
};
std::optional<Split> split_by(const ClosedForm& value, const std::function<bool(const Kernel&)>& test) {
  std::optional<KernelPower> chosen;
  std::array<std::vector<ClosedForm>, 2> parts;
  for (const ClosedTerm& term : value.terms()) {
    const auto own = std::ranges::find_if(term.kernels, [&](const KernelPower& power) {
      return power.exponent == 1 && (chosen ? *power.kernel == *chosen->kernel : test(*power.kernel));
    });
    if (own != term.kernels.end()) chosen = *own;
    own == term.kernels.end() ? parts[0].push_back({value.field(), {term}})
                              : parts[1].push_back(without(term, own - term.kernels.begin(), value.field()));
  }
  if (!chosen) return {};
  return Split{*chosen, ClosedForm::sum(parts[0]), ClosedForm::sum(parts[1])};
}

class Signer {
 public:
  Signer(const Domain& domain, bool is_weak) : domain_(domain), is_weak_(is_weak) {}

  int operator()(const ClosedForm& value) const {
    if (value.is_rational())
      return is_weak_ ? domain_.weak_sign(value.rational()) : domain_.sign(value.rational());
    if (!has_parameter(value)) {
      const Enclosure found = enclosure_of(value, {}, 1, kMostBitsForASign);
      if (found.kind == Enclosure::Kind::Finite) return found.ball.sign();
    }
    const std::vector<ClosedTerm> terms = value.terms();
    int common = 0;
    bool is_strict = is_weak_;
    for (const ClosedTerm& term : terms) {
      const int strict = of_term(term);
      const int own = strict != 0 || is_weak_ ? strict : Signer(domain_, true).of_term(term);
      is_strict |= strict != 0;
      if (own == 0 || std::exchange(common, own) == -own) return of_mixed(value, terms);
    }
    return is_strict ? common : 0;
  }

 private:
  int of_term(const ClosedTerm& term) const {
    int sign = (*this)(term.coefficient);
    for (const KernelPower& power : term.kernels) {
      const int own = sign == 0 ? 0 : of_kernel(*power.kernel);
      sign *= power.exponent % 2 != 0 ? own : is_weak_ || own != 0 ? 1 : 0;
    }
    return sign;
  }

  int of_kernel(const Kernel& kernel) const {
    using Head = Kernel::Head;
    if (kernel.is_condition()) return is_weak_ ? 1 : 0;
    const auto is_positive = [&](const ClosedForm& argument) { return (*this)(argument) > 0; };
    const auto is_negative = [&](const ClosedForm& argument) { return (*this)(argument) < 0; };
    const std::vector<ClosedForm>& all = kernel.arguments;
    switch (kernel.head) {
      case Head::Number: return kernel.number->enclosure(Ball::kLeastBits).sign();
      case Head::Exp:
        return all[0].has_kernel([&](const Kernel& own) { return may_be_imaginary(own); }) ? 0 : 1;
      case Head::Zero:
      case Head::Factorial: return 1;
      case Head::Sqrt:
      case Head::Power: return is_positive(all[0]) ? 1 : 0;
      case Head::Sum: return (*this)(all[0]);
      case Head::Log: return (*this)(all[0] - 1);
      case Head::Abs: return is_weak_ || (*this)(all[0]) != 0 ? 1 : 0;
      case Head::Max:
        return std::ranges::any_of(all, is_positive) ? 1 : std::ranges::all_of(all, is_negative) ? -1 : 0;
      case Head::Min:
        return std::ranges::any_of(all, is_negative) ? -1 : std::ranges::all_of(all, is_positive) ? 1 : 0;
      default: return 0;
    }
  }

  bool may_be_imaginary(const Kernel& kernel) const {
    return kernel.head == Kernel::Head::Sqrt && Signer(domain_, true)(kernel.arguments[0]) <= 0;
  }

  /// Of terms whose signs differ or are not known.
  int of_mixed(const ClosedForm& value, const std::vector<ClosedTerm>& terms) const {
    using Head = Kernel::Head;
    const auto has_head = [](Head head) {
      return [head](const Kernel& kernel) { return kernel.head == head; };
    };
    // The greater of a and b sqrt(c) wins. If c is negative, the real part is a, and the rule agrees.
    if (const std::optional<Split> root = split_by(value, has_head(Head::Sqrt))) {
      const auto is_doubtful = [&](const Kernel& own) { return may_be_imaginary(own); };
      if (root->a.has_kernel(is_doubtful) || root->b.has_kernel(is_doubtful)) return 0;
      const int a = (*this)(root->a);
      const int b = (*this)(root->b);
      if (a == b || root->a.is_zero()) return a;
      const int winner = (*this)(root->a * root->a - root->b * root->b * root->kernel->arguments[0]);
      return winner > 0 ? a : winner < 0 ? b : 0;
    }
    // A sum of logarithms has the sign of a product less 1. So has a difference of two exponentials.
    ClosedForm product = 1;
    for (const ClosedTerm& term : terms) {
      const std::optional<std::int64_t> times =
          term.coefficient.is_number() ? term.coefficient.coefficient().to_int64() : std::nullopt;
      constexpr std::int64_t kMostTimes = 16;
      if (!times || std::abs(*times) > kMostTimes || term.kernels.size() != 1 ||
          term.kernels[0]->head != Head::Log || term.kernels[0].exponent != 1)
        return terms.size() == 2 ? of_pair(terms, value.field()) : 0;
      product = product * term.kernels[0]->arguments[0].pow(*times);
    }
    return (*this)(product - 1);
  }

  /// Of a (1 - c g), where g is an exponential or a power.
  int of_pair(const std::vector<ClosedTerm>& terms, const FieldPointer& field) const {
    const int first = of_term(terms[0]);
    if (first == 0 || of_term(terms[1]) != -first) return 0;
    const std::vector<ClosedTerm> ratio =
        (-ClosedForm(field, {terms[1]}) / ClosedForm(field, {terms[0]})).terms();
    if (ratio.size() != 1 || ratio[0].kernels.size() != 1) return 0;
    const Kernel& growth = *ratio[0].kernels[0].kernel;
    if (growth.head != Kernel::Head::Exp && growth.head != Kernel::Head::Power) return 0;
    const ClosedForm exponent = growth.head == Kernel::Head::Exp
                                    ? growth.arguments[0]
                                    : (growth.arguments[0] - 1) * growth.arguments[1];
    if (ratio[0].coefficient == 1) return -first * (*this)(exponent);
    const int excess = (*this)(ratio[0].coefficient - 1);
    return Signer(domain_, true)(exponent) == excess ? -first * excess : 0;
  }

  const Domain& domain_;
  bool is_weak_;
};

class Simplifier {
 public:
  explicit Simplifier(const Domain& domain) : domain_(domain) {}

  ClosedForm operator()(const ClosedForm& value) const {
    if (value.is_rational()) return value;
    // Taken one by one, the parts of a quotient in one root would each become a root of their own.
    const auto is_other = [](const Kernel& own) {
      return own.head != Kernel::Head::Number && own.head != Kernel::Head::Sum;
    };
    if (!value.has_kernel(is_other) && !has_parameter(value)) return as_one_number(value);
    const ClosedForm result = value.mapped(
        value.field(), [](const RationalFunction& own) { return own; },
        [&](const KernelPower& power) { return kernel(power, value.field()); });
    return as_one_number(with_root_sums_merged(at_fixed_times(result)));
  }

 private:
  ClosedForm kernel(const KernelPower& power, const FieldPointer& field) const {
    using Head = Kernel::Head;
    if (power->binds()) {
      const RationalFunction& polynomial = power->arguments[0].rational();
      if (const std::optional<ClosedForm> plain =
              power->head == Head::RootSum ? over_eigenvalues(*power.kernel, wider(field)) : std::nullopt)
        return (*this)(*plain);
      const bool is_real_pair = power->head == Head::RootSum &&
                                degree_in(polynomial, last_of(wider(field))) == 2 &&
                                domain_.weak_sign(closed::discriminant(polynomial, wider(field))) > 0;
      return is_real_pair ? (*this)(closed::sum_over_pair(polynomial, power->arguments[1], wider(field)))
                          : form_of(power, field);
    }
    std::vector<ClosedForm> arguments;
    for (const ClosedForm& argument : power->arguments) arguments.push_back((*this)(argument));
    if (power->head == Head::Sqrt && arguments[0].is_rational()) return square_root(arguments[0]);
    if (power->head == Head::Compare) return comparison(arguments[0], arguments[1], power->orders);
    if (power->head == Head::Min || power->head == Head::Max)
      return extreme(arguments, power->head == Head::Max);
    if (power->head == Head::Abs) {
      if (const int sign = weak_sign_of(arguments[0], domain_); sign != 0) return arguments[0] * sign;
    }
    if (power->head == Head::Log && weak_sign_of(arguments[0], domain_) < 0)
      throw NoValue("this takes the logarithm of what is not positive");
    if (power->head == Head::Binomial && arguments[1].is_number() && domain_.times().are_whole &&
        arguments[0].is_rational() && domain_.is_time(arguments[0].rational())) {
      const Rational& k = arguments[1].rational().coefficient();
      if (constexpr std::int64_t kFew = 100; k >= 0 && k < kFew)
        return closed::choose(arguments[0], *k.to_int64());
    }
    return closed::applied(*power.kernel, std::move(arguments), field);
  }

  /// A sum of exp((a x + b) t), or of (a x + b)^t, becomes one over the roots a x + b.
  std::optional<ClosedForm> over_eigenvalues(const Kernel& sum, const FieldPointer& wide) const {
    const RationalFunction x = last_variable(wide);
    std::optional<ClosedForm> shared;
    for (const ClosedTerm& term : sum.arguments[1].terms()) {
      for (const KernelPower& own : term.kernels) {
        if (domain_.times().variables.empty() || !mentions(form_of(own, wide), last_of(wide))) continue;
        const ClosedForm eigenvalue =
            own->head == Kernel::Head::Exp
                ? derivative(own->arguments[0], domain_.times().variables[0].powers()[0].factor)
            : own->head == Kernel::Head::Power ? own->arguments[0]
                                               : ClosedForm();
        if (shared.value_or(eigenvalue) != eigenvalue) return {};
        shared = eigenvalue;
      }
    }
    if (!shared || !shared->is_rational()) return {};
    const RationalFunction slope = derivative(shared->rational(), last_of(wide));
    if (mentions(slope, last_of(wide)) || *shared == x || domain_.sign(moved(slope, wide->narrower())) == 0)
      return {};
    const ClosedForm old = (x - (shared->rational() - slope * x)) / slope;
    return closed::root_sum(substituted(sum.arguments[0], last_of(wide), old).rational(),
                            substituted(sum.arguments[1], last_of(wide), old), wide);
  }

  ClosedForm square_root(const ClosedForm& radicand) const {
    RationalFunction outside = 1;
    for (const auto [factor, exponent] : Powers(radicand.rational().factored().powers())) {
      const std::int64_t half = (exponent - (exponent % 2 != 0 ? 1 : 0)) / 2;
      const RationalFunction own = RationalFunction::product_of(radicand.field(), {{factor, 1}}).pow(half);
      if (const int sign = domain_.weak_sign(own); sign != 0) outside = outside * own * sign;
    }
    const ClosedForm inside = radicand / outside.pow(2);
    if (inside.is_number() || domain_.weak_sign(inside.rational()) >= 0)
      return closed::sqrt(inside) * outside;
    return closed::sqrt(-inside) * closed::sqrt(ClosedForm(-1).in(radicand.field())) * outside;
  }

  ClosedForm extreme(const std::vector<ClosedForm>& values, bool is_greatest) const {
    std::vector<ClosedForm> kept;
    const auto beats = [&](const ClosedForm& a, const ClosedForm& b) {
      return weak_sign_of(is_greatest ? a - b : b - a, domain_) > 0;
    };
    for (const ClosedForm& value : values) {
      if (std::ranges::any_of(kept, [&](const ClosedForm& own) { return beats(own, value); })) continue;
      std::erase_if(kept, [&](const ClosedForm& own) { return beats(value, own); });
      kept.push_back(value);
    }
    return closed::extreme(std::move(kept), is_greatest);
  }

  ClosedForm comparison(const ClosedForm& left, const ClosedForm& right, unsigned orders) const {
    const ClosedForm gap = (*this)(left - right);
    unsigned possible = Kernel::kLess | Kernel::kEqual | Kernel::kGreater;
    if (const int weak = gap.is_zero() ? 0 : weak_sign_of(gap, domain_); weak != 0)
      possible =
          (weak < 0 ? Kernel::kLess : Kernel::kGreater) | (sign_of(gap, domain_) == 0 ? Kernel::kEqual : 0);
    if (gap.is_zero() || (possible & orders) == 0 || (possible & ~orders) == 0)
      return ((gap.is_zero() ? Kernel::kEqual : possible) & orders) != 0 ? 1 : 0;
    // t + 1 == 2 is t == 1.
    for (const RationalFunction& time : domain_.times().variables) {
      if (orders != Kernel::kEqual || !gap.is_rational()) break;
      const RationalFunction slope = derivative(gap.rational(), time.powers()[0].factor);
      const RationalFunction place = slope.is_zero() ? time : time - gap.rational() / slope;
      if (!place.is_number()) continue;
      if (place.coefficient() < 0 || (domain_.times().are_whole && !place.coefficient().is_integer()))
        return 0;
      return closed::compare(time, place, orders);
    }
    return closed::compare(left, right, orders);
  }

  /// (t == 2) f(t) is (t == 2) f(2).
  static ClosedForm at_fixed_times(const ClosedForm& value) {
    std::vector<ClosedForm> parts{ClosedForm(value.field(), {})};
    for (const ClosedTerm& term : value.terms()) {
      ClosedForm& part = parts.emplace_back(value.field(), std::vector{term});
      for (std::size_t i = 0; i < term.kernels.size(); ++i) {
        const Kernel& own = *term.kernels[i].kernel;
        if (own.orders != Kernel::kEqual || !own.arguments[1].is_number()) continue;
        const std::vector<ClosedForm> variables = closed_variables(value.field());
        const auto variable = std::ranges::find(variables, own.arguments[0]);
        if (variable == variables.end()) continue;
        part = form_of(term.kernels[i], value.field()) *
               substituted(without(term, i, value.field()), variable - variables.begin(), own.arguments[1]);
        break;
      }
    }
    return ClosedForm::sum(parts);
  }

  static ClosedForm with_root_sums_merged(const ClosedForm& value) {
    const FieldPointer& field = value.field();
    std::vector<ClosedForm> parts{ClosedForm(field, {})};
    std::map<FactorId, std::vector<std::pair<ClosedTerm, std::size_t>>> sums;
    const auto is_sum = [](const KernelPower& power) { return power->head == Kernel::Head::RootSum; };
    for (ClosedTerm& term : value.terms()) {
      const std::size_t place = std::ranges::find_if(term.kernels, is_sum) - term.kernels.begin();
      if (std::ranges::count_if(term.kernels, is_sum) != 1 || term.kernels[place].exponent != 1) {
        parts.push_back({field, {std::move(term)}});
      } else {
        sums[term.kernels[place]->arguments[0].rational().powers()[0].factor].emplace_back(term, place);
      }
    }
    for (const auto& [polynomial, alike] : sums) {
      std::vector<ClosedForm> bodies;
      for (const auto& [term, place] : alike) {
        if (alike.size() == 1) parts.push_back({field, {term}});
        if (alike.size() > 1)
          bodies.push_back(without(term, place, field) * term.kernels[place]->arguments[1]);
      }
      if (bodies.empty()) continue;
      parts.push_back(closed::root_sum(RationalFunction::product_of(wider(field), {{polynomial, 1}}),
                                       ClosedForm::sum(bodies), wider(field)));
    }
    return ClosedForm::sum(parts);
  }

  /// An algebraic number that is more than a sum of square roots becomes one root.
  static ClosedForm as_one_number(const ClosedForm& value) {
    const auto is_tangled = [](const Kernel& kernel) {
      return kernel.head == Kernel::Head::Number || kernel.head == Kernel::Head::Sum;
    };
    const bool is_one = value.kernel() != nullptr && value.kernel()->head == Kernel::Head::Number;
    if (is_one || !value.has_kernel(is_tangled) || has_parameter(value)) return value;
    const std::optional<Algebraic> number = algebraic_of(value);
    return number ? closed::number(*number, value.field()) : value;
  }

  const Domain& domain_;
};

/// `value` times the sums that it divides by.
ClosedForm cleared(ClosedForm value) {
  while (true) {
    std::optional<KernelPower> lowest;
    for (const ClosedTerm& term : value.terms()) {
      for (const KernelPower& power : term.kernels) {
        if (power->head == Kernel::Head::Sum && (!lowest || power.exponent < lowest->exponent))
          lowest = power;
      }
    }
    if (!lowest) return value;
    std::vector<ClosedForm> parts;
    for (const ClosedTerm& term : value.terms()) {
      const auto own = std::ranges::find_if(
          term.kernels, [&](const KernelPower& power) { return *power.kernel == *lowest->kernel; });
      const bool has_it = own != term.kernels.end();
      parts.push_back((has_it ? without(term, own - term.kernels.begin(), value.field())
                              : ClosedForm(value.field(), {term})) *
                      (*lowest)->arguments[0].pow((has_it ? own->exponent : 0) - lowest->exponent));
    }
    value = ClosedForm::sum(parts);
  }
}

}  // namespace

ClosedForm simplified(const ClosedForm& value, const Domain& domain) {
  return Simplifier(domain)(value);
}

int sign_of(const ClosedForm& value, const Domain& domain) {
  return Signer(domain, false)(value);
}

int weak_sign_of(const ClosedForm& value, const Domain& domain) {
  return Signer(domain, true)(value);
}

std::optional<bool> vanishes(const ClosedForm& value, const Domain& domain) {
  if (value.is_rational()) return value.is_zero();
  const ClosedForm plain = simplified(value, domain);
  if (plain.is_rational()) return plain.is_zero();
  const auto is_not_zero = [&](std::span<const Rational> point, std::int64_t most_bits) {
    const Enclosure found = enclosure_of(plain, point, 1, most_bits);
    return found.kind == Enclosure::Kind::Finite ? found.ball.sign() != 0
                                                 : found.kind == Enclosure::Kind::Infinite;
  };
  const std::vector<std::vector<Rational>> none(1);
  const auto& points = has_parameter(plain) ? domain.samples(plain.field()) : none;
  for (const std::int64_t most_bits : {std::int64_t{256}, kMostBitsForASign / 4}) {
    if (std::ranges::any_of(points, [&](const auto& point) { return is_not_zero(point, most_bits); }))
      return false;
    if (most_bits == 256 && simplified(cleared(plain), domain).is_zero()) return true;
  }
  if (const std::optional<Algebraic> number = has_parameter(plain) ? std::nullopt : algebraic_of(plain))
    return *number == Algebraic(0);
  // The samples miss all but the first few times.
  const std::vector<ClosedTerm> terms = plain.terms();
  const auto is_at_one_time = [&](const ClosedTerm& term) {
    return term.kernels.size() == 1 && term.kernels[0]->orders == Kernel::kEqual &&
           term.kernels[0]->arguments[1].is_number() && term.kernels[0]->arguments[0].is_rational() &&
           domain.is_time(term.kernels[0]->arguments[0].rational());
  };
  if (std::ranges::all_of(terms, is_at_one_time) || sign_of(plain, domain.interior()) != 0) return false;
  return {};
}

}  // namespace mkc
