#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "runtime/semigroup/presented/effort.h"
#include "runtime/semigroup/presented/relations.h"
#include "runtime/semigroup/presented/rewriting_system.h"

namespace mkc {

/// Completes the relations to a confluent rewriting system, a little at a time.
class KnuthBendix {
 public:
  KnuthBendix(const Presentation& presentation, Effort& effort);

  bool is_confluent() const { return phase_ == Phase::Confluent; }
  /// Whether it has stopped for lack of room, which leaves the system unusable.
  bool is_stuck() const { return phase_ == Phase::Stuck; }
  /// True after each pass over the rules, which is a good time to look at them.
  bool advance();

  /// Its rules follow from the relations.
  const RewritingSystem& system() const { return system_; }

 private:
  enum class Phase : std::uint8_t { Search, Confirm, Confluent, Stuck };

  /// A rule's overlaps are resolved up to the length `bound`, with the rules numbered below `known`.
  struct History {
    std::uint64_t number = 0;
    std::uint64_t known = 0;
    std::size_t bound = 0;
  };

  void admit();
  void overlap(std::size_t index);
  void consider(Word& a, Word& b);
  void end_pass();

  Effort& effort_;
  RewritingSystem system_;
  std::vector<History> history_;  ///< For each rule.
  std::vector<Rule> pending_;
  Phase phase_ = Phase::Search;
  std::uint64_t numbered_ = 0;
  std::uint64_t cells_ = 0;  ///< The memory that the rules take, with the pending ones.
  std::size_t cursor_ = 0;   ///< The next rule of this pass.
  std::size_t bound_ = 2;    ///< The longest overlap of this pass.
  bool found_ = false;       ///< Whether this pass has found a rule.
  bool truncated_ = false;   ///< Whether this pass has met the bound.
  /// The steps to spend on overlaps before the automaton is built again.
  std::int64_t credit_ = 0;
  Word first_;  ///< Scratch space, like `second_`.
  Word second_;
};

}  // namespace mkc
