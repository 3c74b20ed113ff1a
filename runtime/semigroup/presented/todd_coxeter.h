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
  void advance();

  /// Starts again from a graph in shortlex order whose edges all follow from the relations.
  void restart(const LabelledGraph& graph);

  /// The most nodes that it has held at once.
  Vertex peak() const { return peak_; }
  /// Once finished: the graph in shortlex order, with the identity as its root.
  LabelledGraph graph() const { return table_.graph(); }

 private:
  enum class Phase : std::uint8_t { Define, Translate, Scan, Finished, Stuck };

  /// A place in a word, and the node that the letters before it lead to.
  struct Place {
    Vertex node;
    std::size_t index;
  };

  void define();
  bool close(Vertex node);
  void scan();
  void translate();
  void begin_lookahead();
  void end_lookahead();
  void compact();

  bool impose(Vertex node, const Relation& relation, bool may_define);
  bool connect(Place from, const Word& word, Vertex end, bool may_define);
  Place trace(Vertex node, const Word& word);
  bool extend(Place& place, const Word& word, std::size_t until);
  void link(Vertex from, Letter letter, Vertex to);

  const Presentation& presentation_;
  Effort& effort_;
  std::vector<Letter> inverse_;
  std::uint64_t length_;
  Vertex room_;
  CosetTable table_;  ///< A node is marked once it has all its edges and every relation holds at it.
  Phase phase_ = Phase::Define;
  Vertex cursor_ = 0;  ///< The next node, or in Translate the next letter.
  Vertex threshold_;   ///< The number of rows that starts a lookahead.
  Vertex live_before_ = 0;
  Vertex peak_ = 1;
  std::uint64_t steps_ = 0;  ///< Not yet added to the effort.
};

}  // namespace mkc
