// The irreducible words are the paths of the automaton that avoid a match. A depth-first search counts them
// or finds a cycle.
//
// Their graph needs no rewriting, as in the algorithm of Froidure and Pin. If u = bs and ua is reducible,
// then either ua is a left side, or sa is already known to equal a lesser word tc, and ua = (bt)c is two
// look-ups.

#include "runtime/semigroup/presented/rewriting_system.h"

#include <algorithm>
#include <vector>

#include "runtime/support/ensure.h"

namespace mkc {

using State = RewritingSystem::State;

Census count_irreducible(const RewritingSystem& system, std::span<const Letter> letters, Effort& effort) {
  struct Frame {
    State state;
    Letter index;
    std::uint64_t count;
  };
  constexpr std::uint64_t kOpen = UINT64_MAX;
  std::vector<std::uint64_t> counts(system.states(), 0);
  std::vector<Frame> frames{{RewritingSystem::kStart, 0, 1}};
  counts[RewritingSystem::kStart] = kOpen;
  Census census;
  std::uint64_t steps = counts.size() / 8;
  for (; !frames.empty() && census.is_finite(); ++steps) {
    Frame& frame = frames.back();
    if (frame.index == letters.size()) {
      counts[frame.state] = frame.count;
      frames.pop_back();
      continue;
    }
    const State next = system.next(frame.state, letters[frame.index]);
    if (RewritingSystem::is_match(next)) {
      ++frame.index;
    } else if (counts[next] == 0) {
      counts[next] = kOpen;
      frames.push_back({next, 0, 1});
    } else if (counts[next] == kOpen) {
      for (auto on = std::ranges::find(frames, next, &Frame::state); on != frames.end(); ++on) {
        census.cycle.push_back(on->index);
      }
    } else {
      frame.count = std::min(frame.count + counts[next], Census::kCountless);
      ++frame.index;
    }
  }
  effort.add(steps);
  if (census.is_finite()) census.count = counts[RewritingSystem::kStart];
  return census;
}

LabelledGraph irreducible_graph(const RewritingSystem& system, Vertex count, Effort& effort) {
  struct Element {
    State state;
    Letter first;
    Letter last;
    Vertex prefix;  ///< Without the last letter.
    Vertex suffix;  ///< Without the first.
  };
  const Letter letters = system.letters();
  effort.add(std::uint64_t{count} * letters);
  LabelledGraph right(letters, count);
  LabelledGraph left(letters, count);
  std::vector<Element> elements{{RewritingSystem::kStart, 0, 0, kNoVertex, kNoVertex}};
  elements.reserve(count);
  const auto times = [&](Vertex u, Letter a, std::size_t length) {
    const Element element = elements[u];
    const State state = system.next(element.state, a);
    const Vertex sa = u == kRoot ? kRoot : right.target(element.suffix, a);
    if (!RewritingSystem::is_match(state)) {
      elements.push_back({state, u == kRoot ? a : element.first, a, u, sa});
      return static_cast<Vertex>(elements.size() - 1);
    }
    const Rule& rule = system.rules()[RewritingSystem::rule_of(state)];
    if (rule.left.size() > length) return right.follow(kRoot, rule.right);
    if (sa == kRoot) return right.target(kRoot, element.first);
    return right.target(left.target(elements[sa].prefix, element.first), elements[sa].last);
  };
  const auto times_on_left = [&](Letter a, Vertex u) {
    if (u == kRoot) return right.target(kRoot, a);
    return right.target(left.target(elements[u].prefix, a), elements[u].last);
  };
  for (Vertex begin = 0, length = 0; begin < elements.size(); ++length) {
    const auto end = static_cast<Vertex>(elements.size());
    for (Vertex u = begin; u < end; ++u) {
      for (Letter a = 0; a < letters; ++a) right.set_target(u, a, times(u, a, length));
    }
    for (Vertex u = begin; u < end; ++u) {
      for (Letter a = 0; a < letters; ++a) left.set_target(u, a, times_on_left(a, u));
    }
    begin = end;
  }
  ensure(elements.size() == count, "the irreducible words are as many as were counted");
  return right;
}

}  // namespace mkc
