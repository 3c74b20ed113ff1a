// In an R-trivial semigroup, each class of idempotents e gives an eigenvalue: the total probability of the
// letters a with eae = e. These sets of letters form a lattice. The number of states that e fixes is the sum
// of the multiplicities of all the sets above its own, so Möbius inversion gives each (Brown 2000; Steinberg
// 2006; Ayyer, Schilling, Steinberg and Thiéry 2015).
//
// The lattice is far smaller than S, so it is built from one idempotent for each set, and S is never listed.
// That leaves the hypothesis unproved, and two steps take its place:
//
// - The product of M - λ over the candidates λ must kill a random vector, at random probabilities. So there
// is
//   no other eigenvalue.
// - Give the letters outside a set X probability 0. The eigenvalues of the sets above X are then the ones
// that
//   equal 1, and a chain has 1 as often as it has closed classes. Those are counted in place of fixed states.

#include "runtime/spectrum/letter_sets.h"

#include <algorithm>
#include <map>
#include <numeric>
#include <set>

#include "runtime/algebra/residues.h"
#include "runtime/graph/components.h"
#include "runtime/solver/prime_field.h"
#include "runtime/support/digest.h"
#include "runtime/support/parallel.h"

namespace mkc {
namespace {

constexpr const char* kLetterSetProgress = "the eigenvalues were being read off the letters";

/// The letters a for which `after(a.s)` is s at each of `states`.
Word letters_fixing(const LabelledGraph& action, std::span<const Vertex> states, const auto& after) {
  Word letters;
  for (Letter a = 0; a < action.letters(); ++a) {
    if (std::ranges::all_of(states, [&](Vertex state) { return after(action.target(state, a)) == state; }))
      letters.push_back(a);
  }
  return letters;
}

/// If no walk returns to a state that it left, the matrix is triangular, with the loops on its diagonal.
std::vector<LetterSet> sets_of_loops(const LabelledGraph& action) {
  std::map<Word, std::uint64_t> counts;
  for (Vertex state = 0; state < action.size(); ++state)
    ++counts[letters_fixing(action, {&state, 1}, std::identity())];
  std::vector<LetterSet> sets;
  for (const auto& [letters, count] : counts) sets.push_back({letters, count});
  return sets;
}

class Lattice {
 public:
  Lattice(const LabelledGraph& action, Budget& budget) : action_(action), budget_(budget) {}

  /// Returns nullopt if it meets a group, or sets that do not nest.
  std::optional<std::vector<LetterSet>> run() {
    std::vector<Vertex> identity(action_.size());
    std::iota(identity.begin(), identity.end(), 0);
    const Word& bottom = *found_.insert(letters_fixing(action_, identity, std::identity())).first;
    if (!climb(bottom, identity, identity)) return {};
    std::vector<LetterSet> sets;
    for (const Word& letters : found_) sets.push_back({letters, 0});
    return sets;
  }

 private:
  /// Visits the sets above `letters`, which belong to the idempotent `e` with this `image`.
  bool climb(const Word& letters, const std::vector<Vertex>& e, const std::vector<Vertex>& image) {
    std::vector<Vertex> end(action_.size());
    for (Letter a = 0; a < action_.letters(); ++a) {
      if (std::ranges::binary_search(letters, a)) continue;
      if (!follow_to_ends(e, a, image, end)) return false;
      std::vector<Vertex> fixed;
      std::ranges::copy_if(image, std::back_inserter(fixed),
                           [&](Vertex state) { return end[state] == state; });
      Word more = letters_fixing(action_, fixed, [&](Vertex state) { return end[e[state]]; });
      budget_.spend(Limit::Work, 400 + 10 * (image.size() + action_.letters() + more.size() * fixed.size()),
                    kLetterSetProgress);
      if (!std::ranges::includes(more, letters) || !std::ranges::binary_search(more, a)) return false;
      const auto [entry, is_new] = found_.insert(std::move(more));
      if (!is_new) continue;
      budget_.spend(Limit::Work, 20 * std::uint64_t{action_.size()}, kLetterSetProgress);
      std::vector<Vertex> next = e;
      for (Vertex& state : next) state = end[state];
      if (!climb(*entry, next, fixed)) return false;
    }
    return true;
  }

  /// Sets `end` to a high power of ea, on the image of e. False if those powers cycle.
  bool follow_to_ends(const std::vector<Vertex>& e, Letter a, const std::vector<Vertex>& image,
                      std::vector<Vertex>& end) const {
    for (const Vertex state : image) end[state] = e[action_.target(state, a)];
    const auto is_end = [&](Vertex state) { return end[state] == state; };
    for (Vertex state : image) {
      Vertex last = state;
      for (std::size_t steps = 0; !is_end(last); last = end[last]) {
        if (++steps > image.size()) return false;
      }
      while (state != last) state = std::exchange(end[state], last);
    }
    return true;
  }

  const LabelledGraph& action_;
  Budget& budget_;
  std::set<Word> found_;
};

std::size_t closed_classes_under(const LabelledGraph& action, const Word& letters) {
  LabelledGraph part(static_cast<Letter>(letters.size()), action.size());
  for (Vertex state = 0; state < action.size(); ++state) {
    for (Letter i = 0; i < letters.size(); ++i) part.set_target(state, i, action.target(state, letters[i]));
  }
  return Components(part).closed().size();
}

/// Keeps the sets of positive multiplicity. False if one would be negative.
bool count_multiplicities(const LabelledGraph& action, std::vector<LetterSet>& sets, Budget& budget) {
  double work = 0;
  for (const LetterSet& set : sets)
    work += 10.0 * static_cast<double>(action.size() * (3 + set.letters.size()) + sets.size());
  budget.spend(Limit::Work, work_units(work), kLetterSetProgress);
  parallel_for(workers_for(budget, sets.size(), work), sets.size(), [&](unsigned /*worker*/, std::size_t i) {
    sets[i].multiplicity = closed_classes_under(action, sets[i].letters);
  });
  std::vector<LetterSet> kept;
  for (LetterSet& set : sets) {
    std::uint64_t above = 0;
    for (const LetterSet& larger : kept)
      above += std::ranges::includes(larger.letters, set.letters) ? larger.multiplicity : 0;
    if (above > set.multiplicity) return false;
    if (above < set.multiplicity) kept.push_back({std::move(set.letters), set.multiplicity - above});
  }
  sets = std::move(kept);
  return true;
}

/// A random vector modulo a random prime, and random weights for the letters.
class Probe {
 public:
  Probe(const LabelledGraph& action, HashStream& words)
      : action_(action),
        field_(static_cast<std::uint32_t>(next_prime((1U << 30U) + words() % 1'000'000'000))),
        weights_(action.letters()),
        vector_(action.size()),
        next_(action.size()) {
    for (std::vector<Residue>* values : {&weights_, &vector_})
      std::ranges::generate(*values, [&] { return static_cast<Residue>(words() % field_.prime()); });
  }

  bool is_zero() const { return std::ranges::count(vector_, 0) == std::ssize(vector_); }

  /// Multiplies by M - λ, where λ is the weight of `letters`.
  void apply(const Word& letters) {
    const PrimeField field = field_;
    Residue shift = 0;
    for (const Letter a : letters) shift = field.minus(shift, weights_[a]);
    for (Vertex state = 0; state < action_.size(); ++state) {
      PrimeField::Sum sum = 0;
      field.add_product(sum, shift, vector_[state]);
      const Residue* weight = weights_.data();
      for (const Vertex to : action_.successors(state)) field.add_product(sum, *weight++, vector_[to]);
      field.take(next_[state], sum);
    }
    std::swap(vector_, next_);
  }

 private:
  const LabelledGraph& action_;
  PrimeField field_;
  std::vector<Residue> weights_;
  std::vector<Residue> vector_;
  std::vector<Residue> next_;
};

bool are_all_eigenvalues(const LabelledGraph& action, const std::vector<LetterSet>& sets, Budget& budget) {
  Digest digest("eigenvalues");
  for (Vertex state = 0; state < action.size(); ++state) digest.add(std::as_bytes(action.successors(state)));
  HashStream words = digest.finish();
  std::vector<Probe> probes{{action, words}, {action, words}};
  // One round is enough for a matrix that can be made diagonal.
  for (std::uint64_t round = 0; !std::ranges::all_of(probes, &Probe::is_zero); ++round) {
    const auto is_due = [&](const LetterSet& set) { return set.multiplicity > round; };
    const double work = 4.0 * static_cast<double>(std::ranges::count_if(sets, is_due)) * action.size() *
                        (action.letters() + 2.0);
    if (work == 0) return false;
    budget.spend(Limit::Work, work_units(work), kLetterSetProgress);
    parallel_for(workers_for(budget, probes.size(), work), probes.size(),
                 [&](unsigned /*worker*/, std::size_t i) {
                   for (const LetterSet& set : sets) {
                     if (is_due(set)) probes[i].apply(set.letters);
                   }
                 });
  }
  return true;
}

}  // namespace

std::optional<std::vector<LetterSet>> eigenvalue_sets(const LabelledGraph& action, Budget& budget) {
  const bool is_triangular = Components(action).count() == action.size();
  std::optional<std::vector<LetterSet>> sets =
      is_triangular ? sets_of_loops(action) : Lattice(action, budget).run();
  if (!sets) return {};
  std::ranges::stable_sort(*sets, std::greater(), [](const LetterSet& set) { return set.letters.size(); });
  if (is_triangular ||
      (count_multiplicities(action, *sets, budget) && are_all_eigenvalues(action, *sets, budget)))
    return sets;
  return {};
}

}  // namespace mkc
