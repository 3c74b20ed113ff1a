// Todd-Coxeter enumeration in the style of Haselgrove, Leech and Trotter: at each node in turn, trace both
// sides of each relation, adding nodes where edges are missing, and merge the two ends.
//
// When the table has grown, look ahead for merges without adding nodes, in two ways. *Scan* traces the
// relations at the nodes still to come. *Translate* uses that multiplying on the left by a letter maps a
// Cayley graph into itself: laying the table over itself carries all that is known at the identity to that
// letter. A complete table that translation leaves alone needs the relations only at the identity.

#include "runtime/semigroup/presented/todd_coxeter.h"

#include <algorithm>
#include <utility>

namespace mkc {
namespace {

constexpr Vertex kFirstThreshold = 1000;
/// How many steps to take before the other methods get a turn.
constexpr std::uint64_t kTurn = 2000;
/// The mark of a node that has all its edges, and at which every relation holds.
constexpr CosetTable::Marks kClosed = 1;
/// Below this exponent, marking where a relation holds costs more than it saves.
constexpr std::size_t kLeastMarkedExponent = 5;

}  // namespace

ToddCoxeter::ToddCoxeter(const Presentation& presentation, Effort& effort)
    : letters_(presentation.letters),
      effort_(effort),
      inverse_(inverse_letters(presentation)),
      translates_(letters_ > 0 && std::uint64_t{letters_} * letters_ <= 2 * total_length(presentation)),
      room_(effort.rows(letters_)),
      table_(LabelledGraph(letters_, 1)),
      threshold_(std::min(kFirstThreshold, room_)) {
  for (const Relation& relation : presentation.relations) constraints_.push_back({&relation});
  // The marks are few, so the longest relations get them.
  CosetTable::Marks mark = 2 * kClosed;
  for (auto constraint = constraints_.rbegin(); constraint != constraints_.rend() && mark != 0;
       ++constraint) {
    const std::size_t period = common_period(*constraint->relation);
    if (period == 0 || constraint->relation->first.size() < kLeastMarkedExponent * period) continue;
    constraint->period = period;
    constraint->mark = mark;
    mark <<= 1U;
  }
}

void ToddCoxeter::restart(const LabelledGraph& graph) {
  table_ = CosetTable(graph);
  peak_ = std::max(peak_, table_.live());
  phase_ = Phase::Define;
  cursor_ = 0;
}

LabelledGraph ToddCoxeter::release() {
  return std::exchange(table_, CosetTable(LabelledGraph())).graph();
}

void ToddCoxeter::advance() {
  while (steps_ < kTurn && !is_finished() && !is_stuck()) {
    if (phase_ == Phase::Define) {
      define();
    } else if (phase_ == Phase::Translate) {
      translate();
    } else {
      scan();
    }
  }
  effort_.add(Effort::latency(table_.cells()) * std::exchange(steps_, 0));
}

bool ToddCoxeter::is_open(Vertex node) const {
  return !table_.has_any(node, kClosed) && table_.is_live(node);
}

void ToddCoxeter::define() {
  while (cursor_ < table_.rows() && !is_open(cursor_)) ++cursor_;
  if (cursor_ == table_.rows()) {
    compact();
    phase_ = Phase::Finished;
    return;
  }
  const bool closed = close(cursor_);
  peak_ = std::max(peak_, table_.live());
  if (!closed || (is_complete() ? translates_ : table_.rows() > threshold_)) begin_lookahead();
}

/// False if the room ran out.
bool ToddCoxeter::close(Vertex node) {
  for (const Constraint& constraint : constraints_) {
    if (!impose(table_.find(node), constraint, true)) return false;
  }
  node = table_.find(node);
  for (Letter letter = 0; letter < letters_; ++letter) {
    if (table_.stored_target(node, letter) == kNoVertex && add_target(node, letter) == kNoVertex)
      return false;
  }
  steps_ += letters_;
  table_.mark(node, kClosed);
  return true;
}

void ToddCoxeter::begin_lookahead() {
  was_full_ = table_.rows() >= room_;
  was_complete_ = is_complete() && !is_open(kRoot);
  compact();
  phase_ = translates_ ? Phase::Translate : Phase::Scan;
}

void ToddCoxeter::translate() {
  const auto letter = static_cast<Letter>(cursor_++);  // In this phase the cursor counts letters.
  translate_by(letter);
  if (letter + 1 < letters_) return;
  const Vertex merged = table_.rows() - table_.live();
  if (was_complete_ && merged == 0) {
    phase_ = Phase::Finished;
  } else if (was_complete_ || merged > table_.rows() / 8) {
    begin_lookahead();
  } else {
    phase_ = Phase::Scan;
    cursor_ = 0;
  }
}

/// Finds the node of `factor` times each node, and makes the edges of the two agree.
void ToddCoxeter::translate_by(Letter factor) {
  std::vector<Vertex> image(table_.rows(), kNoVertex);
  std::vector<Vertex> queue;
  queue.reserve(table_.live());
  image[kRoot] = table_.target(kRoot, factor);
  if (image[kRoot] != kNoVertex) queue.push_back(kRoot);
  for (std::size_t next = 0; next < queue.size();) {
    const Vertex node = queue[next++];
    const Vertex shifted = table_.find(image[node]);
    for (Letter letter = 0; letter < letters_; ++letter) {
      const Vertex stored = table_.stored_target(node, letter);
      if (stored == kNoVertex || image[stored] == table_.stored_target(shifted, letter)) continue;
      const Vertex to = table_.find(stored);
      steps_ += 2;
      if (image[to] != kNoVertex) {
        link(table_.find(shifted), letter, table_.find(image[to]));
      } else {
        image[to] = table_.stored_target(shifted, letter);
        if (image[to] != kNoVertex) queue.push_back(to);
      }
    }
  }
  steps_ += queue.size() * (letters_ / 2 + 2) + image.size() / 8 + 1;
}

void ToddCoxeter::scan() {
  for (const Constraint& constraint : constraints_) {
    if (!is_open(cursor_)) break;
    impose(cursor_, constraint, false);
  }
  if (++cursor_ == table_.rows()) end_lookahead();
}

void ToddCoxeter::end_lookahead() {
  compact();
  const Vertex live = table_.live();
  // Going on with little room would be all lookahead.
  const bool is_cramped = was_full_ && live >= room_ - room_ / 8 && !is_complete();
  phase_ = is_cramped ? Phase::Stuck : Phase::Define;
  threshold_ = std::min(std::max<Vertex>(threshold_, 2 * live), room_);
}

void ToddCoxeter::compact() {
  steps_ += 2 * std::uint64_t{table_.live()} * (letters_ + 1);
  table_.compact();
  cursor_ = 0;
}

/// As `join`. A relation between powers of w that holds at x holds at xw too, so one trace serves a cycle.
bool ToddCoxeter::impose(Vertex node, const Constraint& constraint, bool may_define) {
  if (constraint.mark == 0) return join(node, *constraint.relation, may_define);
  if (table_.has_any(node, constraint.mark)) return true;
  if (!join(node, *constraint.relation, may_define)) return false;
  const Word& word = constraint.relation->first;
  for (node = table_.find(node); node != kNoVertex && !table_.has_any(node, constraint.mark);) {
    table_.mark(node, constraint.mark);
    for (std::size_t index = 0; index < constraint.period && node != kNoVertex; ++index) {
      node = table_.target(node, word[index]);
    }
    steps_ += constraint.period;
  }
  return true;
}

/// Makes both sides lead from `node` to one node. False if that takes a node that it may not or cannot add.
bool ToddCoxeter::join(Vertex node, const Relation& relation, bool may_define) {
  const auto& [longer, shorter] = relation;
  Place end = trace(node, shorter);
  if (end.index < shorter.size()) {
    const Place other = trace(node, longer);
    if (other.index == longer.size()) return connect(end, shorter, other.node, may_define);
    if (!may_define || !extend(end, shorter, shorter.size())) return false;
  }
  return connect(trace(node, longer), longer, end.node, may_define);
}

/// Makes the rest of `word` lead to `end`. The edge at `from` is missing, unless nothing is left.
bool ToddCoxeter::connect(Place from, const Word& word, Vertex end, bool may_define) {
  std::size_t until = word.size();
  for (; until > from.index && inverse_[word[until - 1]] != kNoLetter; --until) {
    const Vertex before = table_.target(end, inverse_[word[until - 1]]);
    if (before == kNoVertex) break;
    end = before;
  }
  steps_ += word.size() - until;
  if (until == from.index) {
    if (from.node != end) table_.merge(from.node, end);
    return true;
  }
  if (until > from.index + 1 && !(may_define && extend(from, word, until - 1))) return false;
  link(from.node, word[until - 1], end);
  return true;
}

ToddCoxeter::Place ToddCoxeter::trace(Vertex node, const Word& word) {
  std::size_t index = 0;
  for (; index < word.size(); ++index) {
    const Vertex next = table_.target(node, word[index]);
    if (next == kNoVertex) break;
    node = next;
  }
  steps_ += index + 1;
  return {node, index};
}

/// Moves `place` on to the index `until`, adding nodes as needed. False if the room ran out.
bool ToddCoxeter::extend(Place& place, const Word& word, std::size_t until) {
  for (; place.index < until; ++place.index) {
    const Letter letter = word[place.index];
    Vertex next = table_.target(place.node, letter);
    if (next == kNoVertex) next = add_target(place.node, letter);
    if (next == kNoVertex) return false;
    place.node = next;
  }
  return true;
}

/// A new node at the end of a missing edge, or kNoVertex if the room ran out.
Vertex ToddCoxeter::add_target(Vertex from, Letter letter) {
  if (table_.rows() >= room_) return kNoVertex;
  const Vertex to = table_.add_node();
  link(from, letter, to);
  // This also pays for merging the node later.
  steps_ += letters_ + 4;
  return to;
}

/// Records an edge between two live nodes, and the way back if the letter has an inverse.
void ToddCoxeter::link(Vertex from, Letter letter, Vertex to) {
  const auto record = [&](Vertex source, Letter label, Vertex target) {
    const Vertex known = table_.target(source, label);
    if (known == kNoVertex) {
      table_.add_edge(source, label, target);
    } else if (known != target) {
      table_.merge(known, target);
    }
  };
  record(from, letter, to);
  if (inverse_[letter] != kNoLetter) record(table_.find(to), inverse_[letter], table_.find(from));
}

}  // namespace mkc
