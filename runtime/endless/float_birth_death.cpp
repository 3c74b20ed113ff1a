// A tail with one phase and rates that are rational in the level, in balls. Unless the walk can jump out or
// be killed, its chances and totals are sums of products of the rates. Else they are continued fractions.
// Those grow with what is put in at a far level, so a run from 0 and a run from a bound enclose them.

#include <algorithm>

#include "runtime/endless/level_series.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

RationalFunction rate_of_step(const Tail& tail, int step) {
  RationalFunction rate;
  for (const Tail::Move& move : tail.moves) {
    if (move.step == step) rate = rate + move.weight;
  }
  return rate;
}

class BirthDeathInFloats final : public FloatTail {
 public:
  explicit BirthDeathInFloats(const TailInFloats& part)
      : part_(part),
        up_(rate_of_step(part.tail(), 1)),
        down_(rate_of_step(part.tail(), -1)),
        ups_(up_, part),
        downs_(down_, part),
        drift_(up_ - down_, part) {
    if (!part.leak.is_zero()) jumps_.emplace_back(part.miss(), part.leak);
    for (const Tail::Link& jump : part.tail().jumps) jumps_.emplace_back(jump.state, number_in(jump.weight));
    for (const auto& [state, rate] : jumps_) kill_ += rate;
    if (!kill_.is_zero() && drift_.degree() > 1 && drift_.lead().sign() > 0) refuse_explosion();
    if (kill_.is_zero() && !up_.is_zero()) odds_ = sum_over_levels(down_ / up_, down_ / up_, part);
  }

  std::vector<Sparse<Ball>> ends(std::uint64_t order) override {
    Sparse<Ball> row;
    const auto add = [&](Vertex state, const Ball& value) {
      if (!value.is_zero()) row.emplace_back(state, value);
    };
    const Vertex below = part_.tail().below[0];
    if (kill_.is_zero() && order == 0) {
      add(below, odds_ ? *odds_ / (*odds_ + ball(1)) : ball(1));
      if (odds_) add(part_.miss(), ball(1) / (*odds_ + ball(1)));
      return {row};
    }
    if (kill_.is_zero() && is_balanced())
      throw NoValue("in floats, the higher moments need rates up and down that differ far out",
                    "ask for the mean");
    const Stay stay = enclose(order, 0);
    add(below, stay.descents[order]);
    if (kill_.is_zero()) return {row};
    // Jumps come at a constant rate, so their moments are that rate times those of the time spent.
    Ball spent = stay.no_descent / ball(kill_);
    for (std::size_t k = 1; k <= order; ++k) spent = (spent - stay.descents[k]) / ball(kill_);
    for (const auto& [state, rate] : jumps_) add(state, spent * ball(rate));
    return {row};
  }

  std::vector<Earning> earnings(const std::vector<RationalFunction>& reward) override {
    if (reward[0].is_zero()) return {Earning()};
    const LevelFunction rewards(reward[0], part_);
    const std::optional<Ball> total = kill_.is_zero() ? until_descent(reward[0]) : until_killed(reward[0]);
    if (total) return {{*total}};
    return {{Ball(), rewards.lead().sign() > 0, rewards.lead().sign() < 0}};
  }

 private:
  /// From one level until the walk is lower, or has jumped.
  struct Stay {
    Ball no_descent;
    std::vector<Ball> descents;  ///< By their orders, as in `ends`.
    Ball gain;                   ///< Of the reward where it is positive.
    Ball loss;
  };

  [[noreturn]] static void refuse_explosion() {
    throw NoValue("the rates grow so fast that the counter may pass every bound in a finite time");
  }
  Ball ball(const Rational& number) const { return Ball(number, part_.bits); }
  /// Whether the ratio of the rates up and down tends to 1.
  bool is_balanced() const { return ups_.degree() == downs_.degree() && ups_.lead() == downs_.lead(); }

  std::optional<Ball> until_descent(const RationalFunction& reward) const {
    if (!odds_) return sum_over_levels(reward / down_, up_ / down_, part_);
    // A walk that escapes spends about 1/up on each level, or level/up if the rates are balanced.
    if (LevelFunction(reward, part_).degree() + (is_balanced() ? 1 : 0) - ups_.degree() < -1)
      refuse_explosion();
    return std::nullopt;
  }

  std::optional<Ball> until_killed(RationalFunction reward) const {
    // With a drift in proportion to the level, far levels count too much for the fraction to settle. So the
    // powers of the level, whose totals Dynkin's formula gives, are taken out of the reward.
    Ball total;
    const bool is_branching =
        ups_.degree() == 1 && downs_.degree() <= 1 && drift_.degree() == 1 && drift_.lead().sign() > 0;
    while (is_branching && !reward.is_zero()) {
      const LevelFunction rewards(reward, part_);
      const std::int64_t power = rewards.degree();
      if (power < 0) break;
      const Rational rate = kill_ - drift_.lead() * power;
      if (rate.sign() <= 0) return std::nullopt;
      total += ball(rewards.lead() / rate) * (power == 0 ? enclose(0, 0).no_descent : ball(1));
      reward = reward - decay_of(power) * (rewards.lead() / rate);
    }
    if (reward.is_zero()) return total;
    const Stay stay = enclose(0, reward);
    return total + stay.gain - stay.loss;
  }

  /// The rate at which the mean of level^`power` falls.
  RationalFunction decay_of(std::int64_t power) const {
    const RationalFunction n = part_.level();
    return (up_ + down_ + kill_) * n.pow(power) - up_ * (n + 1).pow(power) - down_ * (n - 1).pow(power);
  }

  /// A power of the level that falls, far out, at least as fast as a multiple of level^`degree`. A multiple
  /// of it then bounds the total of a reward of that degree (Foster).
  std::int64_t power_above(std::int64_t degree) const {
    const std::int64_t most = std::max<std::int64_t>(degree, 0) + std::abs(downs_.degree()) + 2;
    for (std::int64_t power = 0; power <= most; ++power) {
      const LevelFunction decay(decay_of(power), part_);
      if (decay.lead().sign() > 0 && decay.degree() >= degree) return power;
    }
    throw NoValue("floats cannot bound what the far levels add, and it may be infinite");
  }

  /// Bounds on a stay from `level`, if they can be proved there. The total of each moment is the next.
  std::optional<Stay> most_from(std::int64_t level, std::uint64_t order,
                                const RationalFunction& reward) const {
    Stay stay{Ball(), {ball(1)}};
    Ball product = ball(1);
    for (std::int64_t power = 0; stay.descents.size() <= order;) {
      const RationalFunction lower = part_.level().pow(power);
      power = power_above(power);
      const std::optional<Ball> factor = factor_from(lower, decay_of(power), level, part_);
      if (!factor) return std::nullopt;
      product = product * *factor;
      stay.descents.push_back(product * ball(level).pow(power));
    }
    if (reward.is_zero()) return stay;
    const std::int64_t power = power_above(LevelFunction(reward, part_).degree());
    const std::optional<Ball> factor = factor_from(reward, decay_of(power), level, part_);
    if (!factor) return std::nullopt;
    stay.gain = stay.loss = *factor * ball(level).pow(power);
    return stay;
  }

  /// Makes a stay from one level higher into one from a level with these rates. If each path counts exp(tT),
  /// its descents are down/(down + kill + up (1 - those above) - t).
  void lower(Stay& stay, const Ball& up, const Ball& down, const Ball& kill, const Ball& reward) const {
    const Ball one(1);
    const Ball away = kill + up * stay.no_descent;
    if ((down + away).sign() <= 0 || (!away.is_zero() && away.sign() <= 0)) throw TooFewBits();
    const Ball time = one / (down + away);
    // Written so, the error of `away` counts once, and does not grow from level to level.
    stay.no_descent = away.is_zero() ? away : one / (one + down / away);
    std::vector<Ball> descents{down * time};
    for (std::size_t k = 1; k < stay.descents.size(); ++k) {
      Ball above;
      for (std::size_t i = 1; i <= k; ++i) above.add_product(stay.descents[i], descents[k - i]);
      descents.push_back((descents[k - 1] + up * above) * time);
    }
    stay.descents = std::move(descents);
    stay.gain = (max(reward, Ball()) + up * stay.gain) * time;
    stay.loss = (max(-reward, Ball()) + up * stay.loss) * time;
  }

  /// The stay from level 1. If nothing kills the walk, it must be sure to descend.
  Stay enclose(std::uint64_t order, const RationalFunction& reward) const {
    const LevelFunction rewards(reward, part_);
    const Ball kill = ball(kill_);
    const double cost = ups_.cost() + downs_.cost() + rewards.cost() +
                        (std::pow(static_cast<double>(order + 2), 2) + 30) * ball_cost(part_.bits);
    for (std::int64_t far = 32;; far *= 2) {
      part_.problem.budget.spend(Limit::Work, work_units(static_cast<double>(far) * cost),
                                 [&] { return "the sum had reached the level " + grouped(far / 2); });
      std::optional<Stay> most = most_from(far, order, reward);
      if (!most) continue;
      Stay least{ball(kill_.is_zero() ? 0 : 1), std::vector<Ball>(order + 1)};
      for (std::int64_t level = far - 1; level > 0; --level) {
        const Ball up = ups_.at(level);
        const Ball down = downs_.at(level);
        const Ball own = rewards.at(level);
        for (Stay* stay : {&least, &*most}) lower(*stay, up, down, kill, own);
      }
      bool is_settled = true;
      const auto join = [&](Ball& low, const Ball& high, const Ball& size) {
        const Ball gap = high.centre() - low.centre();
        is_settled =
            is_settled && (gap.is_zero() || gap.log2_size() <= size.log2_size() - part_.limit_bits());
        low = hull(low, high);
      };
      join(least.no_descent, most->no_descent, most->no_descent);
      for (std::size_t k = 0; k <= order; ++k) join(least.descents[k], most->descents[k], most->descents[k]);
      join(least.gain, most->gain, most->gain + most->loss);
      join(least.loss, most->loss, most->gain + most->loss);
      if (is_settled) return least;
    }
  }

  TailInFloats part_;
  RationalFunction up_, down_;
  LevelFunction ups_, downs_, drift_;
  Sparse<Rational> jumps_;
  Rational kill_;             ///< The rate of all those.
  std::optional<Ball> odds_;  ///< Of a descent, if the walk may escape and has no jumps.
};

}  // namespace

std::unique_ptr<FloatTail> birth_death_in_floats(const TailInFloats& part) {
  return std::make_unique<BirthDeathInFloats>(part);
}

}  // namespace mkc
