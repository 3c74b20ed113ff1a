#include "runtime/semigroup/presented/coset_table.h"

#include <algorithm>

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
  marked_.push_back(false);
  missing_ += letters_;
  ++live_;
  return rows_++;
}

void CosetTable::merge(Vertex a, Vertex b) {
  coincidences_.emplace_back(a, b);
  while (!coincidences_.empty()) {
    Vertex kept = find(coincidences_.back().first);
    Vertex lost = find(coincidences_.back().second);
    coincidences_.pop_back();
    if (kept == lost) continue;
    if (kept > lost) std::swap(kept, lost);
    cells_[slot(lost)] = kept;
    --live_;
    if (marked_[lost]) marked_[kept] = true;
    for (std::size_t column = 1; column <= letters_; ++column) {
      Vertex& to = cells_[slot(kept) + column];
      const Vertex other = cells_[slot(lost) + column];
      if (to == kNoVertex || other == kNoVertex) {
        to = std::min(to, other);
        --missing_;
      } else if (to != other) {
        coincidences_.emplace_back(to, other);
      }
    }
  }
}

void CosetTable::compact() {
  std::vector<Vertex> number(rows_, kNoVertex);
  std::vector<Vertex> original{kRoot};
  original.reserve(live_);
  number[kRoot] = kRoot;
  std::vector<Vertex> cells(slot(live_), kNoVertex);
  std::vector<bool> marked(live_);
  for (Vertex node = 0; node < original.size(); ++node) {
    cells[slot(node)] = node;
    marked[node] = marked_[original[node]];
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
  marked_ = std::move(marked);
  rows_ = live_;
}

LabelledGraph CosetTable::graph() const {
  LabelledGraph graph(letters_, rows_);
  for (Vertex from = 0; from < rows_; ++from) {
    for (Letter letter = 0; letter < letters_; ++letter) {
      graph.set_target(from, letter, cells_[slot(from) + 1 + letter]);
    }
  }
  return graph;
}

}  // namespace mkc
