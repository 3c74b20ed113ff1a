// No one method settles every presentation, so three take turns, and the one that has done least goes next:
// a test for weights that prove S infinite, Todd-Coxeter enumeration and Knuth-Bendix completion.
//
// Completion need not finish to be of use. Once its rules leave few enough irreducible words, their graph is
// either the Cayley graph already, or a complete table that Todd-Coxeter only has to fold.

#include "runtime/semigroup/presentation.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <string>

#include "runtime/semigroup/presented/irreducible_words.h"
#include "runtime/semigroup/presented/knuth_bendix.h"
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

class Race {
 public:
  Race(const Presentation& presentation, Budget& budget)
      : presentation_(presentation),
        effort_(budget, [this] { return progress(); }),
        weights_(presentation, effort_),
        todd_coxeter_(presentation, effort_),
        knuth_bendix_(presentation, effort_),
        alphabet_(presentation.letters) {
    std::iota(alphabet_.begin(), alphabet_.end(), 0);
  }

  Semigroup run() {
    std::uint64_t weighing = 0;
    std::uint64_t tabling = 0;
    std::uint64_t completing = 0;
    while (!result_) {
      const std::uint64_t before = effort_.steps();
      if (!weights_.is_over() && 4 * weighing <= std::max(tabling, completing)) {
        weights_.advance();
        weighing += effort_.steps() - before;
      } else if (!todd_coxeter_.is_stuck() && (tabling <= completing || knuth_bendix_.is_stuck())) {
        tabulate();
        tabling += effort_.steps() - before;
      } else if (!knuth_bendix_.is_stuck() && completing <= kPatience * effort_.rows(1) + tabling) {
        if (knuth_bendix_.advance()) examine_rules();
        completing += effort_.steps() - before;
      } else {
        effort_.out_of_room();
      }
    }
    return std::move(*result_);
  }

 private:
  /// The steps for each element allowed that completion may go on for, once the table is full.
  static constexpr std::uint64_t kPatience = 100;

  void tabulate() {
    todd_coxeter_.advance();
    if (!todd_coxeter_.is_finished()) return;
    const LabelledGraph monoid = todd_coxeter_.graph();
    ensure(satisfies(monoid, presentation_, effort_), "a finished table satisfies the relations");
    result_ = subsemigroup(presentation_, monoid);
  }

  void examine_rules() {
    const RewritingSystem& system = knuth_bendix_.system();
    const Census census = count_irreducible(system, alphabet_, effort_);
    const bool fits = census.count <= effort_.rows(presentation_.letters);
    if (knuth_bendix_.is_confluent() && !fits) {
      result_ = beyond_the_table(census);
      return;
    }
    if (!fits || (!knuth_bendix_.is_confluent() &&
                  (seeded_ || census.count * presentation_.letters > effort_.steps())))
      return;
    const LabelledGraph monoid = irreducible_graph(system, static_cast<Vertex>(census.count), effort_);
    if (satisfies(monoid, presentation_, effort_)) {
      result_ = subsemigroup(presentation_, monoid);
      return;
    }
    ensure(!knuth_bendix_.is_confluent(), "the normal forms satisfy the relations");
    todd_coxeter_.restart(monoid);
    seeded_ = true;
  }

  /// The system is confluent, and the monoid is infinite or has no room.
  Semigroup beyond_the_table(const Census& monoid) {
    const RewritingSystem& system = knuth_bendix_.system();
    for (auto [left, right] : presentation_.relations) {
      system.reduce(left, effort_);
      system.reduce(right, effort_);
      ensure(left == right, "the completed rules imply the relations");
    }
    const Census live = count_irreducible(system, presentation_.generators, effort_);
    if (!live.is_finite()) throw InfiniteSemigroup(kEndlessNormalForms, live.cycle);
    is_finite_ = monoid.is_finite();
    return subsemigroup(presentation_, system, effort_);
  }

  std::string progress() const {
    return fmt::format(
        "the enumeration held {}, and {}", counted(todd_coxeter_.peak(), "node"),
        is_finite_ ? "the semigroup is finite" : "it is undecided whether the semigroup is finite");
  }

  const Presentation& presentation_;
  Effort effort_;
  WeightTest weights_;
  ToddCoxeter todd_coxeter_;
  KnuthBendix knuth_bendix_;
  std::vector<Letter> alphabet_;
  bool seeded_ = false;
  bool is_finite_ = false;
  std::optional<Semigroup> result_;
};

}  // namespace

Semigroup enumerate(const Presentation& presentation, Budget& budget) {
  const Presentation relevant = relevant_part(presentation);
  return Race(relevant, budget).run();
}

}  // namespace mkc
