#pragma once

#include <optional>
#include <stdexcept>
#include <utility>
#include <vector>

#include "runtime/semigroup/semigroup.h"
#include "runtime/support/budget.h"

namespace mkc {

/// A monoid presentation, and the letters of it whose non-empty products are the semigroup S.
///
/// The other letters are formal inverses, the zero, and generators of probability 0. The relations that make
/// a letter an inverse or a zero are among `relations`.
struct Presentation {
  Letter letters = 0;
  std::vector<std::pair<Word, Word>> relations;  ///< The empty word is 1.
  std::vector<Letter> generators;                ///< Letter i of S is `generators[i]`.
  std::optional<Letter> zero;
};

/// A proof that S is infinite. The message is a clause that gives the reason.
class InfiniteSemigroup : public std::runtime_error {
 public:
  InfiniteSemigroup(const char* reason, Word witness)
      : std::runtime_error(reason), witness_(std::move(witness)) {}

  /// A word in the letters of S whose powers are all different. It is empty in the rare case that the proof
  /// rests on formal inverses and no short word is seen to have such powers.
  const Word& witness() const { return witness_; }

 private:
  Word witness_;
};

/// Enumerates S. Throws InfiniteSemigroup, or LimitReached where S is too large or stays undecided.
///
/// Limit::Elements bounds the nodes held on the way, which can be many more than S has elements. With more
/// than 16 letters a node counts as more than one.
Semigroup enumerate(const Presentation& presentation, Budget& budget);

}  // namespace mkc
