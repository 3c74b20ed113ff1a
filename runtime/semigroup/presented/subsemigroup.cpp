// A breadth-first search of the monoid from a new root, along the generators only. Without a Cayley graph,
// an element is its normal form, kept in a trie so that multiplying touches only the end of the word.

#include "runtime/semigroup/presented/subsemigroup.h"

#include <algorithm>
#include <utility>
#include <vector>

#include "runtime/support/hash.h"

namespace mkc {
namespace {

/// The irreducible words met so far. Word 0 is empty.
class NormalForms {
 public:
  NormalForms(const RewritingSystem& system, Effort& effort) : system_(system), effort_(effort) {}

  Vertex times(Vertex word, Letter letter) {
    unread_.assign(1, letter);
    while (!unread_.empty()) {
      const Letter next = unread_.back();
      unread_.pop_back();
      const State state = system_.next(nodes_[word].state, next);
      if (RewritingSystem::is_match(state)) {
        const Rule& rule = system_.rules()[RewritingSystem::rule_of(state)];
        for (std::size_t length = 1; length < rule.left.size(); ++length) word = nodes_[word].prefix;
        unread_.insert(unread_.end(), rule.right.rbegin(), rule.right.rend());
        effort_.add(rule.left.size());
      } else {
        word = intern({word, next, state});
      }
    }
    return word;
  }

  /// Whether no rule applies to any power of a word, which makes the powers all different.
  bool has_irreducible_powers(Vertex word) {
    Word letters;
    for (Vertex rest = word; rest != kRoot; rest = nodes_[rest].prefix) letters.push_back(nodes_[rest].last);
    std::ranges::reverse(letters);
    // A state depends only on the last few letters, so it settles.
    for (State state = nodes_[word].state; !RewritingSystem::is_match(state);) {
      effort_.add(2 * letters.size());
      const State next = system_.read(state, letters);
      if (next == state) return word != kRoot;
      state = next;
    }
    return false;
  }

 private:
  using State = RewritingSystem::State;

  struct Node {
    Vertex prefix;
    Letter last;
    State state;
  };

  static constexpr std::uint64_t kStepsPerProbe = 12;

  Vertex intern(const Node& node) {
    effort_.add(kStepsPerProbe);
    const auto fresh = static_cast<Vertex>(nodes_.size());
    const Vertex word = index_.intern(
        hash_combine(hash_combine(0, node.prefix), node.last), fresh,
        [&](Vertex known) { return nodes_[known].prefix == node.prefix && nodes_[known].last == node.last; });
    if (word == fresh) {
      if (fresh >= effort_.rows(1)) effort_.out_of_room();
      nodes_.push_back(node);
    }
    return word;
  }

  const RewritingSystem& system_;
  Effort& effort_;
  std::vector<Node> nodes_{{kNoVertex, 0, RewritingSystem::kStart}};
  IndexTable index_;
  Word unread_;  ///< Backwards.
};

/// `times` multiplies an element of the monoid by a letter. `inspect` sees each new element of S, as an
/// element of the monoid, and the graph that now leads to it.
template <class Times, class Inspect>
Semigroup search(const Presentation& presentation, Vertex expected, const Times& times,
                 const Inspect& inspect) {
  const auto letters = static_cast<Letter>(presentation.generators.size());
  LabelledGraph right(letters, 1);
  std::vector<Vertex> elements{kRoot};
  std::vector<Vertex> number(expected, kNoVertex);
  const auto number_of = [&](Vertex element) -> Vertex& {
    if (element >= number.size()) number.resize(2 * std::size_t{element} + 1, kNoVertex);
    return number[element];
  };
  for (Vertex from = 0; from < elements.size(); ++from) {
    for (Letter letter = 0; letter < letters; ++letter) {
      const Vertex product = times(elements[from], presentation.generators[letter]);
      Vertex& to = number_of(product);
      const bool is_new = to == kNoVertex;
      if (is_new) {
        to = right.add_vertex();
        elements.push_back(product);
      }
      right.set_target(from, letter, to);
      if (is_new) inspect(product, right);
    }
  }
  Semigroup semigroup = Semigroup::from_right(std::move(right));
  semigroup.identity = number_of(kRoot);
  if (presentation.zero) semigroup.zero = number_of(times(kRoot, *presentation.zero));
  return semigroup;
}

}  // namespace

Semigroup subsemigroup(const Presentation& presentation, const LabelledGraph& monoid) {
  return search(
      presentation, monoid.size(),
      [&](Vertex element, Letter letter) { return monoid.target(element, letter); },
      [](Vertex, const LabelledGraph&) {});
}

Semigroup subsemigroup(const Presentation& presentation, const RewritingSystem& system, Effort& effort) {
  NormalForms forms(system, effort);
  // Testing every element would be quadratic when the words are long.
  std::uint64_t testing = 0;
  const std::uint64_t start = effort.steps();
  const auto inspect = [&](Vertex element, const LabelledGraph& right) {
    if (right.size() > effort.rows(right.letters())) effort.out_of_room();
    const std::uint64_t before = effort.steps();
    if (2 * testing > before - start) return;
    if (forms.has_irreducible_powers(element)) {
      throw InfiniteSemigroup(kEndlessNormalForms, ShortlexTree(right).word(right.size() - 1));
    }
    testing += effort.steps() - before;
  };
  return search(
      presentation, 1, [&](Vertex element, Letter letter) { return forms.times(element, letter); }, inspect);
}

}  // namespace mkc
