#include "runtime/semigroup/green.h"

#include <algorithm>
#include <map>
#include <set>
#include <utility>

namespace mkc {
namespace {

constexpr const char* kEggBoxProgress = "the D-classes were being arranged";

/// In a finite semigroup, they are the components of the two Cayley graphs together.
Components d_classes_of(const Semigroup& semigroup, LabelledGraph& both) {
  both = LabelledGraph(2 * semigroup.letters(), semigroup.size() + 1);
  for (Vertex element = 0; element < both.size(); ++element) {
    for (Letter a = 0; a < semigroup.letters(); ++a) {
      both.set_target(element, 2 * a, semigroup.right.target(element, a));
      both.set_target(element, 2 * a + 1, semigroup.left.target(element, a));
    }
  }
  return Components(both);
}

EggBox box_of(std::span<const Vertex> members, const Semigroup& semigroup, const Green& green,
              Budget& budget) {
  std::map<std::uint32_t, std::size_t> rows;
  std::map<std::uint32_t, std::size_t> columns;
  for (const Vertex element : members) {
    rows.try_emplace(green.r_classes.of(element), rows.size());
    columns.try_emplace(green.l_classes.of(element), columns.size());
  }
  EggBox box{std::vector(rows.size(), std::vector<EggBox::Cell>(columns.size()))};
  for (const Vertex element : members) {
    EggBox::Cell& cell = box.rows[rows[green.r_classes.of(element)]][columns[green.l_classes.of(element)]];
    cell.elements.push_back(element);
    if (cell.is_group) continue;
    const Word word = semigroup.tree.word(element);
    budget.spend(Limit::Work, 20 * word.size(), kEggBoxProgress);
    cell.is_group = semigroup.right.follow(element, word) == element;
    if (cell.is_group) std::rotate(cell.elements.begin(), cell.elements.end() - 1, cell.elements.end());
  }
  return box;
}

}  // namespace

Green::Green(const Semigroup& semigroup)
    : r_classes(semigroup.right),
      l_classes(semigroup.left),
      minimal_right_ideals(r_classes.closed().size()),
      minimal_left_ideals(l_classes.closed().size()) {
  for (Vertex element = 1; element <= semigroup.size(); ++element) {
    if (in_ideal(element)) ideal.push_back(element);
  }
}

std::size_t Green::count_h_classes() const {
  std::vector<std::uint32_t> last_met_in(l_classes.count(), UINT32_MAX);
  std::size_t count = 0;
  for (std::uint32_t r = 0; r < r_classes.count(); ++r) {
    for (const Vertex element : r_classes.members(r)) {
      if (std::exchange(last_met_in[l_classes.of(element)], r) != r) ++count;
    }
  }
  return count - 1;
}

std::size_t Green::count_d_classes() const {
  // Within a D-class, every R-class meets every L-class.
  std::vector<bool> is_met(l_classes.count());
  std::size_t count = 0;
  for (std::uint32_t r = 0; r < r_classes.count(); ++r) {
    if (is_met[l_classes.of(r_classes.members(r)[0])]) continue;
    ++count;
    for (const Vertex element : r_classes.members(r)) is_met[l_classes.of(element)] = true;
  }
  return count - 1;
}

std::vector<EggBox> egg_boxes(const Semigroup& semigroup, const Green& green, Budget& budget) {
  LabelledGraph both;
  const Components classes = d_classes_of(semigroup, both);
  std::vector<EggBox> boxes;
  std::vector<std::size_t> place(classes.count());
  for (Vertex element = 1; element < both.size(); ++element) {
    if (classes.position(element) != 0) continue;
    place[classes.of(element)] = boxes.size();
    boxes.push_back(box_of(classes.members(classes.of(element)), semigroup, green, budget));
  }
  // No edge leads to a lower number, so each class is reached after all those above it. The first is 𝟙.
  std::vector<std::vector<bool>> is_below(classes.count(), std::vector<bool>(classes.count()));
  for (std::uint32_t upper = classes.count(); upper-- > 1;) {
    std::set<std::uint32_t> next;
    for (const Vertex element : classes.members(upper)) {
      for (const Vertex product : both.successors(element)) next.insert(classes.of(product));
    }
    for (const std::uint32_t lower : next) {
      if (lower == upper || is_below[upper][lower]) continue;
      boxes[place[upper]].covered.push_back(place[lower]);
      budget.spend(Limit::Work, 4 * std::uint64_t{classes.count()}, kEggBoxProgress);
      for (std::uint32_t c = lower; c < classes.count(); ++c)
        is_below[upper][c] = is_below[upper][c] || c == lower || is_below[lower][c];
    }
  }
  return boxes;
}

}  // namespace mkc
