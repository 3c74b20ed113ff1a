// The excursions into a tail with one phase, whose weights are rational in the level. Let w(n) be the product
// of up/down over the levels to n. The walk comes back if the sum of 1/w is infinite, and then it spends the
// time w(n)/up(n) on the level n.

#include "runtime/endless/excursions.h"
#include "runtime/endless/hypergeometric.h"

namespace mkc::tails {
namespace {

/// A weight is about `size` n^`degree` (1 + `next`/n).
struct Growth {
  RationalFunction size;
  std::int64_t degree = 0;
  RationalFunction next;
};

NoValue only_in_floats(const std::string& what) {
  return NoValue("the weights depend on the counter, and there is no exact method for " + what,
                 "give the parameters values, and use `--float`");
}

class BirthDeath final : public Excursions {
 public:
  BirthDeath(const OpenTail& tail, const Case& known)
      : tail_(tail), known_(known), wide_(wider(known.field())) {
    for (const Tail::Move& move : tail.moves[0]) {
      RationalFunction& total = move.step > 0 ? up_ : down_;
      total = total + move.weight;
    }
    // Jumps end each excursion soon, unless it can pass all the levels in a finite time.
    if (!tail.classes[0].is_closed && degree_in(up_, last_of(wide_)) > 1 && escapes())
      throw only_in_floats("a counter that can reach infinity in a finite time");
  }

  int drift(const OpenTail::Class& /*own*/) override { return escapes() ? 1 : is_summable(0) ? -1 : 0; }

  std::set<int> infinities(const LevelReward& reward) override {
    if (reward[0].empty()) return {};
    require_closed();
    const std::int64_t degree = std::ssize(reward[0]) - 1;
    if (!escapes() && is_summable(degree)) return {};
    // A walk that escapes spends at least one stay on each level.
    if (escapes() && degree + 1 < degree_in(up_, last_of(wide_)))
      throw only_in_floats("a counter that can reach infinity in a finite time");
    return {known_.sign(reward[0].back())};
  }

  Exacts totals(const LevelReward& reward) override {
    if (reward[0].empty()) return {0};
    require_closed();
    return {Exact::of(sum_of_terms(ratio_of_times(), reward[0], wide_) / on_level(down_, 1, wide_))};
  }

  const Rows& exits(std::size_t order) override {
    require_closed();
    if (order > 0) throw only_in_floats("the higher moments of a time");
    if (!exits_.empty()) return exits_;
    Rows rows(1);
    if (!down_.is_zero()) {
      rows[0][tail_.below[0]] =
          escapes() ? 1 - Exact::of(sum_of_terms(down_ / up_, {1}, wide_)).inverse() : 1;
    }
    return exits_ = std::move(rows);
  }

  std::vector<ClosedForm> times_on(const ClosedForm& level, const Exacts& entered) override {
    require_closed();
    return {term_at(ratio_of_times(), level, wide_) * (entered[0] / on_level(down_, 1, wide_)).closed()};
  }

 private:
  void require_closed() const {
    if (!tail_.leak.is_zero()) throw only_in_floats("a transform or a discount");
    if (!tail_.jumps.empty()) throw only_in_floats("jumps to a fixed level");
  }

  RationalFunction ratio_of_times() const { return up_ / shifted(down_, 1, wide_); }

  /// The sign of `value`, where a 0 must show in the formulas.
  int plain_sign(const RationalFunction& value) const {
    const int sign = known_.sign(value);
    if (sign == 0 && !value.is_zero()) throw only_in_floats("the case between drifting up and down");
    return sign;
  }

  Growth growth_of(const RationalFunction& weight) const {
    Growth growth;
    RationalFunction size = weight;
    for (const auto& [factor, exponent] : factors_in(weight, last_of(wide_))) {
      const Univariate coefficients = coefficients_of(factor, wide_);
      plain_sign(coefficients.back());
      size = size * (moved(coefficients.back(), wide_) / factor).pow(exponent);
      growth.degree += exponent * (std::ssize(coefficients) - 1);
      growth.next = growth.next + exponent * coefficients[coefficients.size() - 2] / coefficients.back();
    }
    growth.size = moved(size, known_.field());
    if (known_.sign(growth.size) <= 0) throw NoSuchCase("a weight is negative where the counter is large");
    return growth;
  }

  /// 1 or -1 if w grows or falls at least geometrically. If 0, it is about a power of n.
  int trend() const {
    const Growth up = growth_of(up_);
    if (down_.is_zero()) return 1;
    const Growth down = growth_of(down_);
    return up.degree == down.degree ? plain_sign(up.size - down.size) : up.degree > down.degree ? 1 : -1;
  }

  /// The exponent of that power, by Gauss's test.
  RationalFunction exponent() const { return growth_of(up_).next - growth_of(down_).next; }

  bool escapes() const {
    const int own = trend();
    return own != 0 ? own > 0 : known_.sign(exponent() - 1) > 0;
  }

  /// Whether the times of a walk that comes back, times n^`degree`, have a finite sum.
  bool is_summable(std::int64_t degree) const {
    return trend() < 0 || known_.sign(exponent() + (degree + 1 - growth_of(up_).degree)) < 0;
  }

  const OpenTail& tail_;
  const Case& known_;
  FieldPointer wide_;
  RationalFunction up_;
  RationalFunction down_;
  Rows exits_;
};

}  // namespace

std::unique_ptr<Excursions> birth_death_excursions(const OpenTail& tail, const Case& known) {
  return std::make_unique<BirthDeath>(tail, known);
}

}  // namespace mkc::tails
