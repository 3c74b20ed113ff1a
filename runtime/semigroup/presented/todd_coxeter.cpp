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

}  // namespace

ToddCoxeter::ToddCoxeter(const Presentation& presentation, Effort& effort)
    : presentation_(presentation),
      effort_(effort),
      inverse_(inverse_letters(presentation)),
      length_(total_length(presentation)),
      room_(effort.rows(presentation.letters)),
      table_(LabelledGraph(presentation.letters, 1)),
      threshold_(std::min(kFirstThreshold, room_)) {}

void ToddCoxeter::restart(const LabelledGraph& graph) {
  table_ = CosetTable(graph);
  phase_ = Phase::Define;
  cursor_ = 0;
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
  effort_.add(std::exchange(steps_, 0));
}

void ToddCoxeter::define() {
  while (cursor_ < table_.rows() && (table_.is_marked(cursor_) || !table_.is_live(cursor_))) ++cursor_;
  if (cursor_ == table_.rows()) {
    compact();
    phase_ = Phase::Finished;
    return;
  }
  const bool closed = close(cursor_);
  peak_ = std::max(peak_, table_.live());
  const std::uint64_t letters = presentation_.letters;
  const bool may_be_done = table_.is_complete() && letters * letters <= length_;
  if (!closed || may_be_done || table_.rows() > threshold_) begin_lookahead();
}

/// False if the room ran out.
bool ToddCoxeter::close(Vertex node) {
  for (const Relation& relation : presentation_.relations) {
    if (!impose(table_.find(node), relation, true)) return false;
  }
  for (Letter letter = 0; letter < presentation_.letters; ++letter) {
    node = table_.find(node);
    if (table_.target(node, letter) != kNoVertex) continue;
    Place place{node, 0};
    if (!extend(place, {letter}, 1)) return false;
  }
  steps_ += presentation_.letters;
  table_.mark(table_.find(node));
  return true;
}

void ToddCoxeter::begin_lookahead() {
  compact();
  live_before_ = table_.live();
  const std::uint64_t letters = presentation_.letters;
  phase_ = letters * letters <= length_ && letters > 0 ? Phase::Translate : Phase::Scan;
}

void ToddCoxeter::translate() {
  std::vector<Vertex> image(table_.rows(), kNoVertex);
  std::vector<Vertex> queue;
  image[kRoot] = table_.target(kRoot, cursor_);
  if (image[kRoot] != kNoVertex) queue.push_back(kRoot);
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const Vertex node = queue[next];
    for (Letter letter = 0; letter < presentation_.letters && table_.is_live(node); ++letter) {
      const Vertex to = table_.target(node, letter);
      if (to == kNoVertex) continue;
      const Vertex shifted = table_.find(image[node]);
      const Vertex shifted_to = table_.target(shifted, letter);
      if (image[to] == kNoVertex) {
        image[to] = shifted_to;
        if (shifted_to != kNoVertex) queue.push_back(to);
      } else if (shifted_to == kNoVertex) {
        link(shifted, letter, table_.find(image[to]));
      } else if (shifted_to != image[to]) {
        table_.merge(shifted_to, image[to]);
      }
    }
  }
  steps_ += 3 * queue.size() * presentation_.letters + image.size() / 8 + 1;
  if (++cursor_ < presentation_.letters) return;
  if (table_.live() == live_before_ && table_.is_complete() && table_.is_marked(kRoot)) {
    phase_ = Phase::Finished;
  } else if (table_.live() < live_before_ - live_before_ / 8 ||
             (table_.is_complete() && table_.is_marked(kRoot))) {
    begin_lookahead();
  } else {
    phase_ = Phase::Scan;
    cursor_ = 0;
  }
}

void ToddCoxeter::scan() {
  for (const Relation& relation : presentation_.relations) {
    if (table_.is_marked(cursor_) || !table_.is_live(cursor_)) break;
    impose(cursor_, relation, false);
  }
  if (++cursor_ == table_.rows()) end_lookahead();
}

void ToddCoxeter::end_lookahead() {
  compact();
  const Vertex live = table_.live();
  phase_ = live >= room_ - room_ / 8 && !table_.is_complete() ? Phase::Stuck : Phase::Define;
  threshold_ = std::min(std::max(threshold_, 2 * live), room_);
}

void ToddCoxeter::compact() {
  steps_ += 2 * std::uint64_t{table_.live()} * (presentation_.letters + 1);
  table_.compact();
  cursor_ = 0;
}

/// Makes both sides lead from `node` to one node. False if that takes a node that it may not or cannot add.
bool ToddCoxeter::impose(Vertex node, const Relation& relation, bool may_define) {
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
    if (next == kNoVertex) {
      if (table_.rows() >= room_) return false;
      next = table_.add_node();
      link(place.node, letter, next);
      // This also pays for merging the node later.
      steps_ += presentation_.letters + 4;
    }
    place.node = next;
  }
  return true;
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
  if (inverse_[letter] != kNoLetter) record(table_.find(to), inverse_[letter], from);
}

}  // namespace mkc
