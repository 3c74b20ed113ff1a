#include <gtest/gtest.h>

#include "compiler/chain/explore.h"
#include "compiler/elaborate/elaborate.h"
#include "compiler/syntax/parse.h"
#include "tests/unit/compiled.h"

namespace mkc {
namespace {

template <class A, class B>
concept Mixable = std::convertible_to<A, B> || requires(A a, B b) {
  a == b;
} || requires(A a, B b) {
  a < b;
};
static_assert(Mixable<Vertex, Vertex> && Mixable<Vertex, std::size_t>);
static_assert(!Mixable<Vertex, Letter> && !Mixable<WeightId, Vertex> && !Mixable<TermId, FunctionId>);

TEST(StateStore, KeepsStatesApartAndSpellsThemBack) {
  Compiled compiled(
      "states 0, -1, 127, 128, 2^70, -2^70, idle, [], [[]], [1, [2, idle]], [[1, 2], idle];"
      "generators stay; action stay: s -> s;");
  const StateStore& store = compiled.analysis.chain().states;
  StateStore copy;
  std::string labels;
  for (Vertex state = 0; state < store.size(); ++state) {
    EXPECT_EQ(copy.find(store.value(state)), kNoVertex);
    EXPECT_EQ(copy.add(store.value(state)), state);
    EXPECT_EQ(copy.add(store.value(state)), state);
    labels += copy.label(state) + " ";
  }
  EXPECT_EQ(
      labels,
      "0 -1 127 128 1180591620717411303424 -1180591620717411303424 idle [] [[]] [1,[2,idle]] [[1,2],idle] ");
}

TEST(Program, OutlivesTheAstAndTheDeclarations) {
  const Source source(
      "test", "const n = 40; def next(k) = (k + 1) % n; start 0; generators a; action a: k -> next(k);");
  Budget budget;
  Diagnostics diagnostics;
  const Program program = [&] {
    Declarations declared(source, budget);
    elaborate(parse(source, budget, diagnostics), {}, {}, declared, budget, diagnostics);
    return lower(declared, {}, budget, diagnostics).value();
  }();
  const Chain chain = explore(program, budget, diagnostics).value();
  EXPECT_EQ(chain.size(), 40);
  EXPECT_EQ(chain.classes.at(0).period, 40);
}

TEST(Chain, HoldsEachWeightOnce) {
  Compiled compiled(
      "param p; states 0..99; transitions i -> (i + 1) % 100: p, i -> 0: 1 - p for i in 0..98;"
      "transitions 99 -> 0: 1;");
  const WeightedGraph& transitions = compiled.analysis.chain().transitions;
  EXPECT_EQ(transitions.edge_count(), 199);
  EXPECT_LE(transitions.weights().all().size(), 4);  // p, 1 - p, 1 and perhaps 0.
}

}  // namespace
}  // namespace mkc
