#pragma once

#include <array>
#include <memory>
#include <optional>
#include <vector>

#include "runtime/algebra/calculus.h"
#include "runtime/algebra/constraint.h"

namespace mkc {

class SignProver;

/// The values of the parameters at which some functions, the weights of a chain, are all positive, and
/// which meet what is assumed. Nothing else is known of a parameter, so every sign of a formula comes from
/// here.
///
/// What it says is proved. It works only when asked, and within an allowance, past which it says "unknown".
/// Within that it is exact for variables that share no weight with another.
class Domain {
 public:
  enum class Place : std::uint8_t { Inside, Edge, Outside };

  explicit Domain(std::vector<RationalFunction> positive = {}) : positive_(std::move(positive)) {}

  /// Parameters that are times. They are not negative, and in discrete time they are whole.
  struct Times {
    bool operator==(const Times&) const = default;

    std::vector<RationalFunction> variables;
    bool are_whole = false;
  };
  Domain with_times(Times times) const;
  const Times& times() const { return times_; }
  bool is_time(const RationalFunction& value) const;
  /// The part where the times are positive. What is continuous has the same weak sign there as on the whole.
  const Domain& interior() const;

  const std::vector<RationalFunction>& conditions() const { return positive_; }
  /// The part where `positive` are so too.
  Domain narrowed(std::vector<RationalFunction> positive) const;

  /// What is assumed, unless it just says that a function is positive, and so is among the conditions.
  const std::vector<Constraint>& assumptions() const { return assumptions_; }
  Domain assuming(const Constraint& assumption) const;
  /// The points whose images lie in the domain. Variable i has the image `images[i]`, and a time itself.
  Domain composed(std::span<const RationalFunction> images) const;
  /// Without all that it says of `variable`.
  Domain without(FactorId variable) const;

  /// Whether it is proved that no point meets `constraint`. This may ask Z3.
  bool excludes(const Constraint& constraint) const;
  /// True only where that is proved. Its allowance is a few milliseconds' work, so every run can ask.
  bool is_empty() const;
  /// 1 or -1 if `value` is proved to have that sign on the whole domain. Else 0.
  int sign(const RationalFunction& value) const;
  /// The same, but `value` may be 0 in places.
  int weak_sign(const RationalFunction& value) const;
  /// Some points inside, the same on every run. If the domain is narrow, it may find none.
  const std::vector<std::vector<Rational>>& samples(const FieldPointer& field) const;
  /// On the edge, no condition is negative, but one is 0 or has a pole.
  Place place_of(RationalPoint& point) const;

  /// The values of the other variables at which `approach` ends inside the domain, but for a set without
  /// interior. It lasts until the next call for the same side.
  const Domain& along(const Approach& approach) const;

 private:
  SignProver& prover(std::uint64_t allowance) const;
  /// All that Z3 is told of the domain.
  const Constraint& essentials() const;
  /// From the conditions alone.
  int sign_by_bounds(const RationalFunction& value) const;
  /// The one sign that `value` has at the samples and that Z3 proves, or 0.
  int sign_by_solver(const RationalFunction& value, bool is_weak) const;

  std::vector<RationalFunction> positive_;
  std::vector<Constraint> assumptions_;
  Times times_;
  mutable std::shared_ptr<const Domain> interior_;
  mutable std::optional<std::vector<std::vector<Rational>>> samples_;
  mutable std::optional<Constraint> essentials_;
  mutable std::shared_ptr<SignProver> prover_;
  mutable std::uint64_t allowance_ = 0;  ///< That which `prover_` was given.
  mutable std::array<std::pair<Approach, std::shared_ptr<const Domain>>, 2> latest_approaches_;
};

}  // namespace mkc
