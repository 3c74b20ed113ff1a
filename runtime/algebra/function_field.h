#pragma once

#include <compare>
#include <cstdint>
#include <deque>
#include <map>
#include <memory>
#include <string>
#include <unordered_map>
#include <vector>

#include "runtime/algebra/polynomial.h"
#include "runtime/support/id.h"

namespace mkc {

using FactorId = Id<struct FactorTag>;

struct Power {
  FactorId factor;
  std::int64_t exponent;

  auto operator<=>(const Power&) const = default;
};

/// Sorted by factor, with no exponent 0.
using Powers = std::vector<Power>;

struct PowersHash {
  std::size_t operator()(const Powers& powers) const;
};

/// Q(x_1, ..., x_n), with a number for each irreducible polynomial met so far. Variable i is factor i.
class FunctionField {
 public:
  FunctionField(std::vector<std::string> variables, Budget& budget);

  const RingPointer& ring() const { return ring_; }
  const std::vector<std::string>& variables() const { return ring_->variables(); }
  bool is_variable(FactorId factor) const { return factor < variables().size(); }
  const Polynomial& factor(FactorId factor);
  std::uint64_t fingerprint_of(FactorId factor);

  /// The factorisation of a polynomial whose content is 1. Each polynomial is factored once.
  const Powers& factorise(const Polynomial& polynomial);

  /// The number of a polynomial that is known to be irreducible, and whose content is 1.
  FactorId enter(const Polynomial& irreducible);

  /// The field with one more variable, the last, as a transform or a sum over roots needs one.
  friend const std::shared_ptr<FunctionField>& wider(const std::shared_ptr<FunctionField>& field);
  /// The field from which `wider` made this one, or null.
  std::shared_ptr<FunctionField> narrower() const { return narrower_.lock(); }

  /// The product of `powers`, multiplied out. Exponents must be positive.
  Polynomial expand(const Powers& powers);

 private:
  Polynomial without_first_factors(Polynomial polynomial, Powers& removed) const;

  Polynomial multiplied_out(const Powers& powers);

  RingPointer ring_;
  std::deque<Polynomial> factors_;
  std::unordered_map<FactorId, std::uint64_t> fingerprints_;
  std::unordered_map<Polynomial, Powers, PolynomialHash> factorisations_;
  /// Of recent long products, which tend to come again.
  std::unordered_map<Powers, Polynomial, PowersHash> expansions_;
  double expansion_words_ = 0;
  std::shared_ptr<FunctionField> wider_;
  std::weak_ptr<FunctionField> narrower_;
};

using FieldPointer = std::shared_ptr<FunctionField>;

}  // namespace mkc
