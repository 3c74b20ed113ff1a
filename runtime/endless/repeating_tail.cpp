// The excursions into a tail whose weights do not vary. If p is any polynomial in the level that meets the
// equations of a total, then the total from level 1 is p(1) - G p(0).

#include <algorithm>
#include <array>
#include <cmath>
#include <deque>

#include "runtime/algebra/partial_fractions.h"
#include "runtime/endless/first_passage.h"
#include "runtime/expression/functions.h"
#include "runtime/support/ensure.h"

namespace mkc::tails {
namespace {

/// For each power of the level, its coefficient in each phase.
using LevelPolynomial = std::vector<Exacts>;

class RepeatingTail final : public Excursions {
 public:
  RepeatingTail(const OpenTail& tail, const Case& known, InnerRoots& roots)
      : tail_(tail), known_(known), roots_(roots), budget_(known.problem.budget), rates_(tail) {}

  int drift(const OpenTail::Class& own) override {
    const auto found = drifts_.find(own.phases[0]);
    if (found != drifts_.end()) return found->second;
    return drifts_[own.phases[0]] = sign_of_mean(own, [&](Vertex phase) { return rise_of(phase); });
  }

  std::set<int> infinities(const LevelReward& reward) override {
    std::set<int> signs;
    for (const OpenTail::Class& own : tail_.classes) {
      std::size_t terms = 0;
      for (const Vertex phase : own.phases) terms = std::max(terms, reward[phase].size());
      if (terms == 0 || !own.is_closed || !own.is_high || drift(own) < 0) continue;
      signs.insert(sign_of_mean(
          own, [&](Vertex phase) { return reward[phase].size() == terms ? reward[phase].back() : 0; }));
    }
    return signs;
  }

  Exacts totals(const LevelReward& reward) override {
    LevelPolynomial given;
    for (Vertex phase = 0; phase < tail_.size(); ++phase) {
      if (given.size() < reward[phase].size()) given.resize(reward[phase].size(), Exacts(tail_.size()));
      for (std::size_t k = 0; k < reward[phase].size(); ++k) given[k][phase] = reward[phase][k];
    }
    if (given.empty()) return Exacts(tail_.size());
    const LevelPolynomial solution = particular(given);
    Exacts result = passage(0) * solution[0];
    for (Vertex phase = 0; phase < tail_.size(); ++phase) {
      result[phase] = -result[phase];
      for (const Exacts& term : solution) result[phase] += term[phase];
    }
    return result;
  }

  const Rows& exits(std::size_t order) override {
    while (exits_.size() <= order) add_exits();
    return exits_[order];
  }

  std::vector<ClosedForm> times_on(const ClosedForm& level, const Exacts& entered) override {
    const Rows stay = on_level();
    const auto is_rational = [](const auto& row) {
      return std::ranges::all_of(row, [](const auto& entry) { return entry.second.is_rational(); });
    };
    if (!std::ranges::all_of(stay, is_rational)) return geometric_times(level, entered, stay);
    Exacts plain;
    for (const Exact& own : entered) plain.emplace_back(own.rational());
    std::vector<ClosedForm> times = times_by_poles(level, plain, stay);
    for (Vertex entry = 0; entry < tail_.size(); ++entry) {
      if (entered[entry].is_rational()) continue;
      Exacts unit(tail_.size());
      unit[entry] = 1;
      const std::vector<ClosedForm> own = times_by_poles(level, unit, stay);
      for (Vertex phase = 0; phase < tail_.size(); ++phase)
        times[phase] = times[phase] + own[phase] * entered[entry].closed();
    }
    return times;
  }

 private:
  RationalFunction rise_of(Vertex phase) const {
    std::vector<RationalFunction> terms;
    for (const Tail::Move& move : tail_.moves[phase]) terms.push_back(move.weight * move.step);
    return sum(terms);
  }

  /// Under the stationary distribution of the phases of a closed class.
  int sign_of_mean(const OpenTail::Class& own, const std::function<RationalFunction(Vertex)>& value) const {
    if (own.phases.size() == 1) return known_.sign(value(own.phases[0]));
    const auto masses = stationary_masses<RationalFunction>(own.graph, known_.problem.precision, budget_);
    std::vector<RationalFunction> terms;
    for (std::size_t i = 0; i < masses.size(); ++i) terms.push_back(masses[i] * value(own.phases[i]));
    return known_.sign(sum(terms));
  }

  /// The coefficient of n^k in reward(n) + down p(n - 1) + local p(n) + up p(n + 1), in one phase.
  Exact imbalance(const LevelPolynomial& reward, const LevelPolynomial& p, std::size_t k,
                  Vertex phase) const {
    Exact total = k < reward.size() ? reward[k][phase] : 0;
    for (const auto& [to, rate] : rates_.local[phase]) total += rate * p[k][to];
    Rational binomial = 1;
    for (std::size_t j = k; j < p.size(); ++j) {
      Exact own;
      for (const auto& [to, rate] : rates_.down[phase]) own += rate * p[j][to];
      if ((j - k) % 2 == 1) own = -own;
      for (const auto& [to, rate] : rates_.up[phase]) own += rate * p[j][to];
      (total += own * RationalFunction(binomial)).charge(budget_);
      binomial = binomial * static_cast<std::int64_t>(j + 1) / static_cast<std::int64_t>(j + 1 - k);
    }
    return total;
  }

  /// Those for one power of the level. A closed class leaves a constant free, so its first unknown is the
  /// slope of the next power instead.
  const Equations& equations_of(const OpenTail::Class& own) {
    if (const auto found = equations_.find(own.phases[0]); found != equations_.end()) return found->second;
    Rows rows(own.phases.size());
    for (Vertex row = 0; row < rows.size(); ++row) {
      for (const Rows* rates : {&rates_.down, &rates_.local, &rates_.up}) {
        for (const auto& [to, rate] : (*rates)[own.phases[row]]) {
          const auto place = std::ranges::lower_bound(own.phases, to);
          if (place != own.phases.end() && *place == to) rows[row][place - own.phases.begin()] += rate;
        }
      }
      if (own.is_closed) rows[row][0] = rise_of(own.phases[row]);
    }
    return equations_.try_emplace(own.phases[0], std::move(rows), budget_).first->second;
  }

  LevelPolynomial particular(const LevelPolynomial& reward) {
    LevelPolynomial p(reward.size() + 1, Exacts(tail_.size()));
    for (Vertex phase = 0; phase < tail_.size(); ++phase) {
      for (std::size_t k = 0; k < reward.size() && !tail_.is_open(phase); ++k) p[k][phase] = reward[k][phase];
    }
    for (auto own = tail_.classes.rbegin(); own != tail_.classes.rend(); ++own) {
      for (std::size_t k = p.size(); k-- > 0;) {
        Exacts right;
        for (const Vertex phase : own->phases) right.push_back(-imbalance(reward, p, k, phase));
        if (are_zero(right)) continue;
        Exacts found = equations_of(*own).solve(right);
        const Exact slope =
            own->is_closed ? std::exchange(found[0], 0) / static_cast<std::int64_t>(k + 1) : 0;
        for (std::size_t i = 0; i < found.size(); ++i) {
          p[k][own->phases[i]] += found[i];
          if (own->is_closed) p[k + 1][own->phases[i]] += slope;
        }
      }
    }
    for (Vertex phase = 0; phase < tail_.size(); ++phase) {
      for (std::size_t k = 0; k < p.size(); ++k)
        ensure(imbalance(reward, p, k, phase).is_zero(), "a total meets its equation on every level");
    }
    return p;
  }

  /// local + up G: the rates of the walk that is watched on one level, until it falls.
  Rows on_level() {
    Rows rows = rates_.local;
    add_product(rows, rates_.up, passage(0), budget_);
    return rows;
  }

  /// The coefficient of u^`order` in G, if each unit of time multiplies by exp(u).
  const Rows& passage(std::size_t order) {
    if (passages_.empty()) {
      std::vector<int> drifts;
      for (const OpenTail::Class& own : tail_.classes) drifts.push_back(own.is_closed ? drift(own) : 0);
      passages_.push_back(first_passage(tail_, rates_, drifts, known_, roots_));
    }
    while (passages_.size() <= order) add_passage();
    return passages_[order];
  }

  /// It is the X for which (local + up G) X + up X G is minus the terms of that order in the lower ones.
  void add_passage() {
    const Vertex size = tail_.size();
    std::map<Vertex, Vertex> offsets;
    for (const auto& row : rates_.down) {
      for (const auto& [to, rate] : row) offsets.try_emplace(to, offsets.size() * size);
    }
    if (!sylvester_) {
      const Rows stay = on_level();
      budget_.spend(Limit::Work, work_units(100 * std::pow(offsets.size(), 2.0) * size),
                    "the levels without a bound were being solved");
      Rows rows(offsets.size() * size);
      for (const auto& [column, offset] : offsets) {
        for (Vertex phase = 0; phase < size; ++phase) {
          for (const auto& [to, rate] : stay[phase]) rows[offset + phase][offset + to] += rate;
          for (const auto& [to, rate] : rates_.up[phase]) {
            for (const auto& [last, chance] : passages_[0][column])
              rows[offsets[last] + phase][offset + to] += rate * chance;
          }
        }
      }
      sylvester_.emplace(std::move(rows), budget_);
    }
    const std::size_t order = passages_.size();
    Rows squares(size);
    for (std::size_t i = 1; i < order; ++i) add_product(squares, passages_[i], passages_[order - i], budget_);
    Rows lower = passages_.back();
    add_product(lower, rates_.up, squares, budget_);
    Exacts right(offsets.size() * size);
    for (Vertex phase = 0; phase < size; ++phase) {
      for (const auto& [column, value] : lower[phase]) right[offsets[column] + phase] = -value;
    }
    const Exacts found = sylvester_->solve(right);
    Rows& next = passages_.emplace_back(size);
    for (const auto& [column, offset] : offsets) {
      for (Vertex phase = 0; phase < size; ++phase) {
        if (!found[offset + phase].is_zero()) next[phase][column] = found[offset + phase];
      }
    }
  }

  // The chance of a jump or a Goal is a total. It would be the same on each level if the walk could not fall.
  void add_exits() {
    const std::size_t order = exits_.size();
    std::map<Vertex, Exacts> rewards;
    const auto reward_of = [&](Vertex exit) -> Exacts& {
      return rewards.try_emplace(exit, tail_.size()).first->second;
    };
    for (const Tail::Link& jump : tail_.jumps) reward_of(jump.state)[jump.phase] += jump.weight;
    for (Vertex phase = 0; phase < tail_.size(); ++phase) {
      if (tail_.roles[phase] == OpenTail::Role::Goal) reward_of(kNoVertex)[phase] = 1;
    }
    Rows rows(tail_.size());
    for (auto& [exit, reward] : rewards) {
      std::vector<Exacts>& series = without_falls_[exit];
      for (Vertex phase = 0; phase < tail_.size() && order > 0; ++phase)
        reward[phase] = tail_.is_open(phase) ? series.back()[phase] : 0;
      series.push_back(particular({reward})[0]);
      for (std::size_t i = 0; i <= order; ++i) {
        const Exacts after_fall = passage(i) * series[order - i];
        for (Vertex phase = 0; phase < tail_.size(); ++phase)
          rows[phase][exit] += (i == 0 ? series[order][phase] : 0) - after_fall[phase];
      }
    }
    for (Vertex phase = 0; phase < tail_.size(); ++phase) {
      for (const auto& [to, chance] : passage(order)[phase]) rows[phase][tail_.below[to]] += chance;
    }
    exits_.push_back(std::move(rows));
  }

  /// The times on the level n, over x^n, sum to `entered` times the inverse of -(x `stay` + up).
  std::vector<ClosedForm> times_by_poles(const ClosedForm& level, const Exacts& entered,
                                         const Rows& stay) const {
    const FieldPointer field = level.field() ? level.field() : known_.field();
    const FieldPointer& wide = wider(field);
    Rows rows(tail_.size());
    Exacts right;
    for (Vertex phase = 0; phase < tail_.size(); ++phase) {
      for (const auto& [to, rate] : stay[phase])
        rows[to][phase] += moved(rate.rational(), wide) * last_variable(wide);
      for (const auto& [to, rate] : rates_.up[phase]) rows[to][phase] += moved(rate.rational(), wide);
      right.emplace_back(-moved(entered[phase].rational(), wide));
    }
    // A power is spelled term by term of its exponent, which for fractions needs a positive base.
    const bool is_whole = level.is_rational() && level.rational().coefficient().is_integer();
    std::vector<ClosedForm> times;
    for (const Exact& transform : Equations(std::move(rows), budget_).solve(right)) {
      const PartialFractions poles =
          transform.is_zero() ? PartialFractions() : partial_fractions(transform.rational(), wide);
      for (const Pole& pole : poles) {
        if (is_whole || (pole.is_rational() && pole.place.is_zero())) continue;
        if (!pole.is_rational() || known_.problem.domain.sign(moved(pole.place, known_.field())) <= 0)
          throw NoValue(
              "the law needs powers of numbers that may not be positive, to exponents with fractions");
      }
      times.push_back(closed::in_time(poles, level - 1, true, wide));
    }
    return times;
  }

  /// With roots in the rates, the times must fall by one ratio from the second level on.
  std::vector<ClosedForm> geometric_times(const ClosedForm& level, Exacts entered, const Rows& stay) const {
    const Equations equations(transposed(stay), budget_);
    const Rows rises = transposed(rates_.up);
    std::array<Exacts, 3> times;
    for (Exacts& own : times) {
      own = equations.solve(entered);
      for (Exact& time : own) time = -time;
      entered = rises * own;
    }
    const auto first = std::ranges::find_if_not(times[1], &Exact::is_zero);
    const Exact ratio = first == times[1].end() ? 0 : times[2][first - times[1].begin()] / *first;
    std::vector<ClosedForm> result;
    const ClosedForm power = closed::power(ratio.closed(), level);
    const Exact per_ratio = ratio.is_zero() ? 0 : ratio.inverse();
    for (Vertex phase = 0; phase < tail_.size(); ++phase) {
      const Exact start = times[1][phase] * per_ratio;
      if (!(start * ratio - times[1][phase]).is_zero() ||
          !(times[1][phase] * ratio - times[2][phase]).is_zero())
        throw NoValue("the law is a sum over only some of the roots of a polynomial, which has no formula");
      result.push_back((start * per_ratio).closed() * power +
                       (times[0][phase] - start).closed() * closed::compare(level, 1, Kernel::kEqual));
    }
    return result;
  }

  const OpenTail& tail_;
  const Case& known_;
  InnerRoots& roots_;
  Budget& budget_;
  LevelRates rates_;
  std::map<Vertex, int> drifts_;  ///< By the first phase of a class, as are the equations.
  std::map<Vertex, Equations> equations_;
  std::optional<Equations> sylvester_;
  std::deque<Rows> passages_;
  std::deque<Rows> exits_;
  std::map<Vertex, std::vector<Exacts>> without_falls_;  ///< For each exit and order.
};

}  // namespace

std::unique_ptr<Excursions> repeating_excursions(const OpenTail& tail, const Case& known, InnerRoots& roots) {
  return std::make_unique<RepeatingTail>(tail, known, roots);
}

}  // namespace mkc::tails
