#pragma once

#include <map>
#include <optional>
#include <span>
#include <vector>

#include "runtime/algebra/modular_point.h"
#include "runtime/sequence/law.h"
#include "runtime/support/random.h"

namespace mkc {

/// A quotient of two polynomials, in n and in known sequences such as r^n. Their coefficients are unknown.
struct ClosedShape {
  struct Monomial {
    int size_power;
    std::size_t known;  ///< Its place in `knowns`.
    int known_power;
  };

  /// All monomials up to these powers of n and of the one known sequence.
  static std::vector<Monomial> box(int size_power, int known_power);
  std::size_t unknowns() const { return above.size() + below.size() - 1; }

  std::vector<PartId> knowns;
  std::vector<Monomial> above;
  std::vector<Monomial> below;
};

/// A linear recurrence whose coefficients are polynomials in n.
struct RecurrenceShape {
  std::size_t unknowns() const { return (order + 1) * (degree + 1) + constant_terms - 1; }

  std::size_t order;
  std::size_t degree;
  std::size_t constant_terms;  ///< How many powers of n stand on the right-hand side.
};

/// The sum of `weights[j]` times the value j steps before n, and `constant`, is 0.
struct LinearRecurrence {
  std::vector<RationalFunction> weights;
  RationalFunction constant;
};

/// Fits shapes to the end of one sequence. A shape takes one value more than it has unknowns, and the last
/// `checks` values come after those.
class Fitting {
 public:
  Fitting(Notation& notation, Sequence sequence, std::size_t checks);

  Notation& notation() const { return notation_; }
  const Sequence& sequence() const { return sequence_; }
  /// The last `count` sizes before the checks.
  std::vector<std::int64_t> sizes_before_checks(std::size_t count) const;

  std::optional<PartId> operator()(const ClosedShape& shape);
  std::optional<LinearRecurrence> operator()(const RecurrenceShape& shape);

 private:
  struct Known {
    std::vector<RationalFunction> values;
    std::vector<std::uint64_t> residues;
    std::size_t first = 0;  ///< Before this place it has no value.
  };

  const Known& known(PartId formula);
  std::uint64_t times_power(std::uint64_t value, std::uint64_t base, std::size_t exponent) const;
  std::uint64_t size_residue(std::size_t i) const;

  Notation& notation_;
  Sequence sequence_;
  std::size_t checks_;
  ModularPoint at_{Random(1)};
  std::vector<std::uint64_t> residues_;
  std::map<PartId, Known> knowns_;
};

/// How many steps a sequence has taken at the size n. It is an integer at each of its sizes.
RationalFunction steps_at_size(const Notation& notation, const Sequence& sequence);

/// The shapes that are rational in n and in `known`, if there is one, with the fewest unknowns first.
std::vector<ClosedShape> closed_shapes(std::optional<PartId> known, int most_degree, int most_power);

/// A formula for a sequence that obeys `recurrence`, or whose reciprocal does. `terms` are many of its
/// values.
std::optional<PartId> closed_form(Notation& notation, const LinearRecurrence& recurrence,
                                  const Sequence& terms, bool is_reciprocal, std::span<const PartId> knowns);

}  // namespace mkc
