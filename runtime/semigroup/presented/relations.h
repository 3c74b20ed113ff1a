#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "runtime/semigroup/presentation.h"

namespace mkc {

inline constexpr Letter kNoLetter = UINT32_MAX;

using Relation = std::pair<Word, Word>;

inline bool shortlex_less(const Word& a, const Word& b) {
  return a.size() != b.size() ? a.size() < b.size() : a < b;
}

/// The number of letters on all sides of all relations.
std::uint64_t total_length(const Presentation& presentation);

/// The length of the shortest word of which both sides are powers, or 0. The first side is the longer.
std::size_t common_period(const Relation& relation);

/// For each letter a, a letter b such that ab = 1 and ba = 1 are relations, or kNoLetter.
std::vector<Letter> inverse_letters(const Presentation& presentation);

/// Finds what can take part in rewriting a word over given letters.
///
/// Sending every other letter to a zero respects the relations, so that part alone decides which of those
/// words are equal.
class Reach {
 public:
  struct Part {
    std::vector<Letter> letters;         ///< The given ones come first.
    std::vector<std::size_t> relations;  ///< Those with a side over `letters` that is free of the zero.
    bool has_zero = false;
  };

  explicit Reach(const Presentation& presentation);

  Part from(std::span<const Letter> letters) const;

 private:
  const Presentation& presentation_;
  /// Relation r has the sides 2r and 2r + 1. A side that holds the zero counts as the zero alone.
  std::vector<std::vector<Letter>> letters_of_side_;
  std::vector<std::vector<std::size_t>> sides_with_letter_;
};

/// A presentation of the same S, without what its generators cannot reach. Short relations come first, each
/// has its greater side first, and a letter is followed by its inverse.
Presentation relevant_part(const Presentation& presentation);

}  // namespace mkc
