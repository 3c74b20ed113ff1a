// The states fall into finitely many classes, by their bounded parts and the signs of their counters. In a
// class, a counter is 0, 1 + y or -1 - y, for a symbol y >= 0. The rules are run on each class, and a
// comparison that the signs do not settle is taken both ways. So the moves that are found include all true
// ones.

#include "compiler/endless/growth.h"

#include <algorithm>

#include "compiler/chain/state_store.h"
#include "runtime/algebra/one_variable.h"

namespace mkc {
namespace {

/// The terms of a function's numerator, with its coefficient in them. Where the symbols are integers and the
/// function has a value, its denominator is at least 1 in size.
std::vector<Term> numerator_terms(const RationalFunction& function, const FieldPointer& field) {
  if (function.is_zero()) return {};
  Powers below;
  for (const Power& power : function.powers()) {
    if (power.exponent < 0) below.push_back({power.factor, -power.exponent});
  }
  std::vector<Term> terms =
      to_polynomial(function * RationalFunction::product_of(field, below) / function.coefficient(), field)
          .terms();
  for (Term& term : terms) term.coefficient = term.coefficient * function.coefficient();
  return terms;
}

bool is_polynomial(const RationalFunction& function) {
  return std::ranges::none_of(function.powers(), [](const Power& power) { return power.exponent < 0; });
}

FieldPointer with_symbols(const FieldPointer& field, std::size_t count) {
  return count == 0 ? field : with_symbols(wider(field), count - 1);
}

class EveryBranch final : public SymbolicRun {
 public:
  EveryBranch(const Program& program, std::size_t symbols, Query query)
      : SymbolicRun(program, with_symbols(program.parameters.field, symbols), std::move(query)) {}

  /// Runs `work` once for each way in which its comparisons may come out.
  void for_each_branch(const std::function<void()>& work) {
    for (choices_.clear();; ++choices_.back().first) {
      next_ = 0;
      work();
      while (!choices_.empty() && choices_.back().first + 1 == choices_.back().second) choices_.pop_back();
      if (choices_.empty()) return;
    }
  }

  /// Whether the branch at hand rests on a comparison.
  bool has_chosen() const { return next_ > 0; }

  /// The signs, from -1 to 1, that `function` may have.
  std::vector<int> signs_of(const RationalFunction& function) const {
    if (has_parameter(function)) throw Irregular({}, "a parameter is open");
    std::array<bool, 3> has{};
    bool has_constant = false;
    for (const Term& term : numerator_terms(function, field())) {
      has[term.coefficient.sign() + 1] = true;
      has_constant |= term.degree() == 0;
    }
    if ((has[0] && has[2]) || !is_polynomial(function)) return {-1, 0, 1};
    if (!has[0] && !has[2]) return {0};
    return has_constant ? std::vector{has[0] ? -1 : 1} : std::vector{0, has[0] ? -1 : 1};
  }

 private:
  std::int64_t choice_of(std::int64_t count) {
    if (next_ == choices_.size()) choices_.emplace_back(0, count);
    return choices_[next_++].first;
  }

  bool decide(const RationalFunction& function, Operator op) override {
    const std::vector<int> signs = signs_of(function);
    const auto holding = std::ranges::count_if(signs, [&](int sign) { return is_ordered(op, sign <=> 0); });
    return holding == 0 || holding == std::ssize(signs) ? holding > 0 : choice_of(2) == 0;
  }

  void expect_nonzero(const RationalFunction& /*function*/) override {}

  Rational fraction_of(const RationalFunction& function, Range range) override {
    const std::optional<std::int64_t> period = function.coefficient().denominator().to_int64();
    if (!is_polynomial(function) || !period) throw Irregular(range, "this rounds a quotient by the counter");
    return {choice_of(*period), *period};
  }

  std::vector<std::pair<std::int64_t, std::int64_t>> choices_;  ///< Each with the number of ways.
  std::size_t next_ = 0;
};

class GrowthProof {
 public:
  GrowthProof(const Program& program, std::span<const StatePath> counters, SymbolicRun::Query query)
      : counters_(counters),
        first_symbol_(program.parameters.names().size()),
        run_(program, counters.size(), std::move(query)) {}

  Growth prove(std::span<const Value> starts, const Code& reward, bool is_label,
               const std::function<void()>& prepare) {
    for (const Value& start : starts) add_classes(start, 0);
    for (Vertex next = 0; next < classes_.size(); ++next) {
      Value state = classes_.value(next);
      const Rational least_size = size_of(state, counters_);
      for (std::size_t i = 0; i < counters_.size(); ++i) {
        const Value* sign = part_at(state, counters_[i]);
        if (sign == nullptr || !sign->is_number()) continue;
        const RationalFunction symbol =
            RationalFunction::variable(run_.field(), static_cast<FactorId>(first_symbol_ + i));
        state = with_part(state, counters_[i], run_.value_for(sign->number() * (1 + symbol)));
      }
      run_.for_each_branch([&] { add_moves(run_.moves(state), least_size); });
      run_.for_each_branch([&] {
        prepare();
        const Value value = run_.value_of(reward, state);
        if (is_label && !run_.has_chosen() && run_.arithmetic().formulas().has_counter(value))
          throw Irregular(reward.range, "this has no end of values");
        add_reward({is_label ? Value(true) : value, reward.range});
      });
    }
    return growth_;
  }

 private:
  /// Files the classes in which `state` may lie. Its counters before this one are signs already.
  void add_classes(const Value& state, std::size_t counter) {
    if (counter == counters_.size()) {
      if (state.find_formula() != nullptr) throw Irregular({}, "a bounded part is set from a counter");
      classes_.add(state);
      return;
    }
    const Value* part = part_at(state, counters_[counter]);
    if (part == nullptr || (!part->is_number() && part->formula() == nullptr))
      return add_classes(state, counter + 1);
    for (const std::int64_t sign : run_.signs_of(run_.function_of({*part, {}})))
      add_classes(with_part(state, counters_[counter], Value(sign)), counter + 1);
  }

  /// A bound on what a move to `target` adds to the size, from a class whose size is `least_size` plus its
  /// symbols.
  Rational rise_to(const Value& target, const Rational& least_size) {
    Rational rise = -least_size;
    std::vector<Rational> slopes(run_.field()->variables().size());
    for (const StatePath& counter : counters_) {
      const Value* part = part_at(target, counter);
      if (part == nullptr || (!part->is_number() && part->formula() == nullptr)) continue;
      const RationalFunction function = run_.function_of({*part, {}});
      for (const Term& term : numerator_terms(function, run_.field())) {
        Rational& total = term.degree() == 0
                              ? rise
                              : slopes[std::ranges::max_element(term.exponents) - term.exponents.begin()];
        total += term.coefficient.abs();
        if (term.degree() > 1 || (term.degree() == 1 && total > 1))
          throw Irregular({}, "a step has no bound");
      }
    }
    return rise;
  }

  void add_moves(const std::vector<SymbolicRun::Move>& moves, const Rational& least_size) {
    std::array<Rational, 2> rates;
    for (const SymbolicRun::Move& move : moves) {
      add_classes(move.to, 0);
      const Rational rise = rise_to(move.to, least_size);
      if (rise.sign() <= 0) continue;
      growth_.step = std::max(growth_.step, rise);
      run_.signs_of(move.weight);
      for (const Term& term : numerator_terms(move.weight, run_.field())) {
        if (term.degree() > 1) throw Irregular(move.range, "this rate may let the counter explode");
        rates[term.degree()] += term.coefficient.abs();
      }
    }
    growth_.fixed_rate = std::max(growth_.fixed_rate, rates[0]);
    growth_.rate_for_each = std::max(growth_.rate_for_each, rates[1]);
  }

  void add_reward(Operand reward) {
    Rational scale;
    for (const SymbolicRun::Summand& summand : run_.summands_of(reward)) {
      if (!summand.factor.is_number()) throw Irregular(reward.range, "this is no rational function");
      run_.signs_of(summand.function);
      for (const Term& term : numerator_terms(summand.function, run_.field())) {
        scale += term.coefficient.abs();
        growth_.degree = std::max(growth_.degree, term.degree());
      }
    }
    growth_.scale = std::max(growth_.scale, scale);
  }

  std::span<const StatePath> counters_;
  std::size_t first_symbol_;
  EveryBranch run_;
  StateStore classes_;  ///< Each counter is replaced by its sign.
  Growth growth_;
};

}  // namespace

// With W = A + size and k the degree, a move multiplies W^k by at most (1 + step/W)^k. So the generator of
// the chain sends W^k to at most gamma*W^k, and by Dynkin's formula its mean grows by at most exp(gamma*t).
// Any A >= 1 will do.
Ball Growth::bound_on_mean(const Rational& size, const Ball& time) const {
  const Ball reach = Ball(step * degree);
  const Ball offset = (Ball(1) + reach * (Ball(1) + Ball(fixed_rate) * time)).upper();
  const Ball gamma = reach * (reach / offset).exp() * (Ball(fixed_rate) / offset + Ball(rate_for_each));
  return Ball(scale) * (offset + Ball(size)).pow(degree) * (gamma * time).exp();
}

Rational size_of(const Value& state, std::span<const StatePath> counters) {
  Rational size;
  for (const StatePath& counter : counters) {
    if (const Value* part = part_at(state, counter); part != nullptr && part->is_number())
      size += part->number().abs();
  }
  return size;
}

std::optional<Growth> growth_of(const Program& program, std::span<const StatePath> counters,
                                std::span<const Value> starts, const Code& reward, bool is_label,
                                const std::function<void()>& prepare, SymbolicRun::Query query) {
  constexpr std::uint64_t kAllowance = 50'000'000;
  Budget& budget = program.environment->formulas.budget();
  const Budget::Account own(budget, Limit::Steps);
  const Budget::Trial trial(budget, {{Limit::Steps, kAllowance}});
  try {
    return GrowthProof(program, counters, std::move(query)).prove(starts, reward, is_label, prepare);
  } catch (const InputError&) {
    return {};
  } catch (const LimitReached&) {
    return {};
  }
}

}  // namespace mkc
