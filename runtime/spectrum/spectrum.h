#pragma once

#include <cstdint>
#include <vector>

#include "runtime/algebra/rational_function.h"
#include "runtime/graph/labelled_graph.h"
#include "runtime/support/hash.h"

namespace mkc {

/// A monic irreducible factor of a characteristic polynomial.
struct SpectralFactor {
  static SpectralFactor linear(const RationalFunction& eigenvalue, std::uint64_t multiplicity) {
    return {{-eigenvalue}, multiplicity};
  }

  std::size_t degree() const { return coefficients.size(); }
  /// For degree 1.
  RationalFunction eigenvalue() const { return -coefficients[0]; }

  std::vector<RationalFunction> coefficients;  ///< From the constant one up, without the leading 1.
  std::uint64_t multiplicity = 1;
  /// The sets of letters whose total probability is this eigenvalue, if it was found from the letters.
  std::vector<Word> letter_sets;
};

/// A characteristic polynomial, with each factor once.
class Spectrum {
 public:
  void add(SpectralFactor factor) {
    std::uint64_t hash = 0;
    for (const RationalFunction& coefficient : factor.coefficients)
      hash = hash_combine(hash, coefficient.hash());
    const auto fresh = static_cast<std::uint32_t>(factors_.size());
    const std::uint32_t place = index_.intern(hash, fresh, [&](std::uint32_t known) {
      return factors_[known].coefficients == factor.coefficients;
    });
    if (place == fresh) return factors_.push_back(std::move(factor));
    factors_[place].multiplicity += factor.multiplicity;
    for (Word& letters : factor.letter_sets) factors_[place].letter_sets.push_back(std::move(letters));
  }

  const std::vector<SpectralFactor>& factors() const { return factors_; }

 private:
  std::vector<SpectralFactor> factors_;
  IndexTable index_;
};

}  // namespace mkc
