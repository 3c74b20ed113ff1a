#include "runtime/semigroup/froidure_pin.h"

#include <gtest/gtest.h>

#include <map>
#include <numeric>

#include "runtime/semigroup/green.h"
#include "runtime/semigroup/presentation.h"
#include "runtime/support/random.h"

namespace mkc {
namespace {

/// Maps that move few states, so that a small sample often misses what tells two products apart.
LabelledGraph random_maps(Random& random, Vertex size) {
  LabelledGraph action(2 + random.below(2), size);
  for (Letter a = 0; a < action.letters(); ++a) {
    for (Vertex s = 0; s < size; ++s)
      action.set_target(s, a, random.below(3) == 0 ? Vertex(random.below(size)) : s);
  }
  return action;
}

LabelledGraph naive_right_cayley(const LabelledGraph& action) {
  std::vector<std::vector<Vertex>> maps(1, std::vector<Vertex>(action.size()));
  std::iota(maps[0].begin(), maps[0].end(), 0);
  std::map<std::vector<Vertex>, Vertex> numbers;
  LabelledGraph graph(action.letters(), 1);
  for (Vertex w = 0; w < maps.size(); ++w) {
    for (Letter a = 0; a < action.letters(); ++a) {
      std::vector<Vertex> product;
      for (Vertex s = 0; s < action.size(); ++s) product.push_back(maps[w][action.target(s, a)]);
      if (numbers.try_emplace(product, graph.size()).second) {
        graph.add_vertex();
        maps.push_back(product);
      }
      graph.set_target(w, a, numbers[product]);
    }
  }
  return graph;
}

TEST(FroidurePin, RecoversFromASampleThatIsTooSmall) {
  Random random(1);
  for (int round = 0; round < 400; ++round) {
    Budget budget;
    const LabelledGraph action = random_maps(random, 4 + random.below(7));
    const LabelledGraph wanted = naive_right_cayley(action);
    for (const Vertex sample : {1, 2, 24})
      ASSERT_EQ(froidure_pin(action, budget, sample).right, wanted) << round;
  }
}

TEST(FroidurePin, AgreesWithToddCoxeterOnItsOwnRelations) {
  Random random(2);
  for (int round = 0; round < 100; ++round) {
    Budget budget;
    const Semigroup maps = froidure_pin(random_maps(random, 3 + random.below(4)), budget);
    Presentation presentation{.letters = maps.letters()};
    for (Letter a = 0; a < maps.letters(); ++a) {
      presentation.generators.push_back(a);
      for (Vertex w = 0; w <= maps.size(); ++w) {
        Word longer = maps.tree.word(w);
        longer.push_back(a);
        presentation.relations.emplace_back(longer, maps.tree.word(maps.right.target(w, a)));
      }
    }
    const Semigroup presented = enumerate(presentation, budget);
    ASSERT_EQ(presented.right, maps.right) << round;
    ASSERT_EQ(presented.left, maps.left) << round;
  }
}

TEST(Green, TheIdealHoldsTheMapsOfLeastRank) {
  Random random(3);
  for (int round = 0; round < 100; ++round) {
    Budget budget;
    const LabelledGraph action = random_maps(random, 6);
    const Semigroup semigroup = froidure_pin(action, budget);
    std::vector<std::map<Vertex, int>> images(semigroup.right.size());
    for (Vertex s = 0; s < action.size(); ++s) {
      const std::vector<Vertex> column = images_of(s, semigroup, action);
      for (Vertex w = 0; w < column.size(); ++w) ++images[w][column[w]];
    }
    std::size_t least = action.size();
    for (Vertex w = 1; w < images.size(); ++w) least = std::min(least, images[w].size());
    const Green green(semigroup);
    for (Vertex w = 1; w < images.size(); ++w)
      ASSERT_EQ(green.in_ideal(w), images[w].size() == least) << round;
    if (least == 1) {
      ASSERT_TRUE(green.is_left_zero());
    }
  }
}

}  // namespace
}  // namespace mkc
