// Pass 4: loop graphs (Rhodes and Schilling, Section 2.6, Definition 2.11).
//
// A loop graph is a straight line with loops hung on its vertices, further loops on theirs, and so on. For a
// simple path p from the root into the ideal, Pict(Mc, p) is a loop graph with p as its line. Its walks to
// the end of p spell the same words as those of Mc, one for one (Remark 2.12).
//
// Each back edge into a vertex v closes one loop at v. The vertices of that loop, other than v, carry their
// own loops in turn. Paths stop on first entering the ideal, so its vertices carry none.

#include "compiler/passes/4_pict.h"

#include <algorithm>
#include <numeric>
#include <set>
#include <tuple>

#include "runtime/support/text.h"

namespace mkc {
namespace {

bool closes_loop(const McGraph& mc, Vertex from, Letter letter) {
  return !mc.in_ideal[from] && mc.kind(from, letter) == EdgeKind::Back;
}

/// Children before parents, which lists the loops at a vertex in the paper's order.
std::vector<Vertex> postorder(const McGraph& mc) {
  std::vector<Vertex> order;
  for (std::vector<Vertex> stack{kRoot}; !stack.empty();) {
    const Vertex vertex = order.emplace_back(stack.back());
    stack.pop_back();
    for (const Vertex next : mc.graph.successors(vertex)) {
      if (next != kNoVertex && next > vertex) stack.push_back(next);
    }
  }
  std::reverse(order.begin(), order.end());
  return order;
}

}  // namespace

LoopGraphs pict(const McGraph& mc) {
  LoopGraphs graphs{.tree = mc.tree, .is_transition = std::vector<bool>(mc.size()), .zero = mc.zero};
  graphs.first_loop.resize(mc.size() + 2);
  mc.for_each_edge([&](Vertex from, Letter letter, Vertex to) {
    if (closes_loop(mc, from, letter)) ++graphs.first_loop[to + 2];
    if (mc.kind(from, letter) == EdgeKind::Transition) graphs.is_transition[to] = true;
    if (!mc.in_ideal[from] && mc.in_ideal[to]) graphs.paths.push_back({to, mc.element[mc.zero ? from : to]});
  });
  std::partial_sum(graphs.first_loop.begin(), graphs.first_loop.end(), graphs.first_loop.begin());
  graphs.loops.resize(graphs.first_loop.back());
  for (const Vertex from : postorder(mc)) {
    for (Letter letter = 0; letter < mc.letters(); ++letter) {
      if (!closes_loop(mc, from, letter)) continue;
      graphs.loops[graphs.first_loop[mc.graph.target(from, letter) + 1]++] = {from, letter};
    }
  }
  return graphs;
}

void keep_only(LoopGraphs& graphs, const Word& word) {
  std::erase_if(graphs.paths, [&](const IdealPath& path) { return graphs.tree.word(path.end) != word; });
  std::vector<bool> is_kept(graphs.tree.parent.size());
  const auto keep = [&](Vertex vertex) {
    for (; vertex != kNoVertex && !is_kept[vertex]; vertex = graphs.tree.parent[vertex])
      is_kept[vertex] = true;
  };
  for (const IdealPath& path : graphs.paths) keep(path.end);
  std::vector<Loop> loops;
  std::vector<std::size_t> first_loop{0};
  for (Vertex vertex = 0; vertex < is_kept.size(); ++vertex) {
    for (const Loop& loop : is_kept[vertex] ? graphs.loops_at(vertex) : std::span<const Loop>()) {
      keep(loop.last);
      loops.push_back(loop);
    }
    first_loop.push_back(loops.size());
  }
  graphs.loops = std::move(loops);
  graphs.first_loop = std::move(first_loop);
}

void verify_loops(const LoopGraphs& graphs) {
  std::uint32_t number = 0;
  for (Vertex vertex = 0; vertex < graphs.tree.parent.size(); ++vertex) {
    std::set<std::pair<Vertex, Letter>> seen;
    for (const auto [last, letter] : graphs.loops_at(vertex)) {
      demand(seen.emplace(last, letter).second, "this loop is listed twice", number);
      demand(graphs.zero != letter, "□ cannot stand on a loop", number);
      for (const Vertex inner : descent(graphs.tree, vertex, last)) {
        demand(!graphs.is_transition[inner], "a transition edge has no way back, so it cannot lie on a loop",
               number);
        demand(graphs.zero != graphs.tree.last_letter[inner], "□ cannot stand on a loop", number);
      }
      ++number;
    }
  }
}

void verify_paths(const LoopGraphs& graphs) {
  for (std::uint32_t i = 0; graphs.zero && i < graphs.paths.size(); ++i) {
    const Vertex end = graphs.paths[i].end;
    const Word word = graphs.tree.word(end);
    demand(
        std::find(word.begin(), word.end(), *graphs.zero) == word.end() - 1 && graphs.loops_at(end).empty(),
        "□ must be the last letter of each straight line, with no loop after it", i);
  }
}

void verify(const LoopGraphs& graphs, const McGraph& mc) {
  std::vector<bool> is_used(std::size_t{mc.size()} * mc.letters());
  for (Vertex vertex = 0; vertex < mc.size(); ++vertex) {
    for (const auto [last, letter] : graphs.loops_at(vertex)) {
      ensure(mc.graph.target(last, letter) == vertex, "a loop comes back to its vertex");
      ensure(!is_used[std::size_t{last} * mc.letters() + letter], "no loop is listed twice");
      is_used[std::size_t{last} * mc.letters() + letter] = true;
    }
  }
  mc.for_each_edge([&](Vertex from, Letter letter, Vertex to) {
    ensure(is_used[std::size_t{from} * mc.letters() + letter] == (to <= from && !mc.in_ideal[from]),
           "the loops are the back edges outside the ideal");
  });
  auto path = graphs.paths.begin();
  for (Vertex vertex = 1; vertex < mc.size(); ++vertex) {
    if (!mc.in_ideal[vertex]) continue;
    ensure(!mc.in_ideal[mc.tree.parent[vertex]], "the ideal is left zero");
    ensure(path != graphs.paths.end() && (path++)->end == vertex, "each vertex of the ideal ends one path");
  }
  ensure(path == graphs.paths.end(), "each path ends in the ideal");
}

std::vector<Vertex> descent(const ShortlexTree& tree, Vertex top, Vertex bottom) {
  std::vector<Vertex> vertices;
  for (; bottom != top; bottom = tree.parent[bottom]) vertices.push_back(bottom);
  std::reverse(vertices.begin(), vertices.end());
  return vertices;
}

void check_listable(const LoopGraphs& graphs, const Budget& budget) {
  const std::vector<std::uint32_t> lengths = graphs.tree.word_lengths();
  std::uint64_t letters = 0;
  const auto count = [&](Vertex top, Vertex bottom) {
    letters += std::uint64_t{lengths[bottom] - lengths[top] + 1} * lengths[bottom];
    budget.check(Limit::Steps, letters,
                 [&] { return "listing " + counted(graphs.loops.size(), "loop") + " takes more"; });
  };
  for (const IdealPath& path : graphs.paths) count(kRoot, path.end);
  for (Vertex vertex = 0; vertex < lengths.size(); ++vertex) {
    for (const Loop& loop : graphs.loops_at(vertex)) count(vertex, loop.last);
  }
}

void check_drawable(const LoopGraphs& graphs, const Budget& budget) {
  std::uint64_t total = 0;
  const auto count = [&](std::uint64_t& sum, std::uint64_t more) {
    budget.check(Limit::Mc, sum += more, [&] {
      return "drawing out " + counted(graphs.paths.size(), "loop graph") +
             " takes more; `dump kleene` is shorter";
    });
  };
  // The edges that a copy of each vertex brings with it. Every vertex has a copy in some loop graph.
  std::vector<std::uint64_t> edges(graphs.tree.parent.size(), 1);
  for (auto vertex = static_cast<Vertex>(edges.size()); vertex-- > 0;) {
    for (const Loop& loop : graphs.loops_at(vertex)) {
      count(edges[vertex], 1);
      for (Vertex inner = loop.last; inner != vertex; inner = graphs.tree.parent[inner])
        count(edges[vertex], edges[inner]);
    }
  }
  for (const IdealPath& path : graphs.paths) {
    for (Vertex vertex = path.end; vertex != kRoot; vertex = graphs.tree.parent[vertex])
      count(total, edges[vertex]);
  }
}

LoopGraph draw_out(const LoopGraphs& graphs, const IdealPath& path) {
  LoopGraph drawn{.original = {kRoot}};
  const auto extend = [&](Vertex from, Vertex bottom) {
    for (const Vertex vertex : descent(graphs.tree, drawn.original[from], bottom)) {
      const auto copy = static_cast<Vertex>(drawn.original.size());
      drawn.original.push_back(vertex);
      drawn.edges.push_back({from, graphs.tree.last_letter[vertex], copy,
                             graphs.is_transition[vertex] ? EdgeKind::Transition : EdgeKind::Tree});
      from = copy;
    }
    return from;
  };
  drawn.end = extend(kRoot, path.end);
  for (Vertex copy = 0; copy < drawn.original.size(); ++copy) {
    for (const Loop& loop : graphs.loops_at(drawn.original[copy])) {
      const Vertex last = extend(copy, loop.last);
      drawn.edges.push_back({last, loop.letter, copy, EdgeKind::Back});
    }
  }
  std::sort(drawn.edges.begin(), drawn.edges.end(), [](const LoopGraph::Edge& a, const LoopGraph::Edge& b) {
    return std::tie(a.from, a.letter, a.to) < std::tie(b.from, b.letter, b.to);
  });
  return drawn;
}

}  // namespace mkc
