// The automaton of Aho and Corasick: a trie of the left sides in which each missing edge leads where it would
// from the longest proper end of the word. Rewriting keeps the state after each letter, so it steps back over
// a left side and goes on from there.

#include "runtime/semigroup/presented/rewriting_system.h"

#include <algorithm>
#include <utility>

namespace mkc {

bool RewritingSystem::assign(std::vector<Rule> rules, Effort& effort) {
  rules_ = std::move(rules);
  next_.assign(letters_, kStart);
  depth_.assign(1, 0);
  // Beside its edges, a state needs a few cells here and in each search of the automaton.
  const std::size_t room = std::min<std::uint64_t>(effort.cells() / (letters_ + 8), kFirstMatch);
  std::uint64_t length = 0;
  for (std::size_t rule = 0; rule < rules_.size(); ++rule) {
    // A rule adds at most a state for each letter but its last.
    if (states() + rules_[rule].left.size() - 1 > room) return false;
    insert(rule);
    length += rules_[rule].left.size();
  }
  shadowed_.assign(rules_.size(), true);
  add_fallbacks();
  latency_ = Effort::latency(next_.size());
  effort.add(latency_ * (length + next_.size() / 2 + 4 * states()));
  return true;
}

void RewritingSystem::insert(std::size_t rule) {
  const Word& left = rules_[rule].left;
  State state = kStart;
  for (std::uint32_t length = 1; length < left.size(); ++length) {
    const std::size_t edge = slot(state, left[length - 1]);
    if (is_match(next_[edge])) return;
    if (next_[edge] == kStart) {
      next_[edge] = static_cast<State>(states());
      next_.resize(next_.size() + letters_, kStart);
      depth_.push_back(length);
    }
    state = next_[edge];
  }
  State& last = next_[slot(state, left.back())];
  if (!is_match(last)) last = kFirstMatch + static_cast<State>(rule);
}

void RewritingSystem::add_fallbacks() {
  std::vector<std::pair<State, State>> queue{{kStart, kStart}};
  queue.reserve(states());
  for (std::size_t index = 0; index < queue.size(); ++index) {
    const auto [state, fallback] = queue[index];
    for (Letter letter = 0; letter < letters_; ++letter) {
      State& to = next_[slot(state, letter)];
      const State shorter = state == kStart ? kStart : next(fallback, letter);
      if (to == kStart || is_match(shorter)) {
        to = shorter;
      } else if (is_match(to)) {
        shadowed_[rule_of(to)] = false;
      } else {
        queue.emplace_back(to, shorter);
      }
    }
  }
}

RewritingSystem::State RewritingSystem::read(State state, std::span<const Letter> word) const {
  for (const Letter letter : word) {
    if (is_match(state)) break;
    state = next(state, letter);
  }
  return state;
}

void RewritingSystem::reduce(Word& word, Effort& effort) const {
  constexpr std::uint64_t kStepsPerReport = 1U << 16U;
  if (trail_.size() <= word.size()) trail_.resize(word.size() + 1, kStart);
  // No rule lengthens a word, so a right side fits between what is reduced and what is unread.
  std::size_t reduced = 0;
  std::size_t unread = 0;
  std::uint64_t steps = 1;
  State state = kStart;
  for (; unread < word.size(); ++steps) {
    const Letter letter = word[unread++];
    state = next(state, letter);
    if (!is_match(state)) {
      word[reduced++] = letter;
      trail_[reduced] = state;
      continue;
    }
    const Rule& rule = rules_[rule_of(state)];
    reduced -= rule.left.size() - 1;
    for (std::size_t index = rule.right.size(); index > 0; --index) word[--unread] = rule.right[index - 1];
    state = trail_[reduced];
    steps += 2;
    if (steps > kStepsPerReport) effort.add(latency_ * std::exchange(steps, 0));
  }
  word.resize(reduced);
  effort.add(latency_ * steps);
}

void RewritingSystem::reduce_right_sides(Effort& effort) {
  // A right side is less than its left side, so its own rule never applies to it.
  for (Rule& rule : rules_) reduce(rule.right, effort);
}

}  // namespace mkc
