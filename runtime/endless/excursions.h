#pragma once

// What happens between entering a tail on level 1 and leaving it.

#include <memory>
#include <set>

#include "runtime/endless/by_cases.h"
#include "runtime/endless/equations.h"
#include "runtime/endless/inner_roots.h"
#include "runtime/endless/open_tail.h"

namespace mkc::tails {

class Excursions {
 public:
  Excursions() = default;
  Excursions(const Excursions&) = delete;
  Excursions& operator=(const Excursions&) = delete;
  virtual ~Excursions() = default;

  /// Of a closed class: -1 if the walk comes back in a finite mean time, 0 if it still comes back, and
  /// else 1.
  virtual int drift(const OpenTail::Class& own) = 0;
  /// The signs of the infinite totals that `reward` has in some classes. 0 stands for one that has no sign.
  virtual std::set<int> infinities(const LevelReward& reward) = 0;
  /// Its total from each phase, if there are none of those.
  virtual Exacts totals(const LevelReward& reward) = 0;
  /// From each phase, the chance of each way out: a state of the core, or kNoVertex for a Goal. With an
  /// `order` k, it is the mean of T^k/k! on that event, where T is the time if the weights are rates.
  virtual const Rows& exits(std::size_t order) = 0;
  /// The time that is spent in each phase of `level`, if each phase is entered so often. For one that is not
  /// Open it is the chance to stop there.
  virtual std::vector<ClosedForm> times_on(const ClosedForm& level, const Exacts& entered) = 0;
};

/// For weights that do not vary.
std::unique_ptr<Excursions> repeating_excursions(const OpenTail& tail, const Case& known, InnerRoots& roots);
/// For those that do.
std::unique_ptr<Excursions> birth_death_excursions(const OpenTail& tail, const Case& known);

}  // namespace mkc::tails
