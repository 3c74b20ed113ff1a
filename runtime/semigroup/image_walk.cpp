#include "runtime/semigroup/image_walk.h"

#include <algorithm>
#include <numeric>

#include "runtime/support/hash.h"
#include "runtime/support/text.h"

namespace mkc {

ImageWalk image_walk(const LabelledGraph& action, Budget& budget) {
  ImageWalk walk{LabelledGraph(action.letters())};
  std::vector<std::vector<Vertex>> sets;
  IndexTable index;
  const auto progress = [&] { return "the words had " + counted(sets.size(), "image"); };
  const auto vertex_of = [&](const std::vector<Vertex>& set) {
    const Vertex vertex = index.intern(SequenceHash()(set), walk.graph.size(),
                                       [&](std::uint32_t known) { return sets[known] == set; });
    if (vertex < walk.graph.size()) return vertex;
    check_size(budget, Limit::Elements, sets.size(), action.letters(), progress);
    sets.push_back(set);
    walk.state_of.push_back(set.size() == 1 ? set[0] : kNoVertex);
    walk.has_single_state |= set.size() == 1;
    return walk.graph.add_vertex();
  };
  std::vector<Vertex> image(action.size());
  std::iota(image.begin(), image.end(), 0);
  vertex_of(image);
  for (Vertex from = 0; from < walk.graph.size(); ++from) {
    budget.spend(Limit::Work, (100 + 20 * sets[from].size()) * action.letters(), progress);
    for (Letter a = 0; a < action.letters(); ++a) {
      image.clear();
      for (const Vertex state : sets[from])
        image.push_back(sets[from].size() == 1 ? state : action.target(state, a));
      std::ranges::sort(image);
      image.erase(std::unique(image.begin(), image.end()), image.end());
      walk.graph.set_target(from, a, vertex_of(image));
    }
  }
  return walk;
}

}  // namespace mkc
