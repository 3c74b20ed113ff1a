// No one method settles every presentation, so three take turns, and the one that has done least goes next:
// a test for weights that prove S infinite, Todd-Coxeter enumeration and Knuth-Bendix completion.
//
// Completion need not finish to be of use. Once its rules leave few enough irreducible words, their graph is
// either the Cayley graph already, or a complete table that Todd-Coxeter only has to fold.

#include "runtime/semigroup/presentation.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <string>

#include "runtime/semigroup/presented/knuth_bendix.h"
#include "runtime/semigroup/presented/rewriting_system.h"
#include "runtime/semigroup/presented/subsemigroup.h"
#include "runtime/semigroup/presented/todd_coxeter.h"
#include "runtime/semigroup/presented/weights.h"
#include "runtime/support/ensure.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// Whether every relation holds at every vertex of a complete graph in shortlex order.
bool satisfies(const LabelledGraph& graph, const Presentation& presentation, Effort& effort) {
  const auto holds_at = [&](Vertex vertex) {
    return std::ranges::all_of(presentation.relations, [&](const Relation& relation) {
      return graph.follow(vertex, relation.first) == graph.follow(vertex, relation.second);
    });
  };
  if (!holds_at(kRoot)) return false;
  const std::uint64_t length = total_length(presentation);
  const std::uint64_t pairs = std::uint64_t{graph.letters()} * graph.letters();
  effort.add(graph.size() * std::min(length, pairs) / 2);
  // In a Cayley graph, what holds at the identity holds everywhere.
  if (pairs <= length) return commute(graph, opposite_cayley_graph(graph, ShortlexTree(graph)));
  for (Vertex vertex = 1; vertex < graph.size(); ++vertex) {
    if (!holds_at(vertex)) return false;
  }
  return true;
}

/// Whether each letter is a generator, the inverse of one, or the zero. Then if S is finite, an inverse is a
/// power, and the monoid is S with at most 1 and 0 added.
bool generates_monoid(const Presentation& presentation) {
  const std::vector<Letter> inverse = inverse_letters(presentation);
  std::vector<bool> covered(presentation.letters, false);
  for (const Letter letter : presentation.generators) {
    covered[letter] = true;
    if (inverse[letter] != kNoLetter) covered[inverse[letter]] = true;
  }
  if (presentation.zero) covered[*presentation.zero] = true;
  return std::ranges::count(covered, false) == 0;
}

std::string too_large(std::uint64_t count, Letter letters) {
  return fmt::format("the semigroup is finite, but with 1 it has {}{}, of {} each",
                     count == Census::kCountless ? "at least " : "", counted(count, "element"),
                     counted(letters, "edge"));
}

class Race {
 public:
  Race(const Presentation& presentation, Budget& budget)
      : presentation_(presentation),
        budget_(budget),
        effort_(budget, [this] { return progress(); }),
        weights_(presentation, effort_),
        todd_coxeter_(presentation, effort_),
        knuth_bendix_(presentation, effort_) {}

  Semigroup run() {
    std::uint64_t weighing = 0;
    std::uint64_t tabling = 0;
    std::uint64_t completing = 0;
    for (;;) {
      const std::uint64_t before = effort_.steps();
      std::optional<Semigroup> result;
      const bool can_table = !todd_coxeter_.is_stuck();
      const bool can_complete =
          !knuth_bendix_.is_stuck() && completing <= tabling + kPatience * effort_.cells();
      if (!weights_.is_over() &&
          (kOdds * weighing <= std::max(tabling, completing) || (!can_table && !can_complete))) {
        weights_.advance();
        weighing += effort_.steps() - before;
      } else if (can_table && (tabling <= completing || !can_complete)) {
        result = tabulate();
        tabling += effort_.steps() - before;
      } else if (can_complete) {
        result = complete();
        completing += (effort_.steps() - before) * (todd_coxeter_.is_complete() ? kOdds : 1);
      } else {
        effort_.out_of_room();
      }
      if (result) return std::move(*result);
    }
  }

 private:
  /// How many times less work a method gets when it is unlikely to be the one that wins.
  static constexpr std::uint64_t kOdds = 8;
  /// The steps for each cell of room that completion may go on for, once the table is full.
  static constexpr std::uint64_t kPatience = 6;
  /// How many elements to search for a witness, when S is already known to be infinite.
  static constexpr std::uint64_t kWitnessSearch = 100'000;

  std::optional<Semigroup> tabulate() {
    todd_coxeter_.advance();
    is_finite_ = is_finite_ || todd_coxeter_.is_complete();
    if (!todd_coxeter_.is_finished()) return std::nullopt;
    const LabelledGraph monoid = todd_coxeter_.release();
    ensure(satisfies(monoid, presentation_, effort_), "a finished table satisfies the relations");
    return subsemigroup(presentation_, monoid);
  }

  std::optional<Semigroup> complete() {
    if (!knuth_bendix_.advance()) return std::nullopt;
    const RewritingSystem& system = knuth_bendix_.system();
    Word alphabet(presentation_.letters);
    std::iota(alphabet.begin(), alphabet.end(), 0);
    const Census census = count_irreducible(system, alphabet, effort_);
    is_finite_ = is_finite_ || census.is_finite();
    const bool fits = census.count <= effort_.rows(presentation_.letters);
    if (!fits) return knuth_bendix_.is_confluent() ? std::optional(by_rewriting(census)) : std::nullopt;
    // Early counts are far too high, so wait until the graph costs no more than the work so far.
    const bool is_worth_trying =
        !todd_coxeter_.is_complete() && census.count * presentation_.letters <= effort_.steps();
    if (!knuth_bendix_.is_confluent() && !is_worth_trying) return std::nullopt;
    const LabelledGraph monoid = irreducible_graph(system, static_cast<Vertex>(census.count), effort_);
    if (satisfies(monoid, presentation_, effort_)) return subsemigroup(presentation_, monoid);
    ensure(!knuth_bendix_.is_confluent(), "the normal forms satisfy the relations");
    todd_coxeter_.restart(monoid);
    return std::nullopt;
  }

  /// The system is confluent, and the monoid is infinite or has no room.
  Semigroup by_rewriting(const Census& monoid) {
    const RewritingSystem& system = knuth_bendix_.system();
    for (auto [left, right] : presentation_.relations) {
      system.reduce(left, effort_);
      system.reduce(right, effort_);
      ensure(left == right, "the completed rules imply the relations");
    }
    const Census live = count_irreducible(system, presentation_.generators, effort_);
    if (!live.is_finite()) throw InfiniteSemigroup(kEndlessNormalForms, live.cycle);
    if (!generates_monoid(presentation_)) return subsemigroup(presentation_, system, effort_);
    if (monoid.is_finite()) effort_.out_of_room(too_large(monoid.count, presentation_.letters));
    if (!budget_.attempt({{Limit::Elements, kWitnessSearch}},
                         [&] { subsemigroup(presentation_, system, effort_); }))
      throw InfiniteSemigroup(kEndlessNormalForms, {});
    throw InternalError("a semigroup that generates an infinite monoid is infinite");
  }

  std::string progress() const {
    return fmt::format(
        "the enumeration held {} of {} each, and {}", counted(todd_coxeter_.peak(), "node"),
        counted(presentation_.letters, "edge"),
        is_finite_ ? "the semigroup is finite" : "it is undecided whether the semigroup is finite");
  }

  const Presentation& presentation_;
  Budget& budget_;
  Effort effort_;
  bool is_finite_ = false;
  WeightTest weights_;
  ToddCoxeter todd_coxeter_;
  KnuthBendix knuth_bendix_;
};

}  // namespace

Semigroup enumerate(const Presentation& presentation, Budget& budget) {
  const Presentation relevant = relevant_part(presentation);
  Semigroup semigroup = Race(relevant, budget).run();
  budget.check(Limit::Elements, semigroup.size(),
               [&] { return "the semigroup has " + counted(semigroup.size(), "element"); });
  return semigroup;
}

}  // namespace mkc
