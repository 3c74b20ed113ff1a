#include "runtime/algebra/domain.h"

#include <algorithm>
#include <set>

#include "runtime/algebra/satisfiable.h"
#include "runtime/algebra/sign_prover.h"
#include "runtime/support/hash.h"

namespace mkc {
namespace {

// In operations.
constexpr std::uint64_t kQuickAllowance = 4'000'000;
constexpr std::uint64_t kFullAllowance = 500'000'000;
constexpr std::uint64_t kSolverAllowance = 2'000'000'000;

/// The factors are not entered in the field, so that asking for a sign changes no formula.
SignedProduct signed_product(const RationalFunction& value, bool with_cofactor = true) {
  SignedProduct product{value.coefficient().sign()};
  for (const auto& [factor, exponent] : value.powers())
    product.factors.push_back({value.field()->factor(factor), exponent});
  if (with_cofactor && value.cofactor()) product.multiply(value.cofactor());
  return product;
}

/// One of each set of multiples, with the shortest first, since the allowance may not last for all.
std::vector<const RationalFunction*> shortest_first(std::span<const RationalFunction> conditions) {
  std::set<std::pair<int, Powers>> seen;
  std::vector<std::pair<std::size_t, const RationalFunction*>> sized;
  for (const RationalFunction& value : conditions) {
    if (!value.cofactor() && !seen.emplace(value.coefficient().sign(), value.powers()).second) continue;
    std::size_t terms = value.cofactor() ? 4 * value.cofactor().term_count() : 0;
    for (const Power& power : value.powers()) terms += value.field()->factor(power.factor).term_count();
    sized.emplace_back(terms, &value);
  }
  std::ranges::sort(sized);
  std::vector<const RationalFunction*> sorted;
  for (const auto& [terms, value] : sized) sorted.push_back(value);
  return sorted;
}

}  // namespace

Domain Domain::narrowed(std::vector<RationalFunction> positive) const {
  positive.insert(positive.end(), positive_.begin(), positive_.end());
  Domain domain(std::move(positive));
  domain.assumptions_ = assumptions_;
  domain.times_ = times_;
  return domain;
}

Domain Domain::assuming(const Constraint& assumption) const {
  const Constraint plain = assumption.mapped(std::identity());
  Domain domain = narrowed({});
  for (const Constraint& part : plain.kind == Constraint::Kind::All ? plain.parts : std::vector{plain}) {
    if (part.kind == Constraint::Kind::Positive || part.is_false()) {
      domain.positive_.push_back(part.value);
    } else {
      domain.assumptions_.push_back(part);
    }
  }
  return domain;
}

Domain Domain::composed(std::span<const RationalFunction> images) const {
  Constraint whole = Constraint::all(assumptions_);
  for (const RationalFunction* value : shortest_first(positive_))
    whole.parts.push_back(Constraint::positive(*value));
  const auto image = [&](const RationalFunction& value) { return mkc::composed(value, images); };
  return Domain().with_times(times_).assuming(whole.mapped(image));
}

Domain Domain::without(FactorId variable) const {
  const auto is_about_it = [&](const RationalFunction& value) { return mentions(value, variable); };
  Domain domain = narrowed({});
  std::erase_if(domain.positive_, is_about_it);
  std::erase_if(domain.times_.variables, is_about_it);
  std::erase_if(domain.assumptions_, [&](const Constraint& own) { return own.has(is_about_it); });
  return domain;
}

const Constraint& Domain::essentials() const {
  if (essentials_) return *essentials_;
  Constraint whole = Constraint::all(assumptions_);
  for (const RationalFunction& time : times_.variables) whole.parts.push_back(Constraint::not_negative(time));
  // Most weights of a large chain follow from the shortest, and would only slow Z3.
  std::vector<RationalFunction> kept;
  std::optional<Domain> shorter;
  for (const RationalFunction* value : shortest_first(positive_)) {
    constexpr std::size_t kMostConditions = 64;
    if (!shorter) shorter.emplace(kept);
    if (shorter->sign_by_bounds(*value) > 0) continue;
    shorter.reset();
    kept.push_back(*value);
    whole.parts.push_back(Constraint::positive(*value));
    if (kept.size() == kMostConditions) break;
  }
  return essentials_.emplace(std::move(whole));
}

bool Domain::excludes(const Constraint& constraint) const {
  return is_satisfiable(Constraint::all({essentials(), constraint}), kSolverAllowance) == false;
}

Domain Domain::with_times(Times times) const {
  Domain domain = narrowed({});
  domain.times_ = std::move(times);
  return domain;
}

bool Domain::is_time(const RationalFunction& value) const {
  return std::ranges::count(times_.variables, value) > 0;
}

const Domain& Domain::interior() const {
  if (times_.variables.empty()) return *this;
  if (!interior_) interior_ = std::make_shared<Domain>(narrowed(times_.variables).with_times({}));
  return *interior_;
}

int Domain::weak_sign(const RationalFunction& value) const {
  // An assumption may leave nothing but the time 0.
  const Domain& inner = assumptions_.empty() ? interior() : *this;
  if (const int strict = inner.sign_by_bounds(value); strict != 0 || value.is_number()) return strict;
  Powers odd = value.factored().powers();
  const std::size_t squares = std::erase_if(odd, [](const Power& power) { return power.exponent % 2 == 0; });
  const RationalFunction rest =
      value.coefficient() * RationalFunction::product_of(value.field(), std::move(odd));
  const int sign = squares == 0 ? 0 : inner.sign_by_bounds(rest);
  return sign != 0 ? sign : sign_by_solver(rest, true);
}

int Domain::sign(const RationalFunction& value) const {
  const int sign = sign_by_bounds(value);
  return sign != 0 || value.is_number() ? sign : sign_by_solver(value, false);
}

int Domain::sign_by_solver(const RationalFunction& value, bool is_weak) const {
  if (value.field()->narrower() || is_empty()) return 0;
  Signs seen{false, false, false};
  for (const std::vector<Rational>& sample : samples(value.field())) {
    try {
      const int sign = RationalPoint(sample)(value).sign();
      (sign < 0 ? seen.negative : sign > 0 ? seen.positive : seen.zero) = true;
    } catch (const DivisionByZero&) {
      seen.zero = true;
    }
  }
  if (seen.zero && !is_weak) return 0;
  for (const int sign : {1, -1}) {
    if (sign > 0 ? seen.negative : seen.positive) continue;
    Constraint failure = Constraint::any({Constraint::positive(-sign * value)});
    for (const Power& power : is_weak ? Powers() : value.factored().powers()) {
      const RationalFunction factor = RationalFunction::product_of(value.field(), {{power.factor, 2}});
      failure.parts.push_back(Constraint::not_negative(-factor));
    }
    if (excludes(failure)) return seen.weak() != 0 || !excludes({}) ? sign : 0;
  }
  return 0;
}

const std::vector<std::vector<Rational>>& Domain::samples(const FieldPointer& field) const {
  constexpr std::size_t kEnough = 8;
  constexpr int kTries = 400;
  if (samples_) return *samples_;
  samples_.emplace();
  const std::vector<RationalFunction> variables = variables_of(field);
  std::uint64_t word = 1;
  const auto below = [&](std::uint64_t end) { return std::int64_t((word = hash_combine(word, 1)) % end); };
  for (int i = 0; i < kTries && samples_->size() < kEnough; ++i) {
    std::vector<Rational> point;
    for (const RationalFunction& variable : variables) {
      // Probabilities come first, then small ones, and then any size and sign.
      const Rational scale = i % 4 == 0   ? Rational(1)
                             : i % 4 == 1 ? Rational(1, std::ssize(variables))
                                          : Rational(i % 4 == 3 && below(2) == 0 ? -4 : 4).pow(below(9) - 4);
      const Rational any = scale * Rational(1 + below(1'008), 1'009);
      const std::int64_t found = std::ssize(*samples_);
      // The first few steps come first, but an assumption may rule them out.
      point.push_back(!is_time(variable) ? any
                      : i < kTries / 4   ? Rational(found * (found + 1) / 2)
                      : times_.are_whole ? any.abs().floor()
                                         : any.abs());
    }
    if (RationalPoint at(point); place_of(at) == Place::Inside) samples_->push_back(std::move(point));
  }
  return *samples_;
}

// A condition that is left out only makes the set larger, so what is proved still holds.
SignProver& Domain::prover(std::uint64_t allowance) const {
  if (allowance <= allowance_) return *prover_;
  allowance_ = allowance;
  prover_ = std::make_shared<SignProver>();
  for (const RationalFunction& value : positive_) {
    if (value.is_number() && value.coefficient().sign() <= 0) prover_->require({-1});
  }
  const auto formula = std::ranges::find_if_not(positive_, &RationalFunction::is_number);
  if (formula == positive_.end()) return *prover_;
  Budget& budget = formula->field()->ring()->budget();
  // Every run tests for emptiness, which must not use up a low limit on work.
  std::optional<Budget::Account> own;
  if (allowance == kQuickAllowance) own.emplace(budget, Limit::Work);
  budget.attempt({{Limit::Work, allowance}}, [&] {
    for (const RationalFunction* value : shortest_first(positive_)) prover_->require(signed_product(*value));
  });
  budget.attempt({{Limit::Work, allowance / 2}}, [&] { prover_->deduce(); });
  return *prover_;
}

bool Domain::is_empty() const {
  return prover(kQuickAllowance).is_empty();
}

int Domain::sign_by_bounds(const RationalFunction& value) const {
  if (value.is_number()) return value.coefficient().sign();
  int sign = 0;
  // The shortest conditions mostly suffice.
  for (const std::uint64_t allowance : {kQuickAllowance, kFullAllowance}) {
    SignProver& known = prover(allowance);
    if (known.is_empty()) return 0;
    value.field()->ring()->budget().attempt({{Limit::Work, allowance}}, [&] {
      // A long cofactor mostly shows its sign without being factored.
      const int own = value.cofactor() ? known.signs(value.cofactor()).strict() : 1;
      sign = own != 0 ? own * known.sign(signed_product(value, false)) : known.sign(signed_product(value));
    });
    if (sign != 0) break;
  }
  return sign;
}

Domain::Place Domain::place_of(RationalPoint& point) const {
  const auto is_met = [&](const Constraint& assumption) { return assumption.holds_at(point); };
  if (!std::ranges::all_of(assumptions_, is_met)) return Place::Outside;
  Place place = Place::Inside;
  for (const RationalFunction& value : positive_) {
    try {
      const int sign = point(value).sign();
      if (sign < 0) return Place::Outside;
      if (sign == 0) place = Place::Edge;
    } catch (const DivisionByZero&) {
      place = Place::Edge;
    }
  }
  return place;
}

// Close enough to the end, each condition has the sign of its leading term.
const Domain& Domain::along(const Approach& approach) const {
  auto& [latest, domain] = latest_approaches_[approach.side < 0 ? 0 : 1];
  if (domain && latest == approach) return *domain;
  const auto first = [&](const RationalFunction& value) {
    return leading_term(value, approach, INT64_MAX).coefficient;
  };
  std::vector<RationalFunction> leading;
  for (const RationalFunction* value : shortest_first(positive_)) leading.push_back(first(*value));
  latest = approach;
  Times others = times_;
  std::erase(others.variables, RationalFunction::variable(approach.field, approach.variable));
  return *(domain = std::make_shared<Domain>(Domain(std::move(leading))
                                                 .with_times(std::move(others))
                                                 .assuming(Constraint::all(assumptions_).mapped(first))));
}

}  // namespace mkc
