// Logarithmic reduction (Latouche and Ramaswami, 1993). The walk is watched on levels that are twice as far
// apart in each round, where `up` and `down` are its steps and D = down + up D^2 is its own G. Then G is
// exactly `found` + `away` D^2, so any enclosure of D^2 gives one of G.

#include "runtime/endless/reduction_in_floats.h"

#include <algorithm>

namespace mkc {
namespace {

/// The last step of a descent is one of `down`. So in a closed class that is sure to descend, each row of D^2
/// is a mean of those rows, scaled to sum to 1. They agree once the phases have mixed, however small the
/// drift is.
std::vector<Ball> last_steps(const BallMatrix& down, std::span<const Vertex> members) {
  std::vector<Ball> range;
  for (const Vertex phase : members) {
    const Ball total = sum(down[phase]);
    if (total.is_zero()) continue;
    if (total.sign() <= 0) throw TooFewBits();
    for (std::size_t to = 0; to < down.size(); ++to) {
      const Ball share = down[phase][to] / total;
      if (to == range.size()) range.push_back(share);
      range[to] = hull(range[to], share);
    }
  }
  return range;
}

/// An enclosure of `away` D^2, as the product of the mass in each group of phases and a row for that group.
BallMatrix later_descents(const RepeatingWalk& walk, const PositiveMatrices& matrices, const BallMatrix& away,
                          const BallMatrix& up, const BallMatrix& down) {
  const std::size_t size = away.size();
  std::vector<std::size_t> group_of(size);
  BallMatrix rows{std::vector<Ball>(size, Ball().widened(Ball(1)))};
  const auto add_group = [&](std::span<const Vertex> members, std::vector<Ball> row) {
    for (const Vertex phase : members) group_of[phase] = rows.size();
    rows.push_back(std::move(row));
  };
  // Where the walk drifts up, `away` does not vanish. But the rows of D sum to at most 2 |down| if that is
  // below 1/2.
  for (const std::vector<Vertex>& members : walk.rising) {
    BallMatrix own;
    for (const Vertex phase : members) own.push_back(down[phase]);
    const Ball bound = greatest_row_sum(own).shifted(1);
    if ((bound.shifted(1) - Ball(1)).sign() < 0)
      add_group(members, std::vector<Ball>(size, Ball().widened(bound)));
  }
  const Components classes(entries_in(up + down));
  for (const std::uint32_t own : classes.closed()) {
    const std::span<const Vertex> members = classes.members(own);
    if (walk.is_sure[members[0]]) add_group(members, last_steps(down, members));
  }
  BallMatrix masses = zero_matrix(size, rows.size());
  for (std::size_t from = 0; from < size; ++from) {
    for (std::size_t to = 0; to < size; ++to) masses[from][group_of[to]] += away[from][to];
  }
  return matrices.times(masses, rows);
}

}  // namespace

BallMatrix descents_by_reduction(const RepeatingWalk& walk, const PositiveMatrices& matrices,
                                 double accurate_bits) {
  const PhaseLists entries = entries_in(walk.possible);
  BallMatrix up = walk.up;
  BallMatrix down = walk.down;
  BallMatrix stay = walk.level;
  BallMatrix found;
  BallMatrix away;
  for (std::int64_t round = 0; round < matrices.bits; ++round) {
    const BallMatrix visits = matrices.star_towards(stay, rows_in_use(up + down));
    up = matrices.times(visits, up);
    down = matrices.times(visits, down);
    found = round == 0 ? down : found + matrices.times(away, down);
    away = round == 0 ? up : matrices.times(away, up);
    const BallMatrix later = later_descents(walk, matrices, away, up, down);
    BallMatrix descents = zero_matrix(found.size(), found.size());
    bool is_settled = true;
    for (Vertex from = 0; from < entries.size(); ++from) {
      for (const Vertex to : entries.lists[from]) {
        if (found[from][to].accurate_bits() < accurate_bits) throw TooFewBits();
        descents[from][to] = found[from][to] + later[from][to];
        is_settled = is_settled && descents[from][to].accurate_bits() >= accurate_bits;
      }
    }
    if (is_settled) return descents;
    stay = matrices.times(up, down) + matrices.times(down, up);
    up = matrices.times(up, up);
    down = matrices.times(down, down);
  }
  throw TooFewBits();
}

}  // namespace mkc
