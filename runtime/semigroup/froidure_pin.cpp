// Froidure and Pin's algorithm, mirrored: it multiplies on the left, which needs only the images of a sample
// of states. A product is computed only if its word has no reducible factor; every other edge of both Cayley
// graphs is looked up.
//
// The sample may be too small. The result is S if the two graphs commute, so that they belong to a semigroup
// T, and w -> w.s is consistent on them for a set of states s that reaches all others: then T acts on the
// states, and its elements act differently since their keys differ. If not, the sample doubles.

#include "runtime/semigroup/froidure_pin.h"

#include <algorithm>
#include <numeric>
#include <optional>
#include <string_view>
#include <utility>

#include "runtime/graph/components.h"
#include "runtime/support/hash.h"
#include "runtime/support/random.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// A word is read from its end: it is `first` times `rest`, and also `front` times `last`.
struct Reading {
  Letter first;
  Vertex rest;
  Vertex front;
  Letter last;
};

template <class Image>
class Enumeration {
 public:
  Enumeration(const LabelledGraph& action, std::span<const Vertex> sample, Budget& budget)
      : action_(action),
        budget_(budget),
        width_(sample.size()),
        keys_(sample.begin(), sample.end()),
        left_(action.letters(), 1),
        right_(action.letters(), 1),
        readings_(1) {}

  /// The right and left Cayley graphs.
  std::pair<LabelledGraph, LabelledGraph> run() && {
    for (Vertex level = 0; level < left_.size(); ++length_) {
      const Vertex end = left_.size();
      for (Vertex s = level; s < end; ++s) {
        for (Letter a = 0; a < left_.letters(); ++a) left_.set_target(s, a, times(a, s));
      }
      for (Vertex s = level; s < end; ++s) {
        const Reading& word = readings_[s];
        for (Letter a = 0; a < left_.letters(); ++a) {
          right_.set_target(
              s, a, s == kRoot ? left_.target(s, a) : left_.target(right_.target(word.rest, a), word.first));
        }
      }
      level = end;
    }
    return {std::move(right_), std::move(left_)};
  }

 private:
  Vertex times(Letter a, Vertex s) {
    if (s == kRoot) return multiply(a, s, kRoot, a);
    const Reading word = readings_[s];
    const Vertex shorter = left_.target(word.front, a);
    const Reading& known = readings_[shorter];
    if (known.first == a && known.rest == word.front) return multiply(a, s, shorter, word.last);
    const Vertex deduced = left_.target(right_.target(known.rest, word.last), known.first);
    // Only a sample that is too small leaves a gap, and then the result is thrown away.
    return deduced != kNoVertex ? deduced : s;
  }

  Vertex multiply(Letter a, Vertex s, Vertex front, Letter last) {
    const Vertex fresh = left_.size();
    keys_.resize((fresh + std::size_t{1}) * width_);
    Image* key = &keys_[fresh * width_];
    const Image* factor = &keys_[s * width_];
    // A store through `key` may alias any member, so the loop reads none.
    const Vertex* images = action_.successors(0).data() + a;
    const std::size_t letters = action_.letters();
    std::transform(factor, factor + width_, key,
                   [=](Image state) { return static_cast<Image>(images[state * letters]); });
    const std::string_view bytes(reinterpret_cast<const char*>(key), width_ * sizeof(Image));
    const Vertex product = table_.intern(std::hash<std::string_view>()(bytes), fresh, [&](Vertex known) {
      return std::equal(key, key + width_, &keys_[known * width_]);
    });
    if (product != fresh) return product;
    const auto progress = [&] { return "the words had grown to " + counted(length_ + 1, "letter"); };
    check_size(budget_, Limit::Elements, fresh, left_.letters(), progress);
    constexpr std::size_t kBytesInAnElement = 256;
    budget_.check(Limit::Elements, keys_.size() * sizeof(Image) / kBytesInAnElement, [&] {
      return progress() + ", and each of " + counted(fresh, "large map") + " counts as several";
    });
    left_.add_vertex();
    right_.add_vertex();
    readings_.push_back({a, s, front, last});
    return fresh;
  }

  const LabelledGraph& action_;
  Budget& budget_;
  std::size_t width_;
  std::vector<Image> keys_;
  IndexTable table_;
  LabelledGraph left_;
  LabelledGraph right_;
  std::vector<Reading> readings_;
  std::size_t length_ = 0;
};

std::pair<LabelledGraph, LabelledGraph> enumerate_on(const LabelledGraph& action,
                                                     std::span<const Vertex> sample, Budget& budget) {
  if (action.size() <= UINT8_MAX + 1) return Enumeration<std::uint8_t>(action, sample, budget).run();
  if (action.size() <= UINT16_MAX + 1) return Enumeration<std::uint16_t>(action, sample, budget).run();
  return Enumeration<std::uint32_t>(action, sample, budget).run();
}

/// One state of each component that no edge enters.
std::vector<Vertex> sources_of(const LabelledGraph& action) {
  const Components components(action);
  std::vector<bool> is_entered(components.count());
  for (Vertex from = 0; from < action.size(); ++from) {
    for (const Vertex to : action.successors(from)) {
      if (components.of(to) != components.of(from)) is_entered[components.of(to)] = true;
    }
  }
  std::vector<Vertex> sources;
  for (std::uint32_t c = 0; c < components.count(); ++c) {
    if (!is_entered[c]) sources.push_back(components.members(c)[0]);
  }
  return sources;
}

/// Absent if two paths of `left` to one vertex send `state` to different states. Each vertex of `left` but
/// the root has an edge from a lower one.
std::optional<std::vector<Vertex>> follow_state(Vertex state, const LabelledGraph& left,
                                                const LabelledGraph& action) {
  std::vector<Vertex> images(left.size(), kNoVertex);
  images[kRoot] = state;
  for (Vertex s = 0; s < left.size(); ++s) {
    const std::span<const Vertex> products = left.successors(s);
    const std::span<const Vertex> moved = action.successors(images[s]);
    // Without a branch, since whether an image is known follows no pattern.
    bool differs = false;
    for (std::size_t a = 0; a < products.size(); ++a) {
      const Vertex known = std::exchange(images[products[a]], moved[a]);
      differs |= std::min(known ^ moved[a], known ^ kNoVertex) != 0;
    }
    if (differs) return {};
  }
  return images;
}

}  // namespace

Semigroup froidure_pin(const LabelledGraph& action, Budget& budget, Vertex sample) {
  const std::vector<Vertex> sources = sources_of(action);
  std::vector<Vertex> shuffled(action.size());
  std::iota(shuffled.begin(), shuffled.end(), 0);
  Random random(1);
  for (Vertex i = action.size(); i > 1; --i) std::swap(shuffled[i - 1], shuffled[random.below(i)]);
  for (std::size_t size = sample;; size *= 2) {
    const bool is_whole = 2 * size + sources.size() >= action.size();
    std::vector<Vertex> states(shuffled.begin(), is_whole ? shuffled.end() : shuffled.begin() + size);
    if (!is_whole) states.insert(states.end(), sources.begin(), sources.end());
    const auto graphs = enumerate_on(action, states, budget);
    if (!is_whole) {
      const std::uint64_t edges = std::uint64_t{graphs.first.size()} * action.letters();
      budget.spend(Limit::Work, 4 * edges * (action.letters() + sources.size()),
                   "a semigroup of maps was being checked");
    }
    const auto acts = [&](Vertex source) { return follow_state(source, graphs.second, action).has_value(); };
    if (is_whole ||
        (std::all_of(sources.begin(), sources.end(), acts) && commute(graphs.first, graphs.second))) {
      return Semigroup::from_right(in_shortlex_order(graphs.first).graph);
    }
  }
}

std::vector<Vertex> images_of(Vertex state, const Semigroup& semigroup, const LabelledGraph& action) {
  // A word without its first letter is shorter, so shortlex order meets it earlier.
  return follow_state(state, semigroup.left, action).value();
}

}  // namespace mkc
