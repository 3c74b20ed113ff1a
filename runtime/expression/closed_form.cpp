#include "runtime/expression/closed_form.h"

#include <algorithm>
#include <unordered_map>

#include "runtime/algebra/one_variable.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/substitution.h"
#include "runtime/support/hash.h"

namespace mkc {
namespace {

using Head = Kernel::Head;

std::uint64_t hash_of(const std::vector<KernelPower>& kernels) {
  std::uint64_t hash = 0;
  for (const KernelPower& power : kernels)
    hash = hash_combine(hash_combine(hash, power->hash), power.exponent);
  return hash;
}

bool are_alike(const ClosedTerm& a, const ClosedTerm& b) {
  return std::ranges::equal(a.kernels, b.kernels, [](const KernelPower& x, const KernelPower& y) {
    return x.exponent == y.exponent && *x.kernel == *y.kernel;
  });
}

bool is_wave(const Kernel& kernel) {
  return kernel.head == Head::Cos || kernel.head == Head::Sin;
}

bool is_surd(const Kernel& kernel) {
  return kernel.head == Head::Sqrt && kernel.arguments[0].is_number() &&
         kernel.arguments[0].rational().coefficient().sign() > 0;
}

/// Whether a term may hold only one of the two.
bool must_join(const Kernel& a, const Kernel& b) {
  if (a.head != b.head) return is_wave(a) && is_wave(b);
  return a.head == Head::Exp || is_wave(a) || (is_surd(a) && is_surd(b)) ||
         (a.head == Head::Power && a.arguments[1] == b.arguments[1]) || a == b;
}

ClosedForm product_of_waves(const Kernel& a, const Kernel& b) {
  if (a.head == Head::Cos && b.head == Head::Sin) return product_of_waves(b, a);
  const ClosedForm up = a.arguments[0] + b.arguments[0];
  const ClosedForm down = a.arguments[0] - b.arguments[0];
  if (a.head != b.head) return (closed::sin(down) + closed::sin(up)) / 2;
  return (closed::cos(down) + closed::cos(up) * (a.head == Head::Cos ? 1 : -1)) / 2;
}

ClosedForm joined_kernels(const KernelPower& a, const KernelPower& b, const FieldPointer& field) {
  if (is_wave(*a.kernel)) return product_of_waves(*a.kernel, *b.kernel);
  if (a->is_condition()) return form_of(a, field);
  switch (a->head) {
    case Head::Exp: return closed::exp(a->arguments[0] + b->arguments[0]);
    case Head::Power: return closed::power(a->arguments[0] * b->arguments[0], a->arguments[1]);
    case Head::Sqrt:
      return *a.kernel == *b.kernel ? a->arguments[0] : closed::sqrt(a->arguments[0] * b->arguments[0]);
    default: return a.exponent == -b.exponent ? 1 : form_of({a.kernel, a.exponent + b.exponent}, field);
  }
}

void add_product(const ClosedTerm& a, const ClosedTerm& b, const FieldPointer& field,
                 std::vector<ClosedTerm>& terms) {
  ClosedTerm product{a.coefficient * b.coefficient, a.kernels};
  std::vector<ClosedForm> joined;
  for (const KernelPower& power : b.kernels) {
    const auto partner = std::ranges::find_if(
        product.kernels, [&](const KernelPower& own) { return must_join(*own.kernel, *power.kernel); });
    if (partner == product.kernels.end()) {
      product.kernels.push_back(power);
    } else {
      joined.push_back(joined_kernels(*partner, power, field));
      product.kernels.erase(partner);
    }
  }
  std::ranges::stable_sort(product.kernels, {}, [](const KernelPower& power) { return power->hash; });
  if (joined.empty()) return terms.push_back(std::move(product));
  ClosedForm whole(field, {std::move(product)});
  for (const ClosedForm& factor : joined) whole = whole * factor;
  std::ranges::move(whole.terms(), std::back_inserter(terms));
}

ClosedForm inverse_kernel(const KernelPower& power, const FieldPointer& field) {
  const auto below = [&](const ClosedForm& value) {
    const ClosedForm sum = ClosedForm::of({Head::Sum, {value}}, field);
    return form_of({sum.terms()[0].kernels[0].kernel, -1}, field);
  };
  if (is_wave(*power.kernel) || power->is_condition()) return below(form_of(power, field));
  switch (power->head) {
    case Head::Exp: return closed::exp(-power->arguments[0]);
    case Head::Power: return closed::power(power->arguments[0].inverse(), power->arguments[1]);
    case Head::Sqrt: return form_of(power, field) * power->arguments[0].inverse();
    case Head::Sum:
      return power.exponent > 0 ? form_of({power.kernel, -1}, field)
                                : power->arguments[0].pow(-power.exponent);
    default: return form_of({power.kernel, -power.exponent}, field);
  }
}

/// The form with the other sign for one square root, if it has just one or two, and those are of numbers.
std::optional<ClosedForm> conjugate_of(const ClosedForm& value) {
  std::vector<ClosedTerm> terms = value.terms();
  if (terms.size() != 2) return {};
  for (const ClosedTerm& term : terms) {
    for (const KernelPower& power : term.kernels) {
      if (power->head != Head::Sqrt || !power->arguments[0].is_number()) return {};
    }
  }
  terms[1].coefficient = -terms[1].coefficient;
  return ClosedForm(value.field(), std::move(terms));
}

}  // namespace

bool Kernel::operator==(const Kernel& other) const {
  return this == &other || (hash == other.hash && head == other.head && orders == other.orders &&
                            arguments == other.arguments && number == other.number);
}

FieldPointer common_field(std::span<const ClosedForm> forms) {
  FieldPointer widest;
  for (const ClosedForm& form : forms) {
    if (form.field() && (!widest || form.field()->variables().size() > widest->variables().size()))
      widest = form.field();
  }
  return widest;
}

ClosedForm::ClosedForm(FieldPointer field, std::vector<ClosedTerm> terms) : field_(std::move(field)) {
  std::vector<std::pair<std::uint64_t, ClosedTerm*>> sorted;
  for (ClosedTerm& term : terms) sorted.emplace_back(hash_of(term.kernels), &term);
  std::ranges::stable_sort(sorted, {}, [](const auto& entry) { return entry.first; });
  std::vector<ClosedTerm> others;
  for (auto next = sorted.begin(); next != sorted.end();) {
    ClosedTerm& first = *next->second;
    std::vector<RationalFunction> alike;
    for (; next != sorted.end() && are_alike(first, *next->second); ++next)
      alike.push_back(std::move(next->second->coefficient));
    first.coefficient = mkc::sum(alike);
    if (first.kernels.empty()) {
      rational_ = rational_ + first.coefficient;
    } else if (!first.coefficient.is_zero()) {
      others.push_back(std::move(first));
    }
  }
  if (!others.empty()) others_ = std::make_shared<std::vector<ClosedTerm>>(std::move(others));
}

ClosedForm ClosedForm::of(Kernel kernel, FieldPointer field) {
  kernel.hash = hash_combine(static_cast<unsigned>(kernel.head), kernel.orders);
  for (ClosedForm& argument : kernel.arguments) {
    if (!kernel.binds()) argument = argument.in(field);
    kernel.hash = hash_combine(kernel.hash, argument.hash());
  }
  if (kernel.number) {
    for (const Rational& own : kernel.number->polynomial())
      kernel.hash = hash_combine(kernel.hash, own.hash());
    kernel.hash = hash_combine(kernel.hash, kernel.number->index());
  }
  return {std::move(field), {{1, {{std::make_shared<Kernel>(std::move(kernel))}}}}};
}

ClosedForm ClosedForm::in(const FieldPointer& field) const {
  if (field == field_ || !field) return *this;
  if (field_ && !is_rational()) {
    std::vector<ClosedForm> images;
    for (const RationalFunction& variable : variables_of(field)) images.emplace_back(variable);
    images.resize(field_->variables().size());
    return substituted(*this, images, field);
  }
  ClosedForm result = *this;
  result.field_ = field;
  result.rational_ = moved(rational_, field);
  return result;
}

std::vector<ClosedTerm> ClosedForm::terms() const {
  std::vector<ClosedTerm> all;
  if (!rational_.is_zero()) all.push_back({rational_});
  if (others_) all.insert(all.end(), others_->begin(), others_->end());
  return all;
}

const Kernel* ClosedForm::kernel() const {
  if (is_rational() || !rational_.is_zero() || others_->size() > 1) return nullptr;
  const auto& [coefficient, kernels] = others_->front();
  return coefficient == 1 && kernels.size() == 1 && kernels[0].exponent == 1 ? kernels[0].kernel.get()
                                                                             : nullptr;
}

std::uint64_t ClosedForm::hash() const {
  std::uint64_t hash = rational_.hash();
  for (std::size_t i = 0; others_ && i < others_->size(); ++i)
    hash = hash_combine(hash_combine(hash, (*others_)[i].coefficient.hash()), hash_of((*others_)[i].kernels));
  return hash;
}

bool operator==(const ClosedForm& a, const ClosedForm& b) {
  if (a.field_ && b.field_ && a.field_ != b.field_) return (a - b).is_zero();
  if (a.is_rational() != b.is_rational() || a.rational_ != b.rational_) return false;
  return a.others_ == b.others_ ||
         std::ranges::equal(*a.others_, *b.others_, [](const ClosedTerm& x, const ClosedTerm& y) {
           return are_alike(x, y) && x.coefficient == y.coefficient;
         });
}

ClosedForm ClosedForm::sum(std::span<const ClosedForm> terms) {
  const FieldPointer field = common_field(terms);
  std::vector<ClosedTerm> all;
  for (const ClosedForm& term : terms) std::ranges::move(term.in(field).terms(), std::back_inserter(all));
  if (field) field->ring()->budget().spend(Limit::Work, 300 * all.size(), "a closed form kept growing");
  return {field, std::move(all)};
}

ClosedForm operator*(const ClosedForm& a, const ClosedForm& b) {
  constexpr std::uint64_t kWorkOfATerm = 4'000;
  const FieldPointer field = common_field(std::array{a, b});
  const std::vector<ClosedTerm> left = a.in(field).terms();
  const std::vector<ClosedTerm> right = b.in(field).terms();
  if (field && !(a.is_rational() && b.is_rational())) {
    field->ring()->budget().spend(Limit::Work, kWorkOfATerm * left.size() * right.size(),
                                  "a closed form kept growing");
    field->ring()->budget().check(Limit::Terms, 10 * left.size() * right.size(),
                                  "a closed form kept growing");
  }
  std::vector<ClosedTerm> terms;
  for (const ClosedTerm& x : left) {
    for (const ClosedTerm& y : right) add_product(x, y, field, terms);
  }
  return {field, std::move(terms)};
}

ClosedForm ClosedForm::inverse() const {
  if (is_rational()) return ClosedForm(rational_.inverse()).in(field_);
  const std::vector<ClosedTerm> all = terms();
  if (all.size() == 1) {
    ClosedForm result = all[0].coefficient.inverse();
    for (const KernelPower& power : all[0].kernels) result = result * inverse_kernel(power, field_);
    return result;
  }
  if (const std::optional<ClosedForm> conjugate = conjugate_of(*this))
    return *conjugate / (*this * *conjugate);
  std::vector<RationalFunction> coefficients;
  for (const ClosedTerm& term : all) coefficients.push_back(term.coefficient);
  const RationalFunction scale =
      (common_factor(coefficients) * all[0].coefficient.coefficient().sign()).inverse();
  return inverse_kernel(of({Head::Sum, {*this * scale}}, field_).terms()[0].kernels[0], field_) * scale;
}

ClosedForm operator/(const ClosedForm& a, const ClosedForm& b) {
  const std::vector<ClosedTerm> above = a.terms();
  const std::vector<ClosedTerm> below = b.terms();
  // A multiple of the divisor needs no fraction.
  if (above.size() == below.size() && below.size() > 1 && are_alike(above[0], below[0])) {
    const ClosedForm ratio = ClosedForm(above[0].coefficient) / below[0].coefficient;
    if (ratio * b == a) return ratio.in(common_field(std::array{a, b}));
  }
  return a * b.inverse();
}

ClosedForm ClosedForm::pow(std::int64_t exponent) const {
  if (is_rational()) return ClosedForm(rational_.pow(exponent)).in(field_);
  if (exponent < 0) return inverse().pow(-exponent);
  if (exponent <= 1) return exponent == 1 ? *this : ClosedForm(1).in(field_);
  const ClosedForm half = pow(exponent / 2);
  return exponent % 2 == 0 ? half * half : half * half * *this;
}

ClosedForm ClosedForm::mapped(const FieldPointer& field,
                              const std::function<ClosedForm(const RationalFunction&)>& rational,
                              const std::function<ClosedForm(const KernelPower&)>& image) const {
  std::vector<ClosedForm> parts{ClosedForm(field, {})};
  std::unordered_map<const Kernel*, ClosedForm> images;
  for (const ClosedTerm& term : terms()) {
    ClosedForm& product = parts.emplace_back(rational(term.coefficient));
    for (const KernelPower& power : term.kernels) {
      const auto [entry, is_new] = images.try_emplace(power.kernel.get());
      if (is_new) entry->second = image({power.kernel});
      product = product * entry->second.pow(power.exponent);
    }
  }
  return sum(parts);
}

bool ClosedForm::has_kernel(const std::function<bool(const Kernel&)>& test) const {
  const auto has_one = [&](const KernelPower& power) {
    return test(*power.kernel) ||
           std::ranges::any_of(power->arguments, [&](const ClosedForm& own) { return own.has_kernel(test); });
  };
  return others_ && std::ranges::any_of(*others_, [&](const ClosedTerm& term) {
           return std::ranges::any_of(term.kernels, has_one);
         });
}

}  // namespace mkc
