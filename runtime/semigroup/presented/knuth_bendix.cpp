// Knuth-Bendix completion in shortlex order. Where two left sides overlap, rewrite the word in both ways; if
// the results differ, they make a new rule. Each pass over the rules allows longer overlaps than the last.
// An overlap with a third left side inside follows from shorter ones, and is never formed.
//
// New rules wait until the search has cost as much as building the automaton again. The system is called
// confluent only after a pass that skips nothing and finds nothing.

#include "runtime/semigroup/presented/knuth_bendix.h"

#include <algorithm>
#include <span>
#include <utility>

namespace mkc {
namespace {

/// What it costs to store or move a rule.
constexpr std::uint64_t kStepsPerRule = 16;

std::uint64_t cells(const Rule& rule) {
  constexpr std::uint64_t kOverhead = 32;
  return kOverhead + rule.left.size() + rule.right.size();
}

}  // namespace

KnuthBendix::KnuthBendix(const Presentation& presentation, Effort& effort)
    : effort_(effort), system_(presentation.letters) {
  for (auto [left, right] : presentation.relations) consider(left, right);
}

bool KnuthBendix::advance() {
  const bool at_end = cursor_ == history_.size();
  if (!pending_.empty() && (at_end || credit_ <= 0)) {
    admit();
  } else if (at_end) {
    end_pass();
    return true;
  } else {
    const std::uint64_t before = effort_.steps();
    overlap(cursor_++);
    credit_ -= static_cast<std::int64_t>(effort_.steps() - before);
  }
  return false;
}

void KnuthBendix::consider(Word& a, Word& b) {
  if (is_stuck()) return;
  system_.reduce(a, effort_);
  system_.reduce(b, effort_);
  if (a == b) return;
  pending_.push_back(shortlex_less(a, b) ? Rule{b, a} : Rule{a, b});
  effort_.add(kStepsPerRule + a.size() + b.size());
  found_ = true;
  cells_ += cells(pending_.back());
  if (cells_ > effort_.cells()) phase_ = Phase::Stuck;
}

/// Adds the pending rules. What is left of the rules that they shadow is pending in turn.
void KnuthBendix::admit() {
  const std::uint64_t before = effort_.steps();
  std::vector<Rule> rules = system_.release();
  std::size_t kept = 0;
  std::size_t kept_before_cursor = 0;
  for (std::size_t index = 0; index < rules.size(); ++index) {
    if (system_.is_shadowed(index)) continue;
    if (index < cursor_) ++kept_before_cursor;
    history_[kept] = history_[index];
    std::swap(rules[kept++], rules[index]);
  }
  cursor_ = kept_before_cursor;
  rules.resize(kept);
  history_.resize(kept);
  for (Rule& rule : std::exchange(pending_, {})) {
    rules.push_back(std::move(rule));
    history_.push_back({.number = numbered_++});
  }
  cells_ = 0;
  for (const Rule& rule : rules) cells_ += cells(rule);
  if (!system_.assign(std::move(rules), effort_)) {
    phase_ = Phase::Stuck;
    return;
  }
  for (std::size_t index = 0; index < history_.size(); ++index) {
    if (!system_.is_shadowed(index)) continue;
    first_ = system_.rules()[index].left;
    second_ = system_.rules()[index].right;
    consider(first_, second_);
  }
  system_.reduce_right_sides(effort_);
  credit_ = static_cast<std::int64_t>(effort_.steps() - before);
}

/// Walks the automaton on from the end of a left side, for as long as the state reaches back into that side.
void KnuthBendix::overlap(std::size_t index) {
  using State = RewritingSystem::State;
  if (system_.is_shadowed(index)) return;
  const Rule& rule = system_.rules()[index];
  if (rule.left.size() >= bound_) {
    truncated_ = true;
    effort_.add(1);
    return;
  }
  History& history = history_[index];
  std::vector<State> states{system_.read(RewritingSystem::kStart, std::span(rule.left).subspan(1))};
  Word tail{0};
  std::uint64_t steps = kStepsPerRule + rule.left.size();
  for (; !tail.empty(); ++steps) {
    if (tail.back() == system_.letters()) {
      tail.pop_back();
      states.pop_back();
      if (!tail.empty()) ++tail.back();
      continue;
    }
    const State state = system_.next(states.back(), tail.back());
    const std::size_t length = rule.left.size() + tail.size();
    if (system_.depth(state) <= tail.size()) {
      // Nothing overlaps.
    } else if (RewritingSystem::is_match(state)) {
      const std::size_t other = RewritingSystem::rule_of(state);
      if (phase_ == Phase::Confirm || length > history.bound || history_[other].number >= history.known) {
        const Rule& second = system_.rules()[other];
        first_ = rule.right;
        first_.insert(first_.end(), tail.begin(), tail.end());
        second_ = rule.left;
        second_.resize(length - second.left.size());
        second_.insert(second_.end(), second.right.begin(), second.right.end());
        consider(first_, second_);
      }
    } else if (length < bound_) {
      states.push_back(state);
      tail.push_back(0);
      continue;
    } else {
      truncated_ = true;
    }
    ++tail.back();
  }
  effort_.add(steps);
  history.known = numbered_;
  history.bound = bound_;
}

void KnuthBendix::end_pass() {
  if (found_ || truncated_) {
    phase_ = Phase::Search;
  } else {
    phase_ = phase_ == Phase::Search ? Phase::Confirm : Phase::Confluent;
  }
  if (truncated_) bound_ += 1 + (found_ ? bound_ / 16 : bound_ / 4);
  cursor_ = 0;
  found_ = false;
  truncated_ = false;
  effort_.add(1);
}

}  // namespace mkc
