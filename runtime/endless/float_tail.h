#pragma once

#include <memory>
#include <vector>

#include "runtime/algebra/one_variable.h"
#include "runtime/endless/endless_chain.h"
#include "runtime/endless/positive_matrices.h"
#include "runtime/expression/closed_form.h"

namespace mkc {

/// One tail of a problem with numbers for weights. The walk is killed at the rate `leak`.
struct TailInFloats {
  const Tail& tail() const { return problem.chain.tails[index]; }
  Mark mark(Vertex phase) const {
    return problem.phase_marks.empty() ? Mark::Open : problem.phase_marks[index][phase];
  }
  // These two come after the states of the core. A walk that is killed, or never leaves a tail, misses.
  Vertex goal() const { return problem.chain.core.size(); }
  Vertex miss() const { return goal() + 1; }
  RationalFunction level() const { return last_variable(wider(problem.chain.field)); }
  /// The bits to which a limit is followed. Both they and the bits left for roundings grow with `bits`.
  double limit_bits() const { return aim + (static_cast<double>(bits) - aim) / 4; }

  const EndlessProblem& problem;
  std::size_t index;
  Rational leak;
  std::int64_t bits;  ///< To work with.
  double aim;         ///< How many of those should be right.
};

/// What a stay in a tail earns.
struct Earning {
  Ball value;
  // A total with either of these diverges, and its value means nothing.
  bool rises = false;
  bool falls = false;
};

/// The stays of a walk in a tail, from each phase of level 1 until it leaves. Time is taken to be continuous.
/// What cannot happen is exactly 0. All may throw TooFewBits.
class FloatTail {
 public:
  FloatTail() = default;
  FloatTail(const FloatTail&) = delete;
  FloatTail& operator=(const FloatTail&) = delete;
  virtual ~FloatTail() = default;

  /// For each phase, the mean of T^`order`/`order`! on the stays that end in each state, where T is their
  /// length. So the order 0 gives chances. A phase from which T has no finite mean has no other.
  virtual std::vector<Sparse<Ball>> ends(std::uint64_t order) = 0;
  /// `reward` has a polynomial in the level for each phase.
  virtual std::vector<Earning> earnings(const std::vector<RationalFunction>& reward) = 0;
};

/// Throws NoValue unless `value` is a number.
inline const Rational& number_in(const RationalFunction& value) {
  if (!value.is_number()) throw NoValue("floats need a number for each weight and each reward");
  return value.coefficient();
}

/// For weights that are the same on all levels.
std::unique_ptr<FloatTail> repeating_in_floats(const TailInFloats& part);
/// For one open phase.
std::unique_ptr<FloatTail> birth_death_in_floats(const TailInFloats& part);

}  // namespace mkc
