#include "runtime/semigroup/presented/coset_table.h"

#include <algorithm>
#include <utility>

namespace mkc {

CosetTable::CosetTable(const LabelledGraph& graph) : letters_(graph.letters()) {
  cells_.reserve(slot(graph.size()));
  for (Vertex from = 0; from < graph.size(); ++from) {
    add_node();
    for (Letter letter = 0; letter < letters_; ++letter) {
      if (graph.target(from, letter) != kNoVertex) add_edge(from, letter, graph.target(from, letter));
    }
  }
}

Vertex CosetTable::add_node() {
  cells_.push_back(rows_);
  for (Letter letter = 0; letter < letters_; ++letter) cells_.push_back(kNoVertex);
  marks_.push_back(0);
  missing_ += letters_;
  ++live_;
  return rows_++;
}

void CosetTable::merge(Vertex a, Vertex b) {
  unite(a, b);
  while (!departed_.empty()) {
    const Vertex lost = departed_.back();
    departed_.pop_back();
    for (Letter letter = 0; letter < letters_; ++letter) {
      Vertex& to = cells_[slot(find(lost)) + 1 + letter];
      const Vertex other = stored_target(lost, letter);
      if (to == kNoVertex || other == kNoVertex) {
        to = std::min(to, other);
        --missing_;
      } else if (to != other) {
        unite(to, other);
      }
    }
  }
}

void CosetTable::unite(Vertex a, Vertex b) {
  Vertex kept = find(a);
  Vertex lost = find(b);
  if (kept == lost) return;
  if (kept > lost) std::swap(kept, lost);
  cells_[slot(lost)] = kept;
  marks_[kept] |= marks_[lost];
  --live_;
  departed_.push_back(lost);
}

void CosetTable::compact() {
  std::vector<Vertex> number(rows_, kNoVertex);
  std::vector<Vertex> original{kRoot};
  original.reserve(live_);
  number[kRoot] = kRoot;
  std::vector<Vertex> cells(slot(live_), kNoVertex);
  std::vector<Marks> marks(live_);
  for (Vertex node = 0; node < original.size(); ++node) {
    cells[slot(node)] = node;
    marks[node] = marks_[original[node]];
    for (Letter letter = 0; letter < letters_; ++letter) {
      const Vertex to = target(original[node], letter);
      if (to == kNoVertex) continue;
      if (number[to] == kNoVertex) {
        number[to] = static_cast<Vertex>(original.size());
        original.push_back(to);
      }
      cells[slot(node) + 1 + letter] = number[to];
    }
  }
  cells_ = std::move(cells);
  marks_ = std::move(marks);
  rows_ = live_;
}

LabelledGraph CosetTable::graph() const {
  LabelledGraph graph(letters_, rows_);
  for (Vertex from = 0; from < rows_; ++from) {
    for (Letter letter = 0; letter < letters_; ++letter) {
      graph.set_target(from, letter, stored_target(from, letter));
    }
  }
  return graph;
}

}  // namespace mkc
