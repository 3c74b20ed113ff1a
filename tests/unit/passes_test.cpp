#include <gtest/gtest.h>

#include <set>

#include "compiler/passes/pipeline.h"
#include "runtime/support/ensure.h"
#include "tests/unit/compiled.h"
#include "tests/unit/random_chains.h"

namespace mkc {
namespace {

constexpr std::size_t kLongest = 6;
/// A word that arises in two ways is in it twice.
using Words = std::multiset<Word>;

struct AsWords {
  static Words letter(Letter a) { return {Word{a}}; }

  static Words product(const Words& front, const Words& back) {
    Words words;
    for (const Word& u : front) {
      for (const Word& v : back) {
        if (u.size() + v.size() > kLongest) continue;
        Word joined = u;
        joined.insert(joined.end(), v.begin(), v.end());
        words.insert(joined);
      }
    }
    return words;
  }

  static Words star(const std::vector<Words>& loops) {
    Words one;
    for (const Words& loop : loops) one.insert(loop.begin(), loop.end());
    Words all;
    for (Words power{Word()}; !power.empty(); power = product(power, one))
      all.insert(power.begin(), power.end());
    return all;
  }
};

Words paths_of(const std::vector<LoopGraph::Edge>& edges, Vertex end) {
  Words found;
  for (std::vector<std::pair<Vertex, Word>> open{{kRoot, {}}}; !open.empty();) {
    const auto [at, word] = open.back();
    open.pop_back();
    if (at == end) found.insert(word);
    for (const LoopGraph::Edge& edge : edges) {
      if (edge.from != at || word.size() == kLongest) continue;
      open.emplace_back(edge.to, word).second.push_back(edge.letter);
    }
  }
  return found;
}

TEST(Passes, McAndPictAndKleeneHaveTheSamePathsEachOnce) {
  check_property([] {
    const int kind = draw(0, 3);
    const std::string text = kind == 0   ? random_presentation()
                             : kind == 1 ? random_monotone_action(Odds::Symbolic)
                                         : random_action(Odds::Symbolic);
    Compiled compiled(text);
    const Budget::Trial trial(compiled.budget,
                              {{Limit::Elements, 30}, {Limit::Mc, 400}, {Limit::Work, 10'000'000}});
    const bool with_zero = compiled.analysis.needs_zero();
    Pipeline whole = compiled.analysis.pipeline({.with_zero = with_zero});
    check_drawable(whole.pict(), compiled.budget);
    const std::size_t chosen = draw(0, static_cast<int>(whole.pict().paths.size()) - 1);
    const IdealPath& path = whole.pict().paths[chosen];
    std::vector<LoopGraph::Edge> edges;
    whole.mc().for_each_edge([&](Vertex from, Letter letter, Vertex to) {
      if (!whole.mc().in_ideal[from]) edges.push_back({from, letter, to});
    });
    const Words wanted = paths_of(edges, path.end);
    discard_unless(!wanted.empty());
    const LoopGraph drawing = draw_out(whole.pict(), path);
    require(paths_of(drawing.edges, drawing.end) == wanted, "pict of " + text);
    require(whole.kleene().fold<Words>(AsWords())[chosen] == wanted, "kleene of " + text);
    Pipeline single = compiled.analysis.pipeline({with_zero, Unions::Zimin});
    single.restrict_to(whole.alphabet().spell(whole.mc().tree.word(path.end)));
    require(single.kleene().fold<Words>(AsWords()) == std::vector{wanted}, "zimin of " + text);
  });
}

class Verifiers : public testing::Test {
 protected:
  /// Each change of one edge to another target must be noticed.
  template <class Ir, class... Inputs>
  static void expect_each_wrong_edge_caught(const Ir& ir, const Inputs&... inputs) {
    ir.for_each_edge([&](Vertex from, Letter letter, Vertex to) {
      for (Vertex other = 0; other < ir.size(); ++other) {
        if (other == to) continue;
        Ir faulty = ir;
        faulty.graph.set_target(from, letter, other);
        EXPECT_THROW(verify(faulty, inputs...), InternalError) << from << " " << letter << " " << other;
      }
    });
  }

  Compiled compiled{"generators a, b; relations a^2 = b^2 = 1, (ab)^2 = 1;"};
  Pipeline passes = compiled.analysis.pipeline({.with_zero = true});
};

TEST_F(Verifiers, CatchAWrongEdge) {
  expect_each_wrong_edge_caught(passes.cayley(), compiled.analysis.semigroup());
  expect_each_wrong_edge_caught(passes.kr(), passes.cayley());
  expect_each_wrong_edge_caught(passes.mc(), passes.kr());
}

TEST_F(Verifiers, CatchAGraphThatWasNotExpanded) {
  const auto unexpanded = [](auto expansion, const GraphIr& base) {
    std::vector<Vertex> identity;
    for (Vertex vertex = 0; vertex < base.size(); ++vertex) identity.push_back(vertex);
    finish_expansion(expansion, base.graph, identity, base);
    return expansion;
  };
  EXPECT_THROW(verify(unexpanded(KrGraph(), passes.cayley()), passes.cayley()), InternalError);
  EXPECT_THROW(verify(unexpanded(McGraph(), passes.kr()), passes.kr()), InternalError);
}

TEST_F(Verifiers, CatchAWrongLoopOrALostPath) {
  for (std::size_t i = 0; i < passes.pict().loops.size(); ++i) {
    LoopGraphs faulty = passes.pict();
    faulty.loops[i].letter = 1 - faulty.loops[i].letter;
    EXPECT_THROW(verify(faulty, passes.mc()), InternalError);
  }
  LoopGraphs faulty = passes.pict();
  faulty.paths.pop_back();
  EXPECT_THROW(verify(faulty, passes.mc()), InternalError);
}

TEST_F(Verifiers, CatchAWrongOperand) {
  for (std::size_t i = 0; i < passes.kleene().operands.size(); ++i) {
    KleeneExpressions faulty = passes.kleene();
    if (faulty.operands[i] == 0) continue;
    faulty.operands[i] = 0;
    EXPECT_THROW(verify(faulty, passes.pict()), InternalError) << i;
  }
}

TEST_F(Verifiers, CatchAWrongFunctionOrLimit) {
  PathFunctions faulty = passes.rational();
  faulty.psi[3].function = faulty.psi[3].function * faulty.letters.variables[0];
  EXPECT_THROW(verify(faulty, true), InternalError);
  faulty = passes.rational();
  faulty.limits[3] = 0;
  EXPECT_THROW(verify(faulty, true), InternalError);
}

}  // namespace
}  // namespace mkc
