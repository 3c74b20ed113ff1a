#pragma once

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "runtime/sequence/notation.h"

namespace mkc {

/// The values at the sizes `first`, `first + step`, and so on.
struct Sequence {
  std::int64_t size_at(std::size_t i) const { return first + step * static_cast<std::int64_t>(i); }

  std::int64_t first = 0;
  std::int64_t step = 1;
  std::vector<RationalFunction> values;
};

/// A sequence with a name, given by its first values and a formula for each later one.
struct Recurrence {
  std::string name;
  Sequence initial;
  PartId next;  ///< In n, and in calls of the name at lower sizes.
};

/// A formula in n, which may call recurrences.
struct Law {
  PartId formula;
  std::vector<Recurrence> recurrences;
  std::vector<std::int64_t> fitted;  ///< The sizes that fixed it.
  /// If it depends on the parity of n, the formula for even n and that for odd n.
  std::optional<std::array<PartId, 2>> cases;
};

/// Evaluates a law as it is written, so that what is checked is what is printed.
class LawValues {
 public:
  LawValues(Notation& notation, Law law) : notation_(notation), law_(std::move(law)) {}

  /// Returns nullopt where the formula has no value.
  std::optional<RationalFunction> operator()(std::int64_t n);

 private:
  RationalFunction evaluate(PartId id, std::int64_t n);
  RationalFunction power(const RationalFunction& base, std::int64_t exponent) const;
  RationalFunction call(const FormulaPart& part, std::int64_t n);
  std::int64_t integer(PartId id, std::int64_t n);

  Notation& notation_;
  Law law_;  ///< Its recurrences keep the values that were found.
};

/// The simplest law for the end of `sequence` that `accepts` takes. The last three values, or more, play no
/// part in its fit. `bases` are the numbers whose n-th powers are likely in a quotient. The sequence grows by
/// one value between calls, and each call tries only what the earlier ones could not.
std::optional<Law> find_law(Notation& notation, const Sequence& sequence,
                            std::span<const RationalFunction> bases,
                            const std::function<bool(const Law&)>& accepts);

}  // namespace mkc
