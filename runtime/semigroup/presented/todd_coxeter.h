#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

#include "runtime/semigroup/presented/coset_table.h"
#include "runtime/semigroup/presented/effort.h"
#include "runtime/semigroup/presented/relations.h"

namespace mkc {

/// Builds the right Cayley graph of a presented monoid, a little at a time.
class ToddCoxeter {
 public:
  ToddCoxeter(const Presentation& presentation, Effort& effort);

  bool is_finished() const { return phase_ == Phase::Finished; }
  /// Whether it has stopped for lack of room.
  bool is_stuck() const { return phase_ == Phase::Stuck; }
  /// Whether no edge is missing, so that all that is left is to merge nodes.
  bool is_complete() const { return table_.is_complete(); }
  void advance();

  /// Starts again from a graph in shortlex order whose edges all follow from the relations.
  void restart(const LabelledGraph& graph);

  /// The most nodes that it has held at once.
  Vertex peak() const { return peak_; }
  /// Once finished: gives up the table, as a graph in shortlex order with the identity as its root.
  LabelledGraph release();

 private:
  enum class Phase : std::uint8_t { Define, Translate, Scan, Finished, Stuck };

  /// A place in a word, and the node that the letters before it lead to.
  struct Place {
    Vertex node;
    std::size_t index;
  };

  /// A relation, and what saves tracing it.
  struct Constraint {
    const Relation* relation;
    /// If both sides are powers of one word: its length, and the mark of the nodes where the relation holds.
    std::size_t period = 0;
    CosetTable::Marks mark = 0;
  };

  bool is_open(Vertex node) const;
  void define();
  bool close(Vertex node);
  void scan();
  void translate();
  void translate_by(Letter factor);
  void begin_lookahead();
  void end_lookahead();
  void compact();

  bool impose(Vertex node, const Constraint& constraint, bool may_define);
  bool join(Vertex node, const Relation& relation, bool may_define);
  bool connect(Place from, const Word& word, Vertex end, bool may_define);
  Place trace(Vertex node, const Word& word);
  bool extend(Place& place, const Word& word, std::size_t until);
  Vertex add_target(Vertex from, Letter letter);
  void link(Vertex from, Letter letter, Vertex to);

  Letter letters_;
  Effort& effort_;
  std::vector<Letter> inverse_;
  std::vector<Constraint> constraints_;
  bool translates_;  ///< Whether the letters are few enough for translation to cost about as much as a scan.
  Vertex room_;
  CosetTable table_;
  Phase phase_ = Phase::Define;
  Vertex cursor_ = 0;          ///< The next node, or in Translate the next letter.
  Vertex threshold_;           ///< The number of rows that starts a lookahead.
  bool was_full_ = false;      ///< Whether the room had run out when the lookahead began.
  bool was_complete_ = false;  ///< Whether the table was complete then, and closed at the identity.
  Vertex peak_ = 1;
  std::uint64_t steps_ = 0;  ///< Not yet added to the effort.
};

}  // namespace mkc
