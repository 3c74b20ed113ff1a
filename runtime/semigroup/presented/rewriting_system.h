#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "runtime/semigroup/presented/effort.h"

namespace mkc {

/// `left` rewrites to `right`, which is less in shortlex order.
struct Rule {
  Word left;
  Word right;
};

/// Rules, and an automaton that reads a word up to the first left side in it.
class RewritingSystem {
 public:
  /// The longest end of the word read so far that begins a left side; or, once a left side is read, its rule.
  using State = std::uint32_t;
  static constexpr State kStart = 0;
  static bool is_match(State state) { return state >= kFirstMatch; }
  static std::size_t rule_of(State match) { return match - kFirstMatch; }

  explicit RewritingSystem(Letter letters) : letters_(letters), next_(letters, kStart), depth_{0} {}

  /// Replaces the rules. False if the automaton has no room, which leaves the system unusable.
  bool assign(std::vector<Rule> rules, Effort& effort);
  /// Hands over the rules, which leaves the system unusable until the next `assign`.
  std::vector<Rule> release() { return std::move(rules_); }

  Letter letters() const { return letters_; }
  const std::vector<Rule>& rules() const { return rules_; }
  /// Whether the rule is never applied, because its left side holds that of another.
  bool is_shadowed(std::size_t rule) const { return shadowed_[rule]; }

  std::size_t states() const { return depth_.size(); }
  State next(State state, Letter letter) const { return next_[slot(state, letter)]; }
  /// Stops at the first match.
  State read(State state, std::span<const Letter> word) const;
  /// The length of the word that a state or a match stands for.
  std::size_t depth(State state) const {
    return is_match(state) ? rules_[rule_of(state)].left.size() : depth_[state];
  }

  /// Rewrites `word` until no rule applies.
  void reduce(Word& word, Effort& effort) const;
  void reduce_right_sides(Effort& effort);

 private:
  static constexpr State kFirstMatch = 1U << 31U;

  std::size_t slot(State state, Letter letter) const { return std::size_t{state} * letters_ + letter; }
  void insert(std::size_t rule);
  void add_fallbacks();

  Letter letters_;
  std::vector<Rule> rules_;
  std::vector<bool> shadowed_;
  std::vector<State> next_;
  std::vector<std::uint32_t> depth_;
  std::uint64_t latency_ = 1;
  mutable std::vector<State> trail_;  ///< Scratch space for `reduce`.
};

/// How many words over some letters no rule applies to.
struct Census {
  static constexpr std::uint64_t kCountless = UINT64_MAX / 2;

  bool is_finite() const { return cycle.empty(); }

  std::uint64_t count = kCountless;  ///< With the empty word. It stops at kCountless.
  Word cycle;  ///< If there is no end to them: a word, as indices into the letters, with irreducible powers.
};

Census count_irreducible(const RewritingSystem& system, std::span<const Letter> letters, Effort& effort);

/// The `count` irreducible words over all letters in shortlex order, with edges that follow from the rules.
/// If the system is confluent, this is the right Cayley graph of the monoid.
LabelledGraph irreducible_graph(const RewritingSystem& system, Vertex count, Effort& effort);

}  // namespace mkc
