#include "runtime/endless/by_cases.h"

#include <algorithm>
#include <array>
#include <optional>

#include "runtime/algebra/one_variable.h"
#include "runtime/expression/functions.h"
#include "runtime/expression/signs.h"
#include "runtime/expression/substitution.h"

namespace mkc::tails {
namespace {

struct OpenSign : std::exception {
  explicit OpenSign(RationalFunction irreducible) : factor(std::move(irreducible)) {}
  RationalFunction factor;
};

/// A parameter, and its value where some polynomial is 0.
struct Solved {
  FactorId variable;
  RationalFunction value;
};

std::optional<Solved> solved_for_one(const RationalFunction& factor, const Case& known) {
  if (std::ranges::any_of(known.decided, [](const auto& own) { return own.second == 0; })) return {};
  for (FactorId variable = 0; known.field()->is_variable(variable); ++variable) {
    if (degree_in(factor, variable) != 1) continue;
    const RationalFunction slope = derivative(factor, variable);
    if (known.problem.domain.sign(slope) != 0)
      return Solved{variable, RationalFunction::variable(known.field(), variable) - factor / slope};
  }
  return {};
}

/// That the sign of `factor` is among `orders`, with no minus on either side.
ClosedForm has_sign(const RationalFunction& factor, unsigned orders, const FieldPointer& field) {
  std::array<std::vector<Term>, 2> sides;
  for (Term& term : to_polynomial(factor, field).terms()) {
    const bool is_right = term.coefficient.sign() < 0;
    term.coefficient = term.coefficient.abs();
    sides[is_right ? 1 : 0].push_back(std::move(term));
  }
  const auto side = [&](const std::vector<Term>& terms) {
    return terms.empty() ? 0 : RationalFunction(field, Polynomial::from_terms(field->ring(), terms));
  };
  const RationalFunction right = side(sides[1]);
  const Rational scale = sides[0].size() == 1 && right.is_number() ? sides[0][0].coefficient : 1;
  return closed::compare(side(sides[0]) / scale, right / scale, orders);
}

class Brancher {
 public:
  Brancher(const CaseWork& work, bool is_condition) : work_(work), is_condition_(is_condition) {}

  std::vector<ClosedForm> run(const Case& known) {
    constexpr int kMostRuns = 200;
    if (++runs_ > kMostRuns)
      throw NoValue("this answer has too many cases", "give some parameters values with `--at`");
    RationalFunction factor;
    try {
      return work_(known);
    } catch (const OpenSign& open) {
      factor = open.factor;
    } catch (const DivisionByZero&) {
      throw NoValue("the equations of the levels without a bound are singular here", "try `--float`");
    }
    const std::optional<Solved> solved = solved_for_one(factor, known);
    Values below = unless_impossible([&] { return on_side(known, factor, -1); });
    Values above = unless_impossible([&] { return on_side(known, factor, 1); });
    const Values on =
        unless_impossible([&] { return solved ? with_value(known, *solved) : on_zeros(known, factor); });
    if (!below && !above && !on) throw NoSuchCase(why_not_);
    if (!below && !above) return *on;
    if (!below) below = above;
    if (!above) above = below;
    std::vector<ClosedForm> joined;
    for (std::size_t i = 0; i < below->size(); ++i) {
      const ClosedForm& low = (*below)[i];
      const ClosedForm& high = (*above)[i];
      const ClosedForm& middle = on ? (*on)[i] : is_condition_ && low.is_zero() ? low : high;
      joined.push_back(is_condition_ ? one_condition(factor, {low, middle, high}, known.field())
                                     : one_value(factor, {low, middle, high}, solved, known));
    }
    return joined;
  }

 private:
  using Values = std::optional<std::vector<ClosedForm>>;

  Values unless_impossible(const std::function<Values()>& branch) {
    try {
      return branch();
    } catch (const NoSuchCase& none) {
      why_not_ = none.what();
      return {};
    }
  }

  Values within(const Case& known, const Domain& domain, const RationalFunction& factor, int sign) {
    const EndlessProblem& whole = known.problem;
    Case part{
        {whole.chain, whole.marks, whole.phase_marks, whole.start, whole.precision, domain, whole.budget},
        known.rewards,
        known.decided};
    part.decided.emplace_back(factor, sign);
    return run(part);
  }

  Values on_side(const Case& known, const RationalFunction& factor, int sign) {
    const Domain domain = known.problem.domain.narrowed({factor * sign});
    return has_no_point(domain, known.field()) ? Values() : within(known, domain, factor, sign);
  }

  /// The formulas still hold all the parameters, so they serve only if they have no pole there.
  Values on_zeros(const Case& known, const RationalFunction& factor) {
    const Domain domain = known.problem.domain.assuming(
        Constraint::all({Constraint::not_negative(factor), Constraint::not_negative(-factor)}));
    if (has_no_point(domain, known.field())) return {};
    Values values = within(known, domain, factor, 0);
    const auto has_pole = [&](const ClosedForm& value) {
      return std::ranges::any_of(value.terms(), [&](const ClosedTerm& term) {
        return std::ranges::any_of(term.coefficient.powers(), [&](const Power& power) {
          return power.exponent < 0 && power.factor == factor.powers()[0].factor;
        });
      });
    };
    for (const ClosedForm& value : *values) {
      if (has_pole(value) ||
          value.has_kernel([&](const Kernel& own) { return std::ranges::any_of(own.arguments, has_pole); }))
        throw NoValue("there is no formula for the case in which the counter has no drift",
                      "rule that case out with `--assume`");
    }
    return values;
  }

  Values with_value(const Case& known, const Solved& solved) {
    const EndlessProblem& whole = known.problem;
    std::vector<RationalFunction> images = variables_of(known.field());
    images[solved.variable] = solved.value;
    const Domain domain = whole.domain.composed(images);
    if (has_no_point(domain, known.field())) return {};
    const FieldPointer& wide = wider(known.field());
    std::vector<RationalFunction> wide_images = variables_of(wide);
    wide_images[solved.variable] = moved(solved.value, wide);
    const auto change = [&](RationalFunction& value) {
      value = composed(value, value.field() == wide ? wide_images : images);
    };
    EndlessChain chain = whole.chain;
    std::vector<EndlessReward> rewards(known.rewards.begin(), known.rewards.end());
    try {
      std::vector<RationalFunction> weights = chain.core.weights().all();
      std::ranges::for_each(weights, change);
      chain.core = chain.core.with_weights(weights);
      for (Tail& tail : chain.tails) {
        for (Tail::Move& move : tail.moves) change(move.weight);
        for (Tail::Link& link : tail.entries) change(link.weight);
        for (Tail::Link& link : tail.jumps) change(link.weight);
      }
      for (EndlessReward& reward : rewards) {
        for (auto& [state, value] : reward.core) change(value);
        for (std::vector<RationalFunction>& own : reward.tails) std::ranges::for_each(own, change);
      }
    } catch (const DivisionByZero&) {
      return {};
    }
    return run({{chain, whole.marks, whole.phase_marks, whole.start, whole.precision, domain, whole.budget},
                rewards});
  }

  /// `values` are those below 0, at it and above it, as the bits of a comparison are.
  static ClosedForm one_condition(const RationalFunction& factor, const std::array<ClosedForm, 3>& values,
                                  const FieldPointer& field) {
    std::vector<ClosedForm> ways;
    for (const ClosedForm& value : values) {
      unsigned orders = 0;
      for (unsigned i = 0; i < values.size(); ++i) orders |= values[i] == value ? 1U << i : 0;
      ways.push_back(closed::both(has_sign(factor, orders, field), value));
    }
    return closed::junction(Kernel::Head::Or, ways);
  }

  static ClosedForm one_value(const RationalFunction& factor, const std::array<ClosedForm, 3>& values,
                              const std::optional<Solved>& solved, const Case& known) {
    const ClosedForm& middle = values[1];
    const auto extends = [&](const ClosedForm& side) {
      if (side == middle || !solved) return side == middle;
      try {
        return simplified(substituted(side, solved->variable, solved->value), known.problem.domain) == middle;
      } catch (const DivisionByZero&) {
        return false;
      } catch (const NoValue&) {
        return false;
      }
    };
    const auto where = [&](unsigned orders, const ClosedForm& yes, const ClosedForm& no) {
      return closed::cases(has_sign(factor, orders, known.field()), yes, no);
    };
    const ClosedForm& low = values[0];
    const ClosedForm& high = values[2];
    if (extends(low)) return where(Kernel::kLess | Kernel::kEqual, low, high);
    if (extends(high)) return where(Kernel::kLess, low, high);
    if (low == high) return where(Kernel::kEqual, middle, high);
    if (high.is_rational() && low == -high)
      return where(Kernel::kEqual, middle, high * factor / closed::abs(factor));
    return where(Kernel::kLess, low, where(Kernel::kEqual, middle, high));
  }

  const CaseWork& work_;
  bool is_condition_;
  int runs_ = 0;
  std::string why_not_ = "no values of the parameters make all the weights positive";
};

}  // namespace

bool has_no_point(const Domain& domain, const FieldPointer& field) {
  return domain.is_empty() || (domain.samples(field).empty() && domain.excludes({}));
}

int Case::sign(const RationalFunction& value) const {
  if (value.is_number()) return value.coefficient().sign();
  const RationalFunction whole = value.factored();
  int sign = whole.coefficient().sign();
  std::optional<RationalFunction> open;
  for (const auto& [id, exponent] : whole.powers()) {
    const RationalFunction factor = RationalFunction::product_of(whole.field(), {{id, 1}});
    const auto known = std::ranges::find(decided, factor, &std::pair<RationalFunction, int>::first);
    const int own = known != decided.end() ? known->second : problem.domain.sign(factor);
    if (own == 0 && known != decided.end()) return 0;
    if (own == 0 && (!open || exponent > 0)) open = factor;
    if (exponent % 2 != 0) sign *= own;
  }
  if (!open) return sign;
  if (const int proved = problem.domain.sign(whole); proved != 0) return proved;
  throw OpenSign(*open);
}

std::vector<ClosedForm> by_cases(const EndlessProblem& problem, std::span<const EndlessReward> rewards,
                                 const CaseWork& work) {
  return Brancher(work, false).run({problem, rewards});
}

ClosedForm condition_for(const EndlessProblem& problem, const std::function<bool(const Case&)>& test) {
  const CaseWork work = [&](const Case& known) {
    return std::vector{ClosedForm(test(known) ? 1 : 0).in(known.field())};
  };
  return Brancher(work, true).run({problem})[0];
}

}  // namespace mkc::tails
