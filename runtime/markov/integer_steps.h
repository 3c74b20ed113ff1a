#pragma once

#include "runtime/markov/steps.h"

namespace mkc {

/// The arithmetic of a chain that is scaled to integers, so that a step takes no gcd.
struct IntegerSteps {
  using Value = Rational;
  using Weight = Rational;
  using Sum = Rational;

  static void add_product(Sum& sum, const Value& value, const Weight& weight) {
    sum.add_product(value, weight);
  }
  static Value take(Sum& sum) { return std::exchange(sum, {}); }
};

/// Numbers as integers over one denominator.
struct Cleared {
  template <class Numbers, class Projection>
  Cleared(const Numbers& numbers, const Projection& number_of, std::uint64_t most_bits) {
    for (const auto& item : numbers) {
      const Rational own = number_of(item).denominator();
      denominator = denominator * own / gcd(denominator, own);
      if (denominator.bits() > most_bits) return;
    }
    for (const auto& item : numbers) numerators.push_back(number_of(item) * denominator);
  }

  std::vector<Rational> numerators;  ///< Empty if the denominator is too long.
  Rational denominator = 1;
};

}  // namespace mkc
