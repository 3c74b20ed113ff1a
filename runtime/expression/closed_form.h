#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <stdexcept>
#include <vector>

#include "runtime/algebra/algebraic.h"
#include "runtime/algebra/rational_function.h"

namespace mkc {

/// A closed form has no real value, or none that can be found or written. The message says why.
class NoValue : public std::runtime_error {
 public:
  explicit NoValue(const std::string& why, std::string advice = "")
      : std::runtime_error(why), hint(std::move(advice)) {}

  std::string hint;
};

struct Kernel;

struct KernelPower {
  const Kernel* operator->() const { return kernel.get(); }

  std::shared_ptr<const Kernel> kernel;
  std::int64_t exponent = 1;
};

/// A rational function times powers of kernels, which are sorted by their hashes.
struct ClosedTerm {
  RationalFunction coefficient;
  std::vector<KernelPower> kernels;
};

/// An exact value: a sum of unlike terms. A term has at most one `exp`, one power for each exponent, one
/// `cos` or `sin`, and no square of a square root, so most equal values have one form. `signs.h` settles the
/// rest.
///
/// A form in a wider field takes the other operand into that field. A condition is 0, 1 or one kernel.
class ClosedForm {
 public:
  ClosedForm() = default;
  // NOLINTBEGIN(google-explicit-constructor): each of these is a closed form.
  ClosedForm(RationalFunction value) : field_(value.field()), rational_(std::move(value)) {}
  ClosedForm(Rational value) : rational_(std::move(value)) {}
  ClosedForm(std::int64_t value) : rational_(value) {}
  // NOLINTEND(google-explicit-constructor)
  /// The terms must each be in normal form, but may be alike.
  ClosedForm(FieldPointer field, std::vector<ClosedTerm> terms);
  /// One kernel, as it is. Those that can be simplified are made in `functions.h`.
  static ClosedForm of(Kernel kernel, FieldPointer field);

  /// It may be null if nothing mentions a parameter. Work is charged to its budget.
  const FieldPointer& field() const { return field_; }
  /// The same value in `field`, which must have the variables that it mentions.
  ClosedForm in(const FieldPointer& field) const;

  bool is_rational() const { return others_ == nullptr; }
  bool is_number() const { return is_rational() && rational_.is_number(); }
  bool is_zero() const { return is_rational() && rational_.is_zero(); }
  /// The term without kernels.
  const RationalFunction& rational() const { return rational_; }
  /// All the terms, and that one first unless it is 0.
  std::vector<ClosedTerm> terms() const;
  /// Null unless the form is one kernel and no more.
  const Kernel* kernel() const;
  std::uint64_t hash() const;

  /// Throws DivisionByZero for the form 0. Another that is 0 in value is not noticed.
  ClosedForm inverse() const;
  ClosedForm pow(std::int64_t exponent) const;
  ClosedForm operator-() const { return *this * -1; }
  static ClosedForm sum(std::span<const ClosedForm> terms);
  friend ClosedForm operator+(const ClosedForm& a, const ClosedForm& b) { return sum(std::array{a, b}); }
  friend ClosedForm operator-(const ClosedForm& a, const ClosedForm& b) { return a + -b; }
  friend ClosedForm operator*(const ClosedForm& a, const ClosedForm& b);
  friend ClosedForm operator/(const ClosedForm& a, const ClosedForm& b);
  /// Whether the forms are the same.
  friend bool operator==(const ClosedForm& a, const ClosedForm& b);

  /// The form in `field` that has `rational(c)` for each coefficient, and `image(k)` for each kernel.
  ClosedForm mapped(const FieldPointer& field,
                    const std::function<ClosedForm(const RationalFunction&)>& rational,
                    const std::function<ClosedForm(const KernelPower&)>& image) const;
  /// Whether `test` holds of some kernel, at any depth.
  bool has_kernel(const std::function<bool(const Kernel&)>& test) const;

 private:
  FieldPointer field_;
  RationalFunction rational_;
  std::shared_ptr<const std::vector<ClosedTerm>> others_;
};

/// A part of a closed form that is not rational.
struct Kernel {
  /// Beside each stand its arguments, if it has more than one.
  enum class Head : std::uint8_t {
    Number,  ///< none
    Sqrt,
    Sum,  ///< Its exponent is always negative.
    Log,
    Abs,
    Min,  ///< values...
    Max,  ///< values...
    Factorial,
    Binomial,  ///< n, k
    Exp,
    Power,  ///< base, exponent
    Cos,
    Sin,
    // The arguments of these three lie in the wider field, whose last variable they bind.
    RootSum,       ///< an irreducible polynomial, what is summed over its roots
    GreatestRoot,  ///< Of a polynomial with parameters. No root may have a greater real part.
    Zero,          ///< Of a function that rises through 0 at some positive point.
    Infinity,      ///< none. It stands only in Cases.
    Cases,         ///< condition, then, else
    // These are conditions.
    Compare,  ///< left, right
    And,      ///< conditions...
    Or,       ///< conditions...
  };
  // A comparison holds if the order of its sides is among its `orders`.
  static constexpr unsigned kLess = 1;
  static constexpr unsigned kEqual = 2;
  static constexpr unsigned kGreater = 4;

  bool binds() const { return head >= Head::RootSum && head <= Head::Zero; }
  bool is_condition() const { return head >= Head::Compare; }
  bool operator==(const Kernel& other) const;

  Head head;
  std::vector<ClosedForm> arguments;
  unsigned orders = 0;
  std::optional<Algebraic> number;  ///< Of degree 3 or more.
  std::uint64_t hash = 0;
};

/// That of the widest among `forms`, or null.
FieldPointer common_field(std::span<const ClosedForm> forms);

/// One kernel of a form in `field`, with its exponent, as a form.
inline ClosedForm form_of(const KernelPower& power, const FieldPointer& field) {
  return {field, {{1, {power}}}};
}

/// The form without one kernel of one of its terms.
inline ClosedForm without(ClosedTerm term, std::size_t place, const FieldPointer& field) {
  term.kernels.erase(term.kernels.begin() + static_cast<std::ptrdiff_t>(place));
  return {field, {std::move(term)}};
}

}  // namespace mkc
