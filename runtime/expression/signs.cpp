#include "runtime/expression/signs.h"

#include <algorithm>
#include <array>

#include "runtime/expression/functions.h"
#include "runtime/expression/spelled.h"
#include "runtime/expression/substitution.h"

namespace mkc {
namespace {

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

}  // namespace

int sign_of(const ClosedForm& value, const Domain& domain) {
  return Signer(domain, false)(value);
}

int weak_sign_of(const ClosedForm& value, const Domain& domain) {
  return Signer(domain, true)(value);
}

}  // namespace mkc
