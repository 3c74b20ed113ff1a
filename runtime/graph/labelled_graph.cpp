#include "runtime/graph/labelled_graph.h"

#include <algorithm>

#include "runtime/support/ensure.h"

namespace mkc {

Vertex LabelledGraph::follow(Vertex from, const Word& word) const {
  for (const Letter letter : word) from = target(from, letter);
  return from;
}

ShortlexTree::ShortlexTree(const LabelledGraph& graph) : parent{kNoVertex}, last_letter{0} {
  parent.reserve(graph.size());
  last_letter.reserve(graph.size());
  for (Vertex from = 0; from < parent.size(); ++from) {
    for (Letter letter = 0; letter < graph.letters(); ++letter) {
      const Vertex to = graph.target(from, letter);
      if (to == kNoVertex || to < parent.size()) continue;
      ensure(to == parent.size(), "vertices are numbered in shortlex order");
      parent.push_back(from);
      last_letter.push_back(letter);
    }
  }
  ensure(parent.size() == graph.size(), "the root reaches every vertex");
}

Word ShortlexTree::word(Vertex vertex) const {
  Word word;
  for (; vertex != kRoot; vertex = parent[vertex]) word.push_back(last_letter[vertex]);
  std::reverse(word.begin(), word.end());
  return word;
}

std::vector<std::uint32_t> ShortlexTree::word_lengths() const {
  std::vector<std::uint32_t> lengths(parent.size());
  for (Vertex vertex = 1; vertex < lengths.size(); ++vertex) lengths[vertex] = lengths[parent[vertex]] + 1;
  return lengths;
}

Renumbered in_shortlex_order(const LabelledGraph& graph) {
  Renumbered result{LabelledGraph(graph.letters(), 1), {kRoot}};
  result.graph.reserve(graph.size());
  std::vector<Vertex> number(graph.size(), kNoVertex);
  number[kRoot] = kRoot;
  for (Vertex from = 0; from < result.original.size(); ++from) {
    for (Letter letter = 0; letter < graph.letters(); ++letter) {
      const Vertex to = graph.target(result.original[from], letter);
      if (to == kNoVertex) continue;
      if (number[to] == kNoVertex) {
        number[to] = result.graph.add_vertex();
        result.original.push_back(to);
      }
      result.graph.set_target(from, letter, number[to]);
    }
  }
  return result;
}

}  // namespace mkc
