#include "runtime/expression/spelled.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <tuple>

#include "runtime/algebra/formula_printer.h"
#include "runtime/algebra/one_variable.h"
#include "runtime/expression/substitution.h"

namespace mkc {
namespace {

/// A power of ten, and a polynomial whose roots are those of `integers` divided by that. The power is 1
/// unless the last coefficient is hundreds of digits shorter than the first, which a numerical root finder
/// would lose.
std::pair<Rational, std::vector<Rational>> balance(std::vector<Rational> integers) {
  constexpr std::uint64_t kMostBitsApart = 700;
  const std::uint64_t lowest = integers.front().bits();
  const std::uint64_t highest = integers.back().bits();
  if (lowest <= highest + kMostBitsApart) return {1, std::move(integers)};
  const Rational scale =
      Rational(10).pow(static_cast<std::int64_t>(3 * (lowest - highest) / (10 * (integers.size() - 1))));
  Rational power = 1;
  Rational content;
  for (Rational& coefficient : integers) {
    coefficient = coefficient * power;
    content = gcd(content, coefficient);
    power = power * scale;
  }
  for (Rational& coefficient : integers) coefficient = coefficient / content;
  return {scale, std::move(integers)};
}

/// A signed quotient of products.
struct Factors {
  void take(const Factors& other, bool is_inverted = false) {
    is_negative ^= other.is_negative;
    std::ranges::copy(is_inverted ? other.below : other.above, std::back_inserter(above));
    std::ranges::copy(is_inverted ? other.above : other.below, std::back_inserter(below));
  }

  bool is_negative = false;
  std::vector<PartId> above;
  std::vector<PartId> below;
};

class ClosedSpeller {
 public:
  ClosedSpeller(const SpellingStyle& style, bool is_for_reader)
      : style_(style), is_for_reader_(is_for_reader) {}

  FormulaTree tree(const ClosedForm& value) { return {shared_, part(value)}; }
  FormulaTree tree(std::span<const ClosedForm> terms) {
    std::vector<Factors> parts;
    for (const ClosedForm& own : terms) parts.push_back(whole(own));
    return {shared_, sum_of(parts)};
  }
  /// The functions whose zeros have been given the names `#0`, `#1` and so on, inner ones first.
  const std::vector<std::pair<FormulaTree, std::string>>& zeros() const { return zeros_; }

 private:
  using Head = Kernel::Head;
  using Kind = FormulaPart::Kind;

  /// -1/(1 - 2*p) is written 1/(2*p - 1).
  PartId part(const ClosedForm& value) {
    Factors factors = whole(value);
    for (std::vector<PartId>* side : {&factors.above, &factors.below}) {
      for (PartId& id : *side) {
        const FormulaPart own = graph_[id];
        if (!factors.is_negative || own.kind != Kind::Sum || own.operands.size() != 2 ||
            graph_[own.operands[1]].kind != Kind::Negative)
          continue;
        const PartId first = graph_[own.operands[1]].operands[0];
        id = graph_.sum({first, graph_.negative(own.operands[0])});
        factors.is_negative = false;
      }
    }
    return part(factors);
  }

  PartId part(const Factors& factors) {
    PartId result = graph_.product(factors.above);
    if (!factors.below.empty()) result = graph_.quotient(result, graph_.product(factors.below));
    return factors.is_negative ? graph_.negative(result) : result;
  }

  Factors factors_of(PartId id) const {
    const FormulaPart& own = graph_[id];
    if (own.kind == Kind::Product) return {false, own.operands};
    if (own.kind == Kind::Number && own.integer.is_one()) return {};
    if (own.kind != Kind::Negative && own.kind != Kind::Quotient) return {false, {id}};
    Factors factors = factors_of(own.operands[0]);
    own.kind == Kind::Negative ? factors.take({true}) : factors.take(factors_of(own.operands[1]), true);
    return factors;
  }

  Factors rational(const RationalFunction& value) {
    const FieldPointer& wide = value.field();
    if (value.is_number() || !wide->narrower())
      return factors_of(printer_.add_to(graph_, style_.tidied ? style_.tidied(value) : value));
    RationalFunction free = value.coefficient();
    Factors bound;
    value.for_each_factor([&](const Polynomial& factor, std::int64_t exponent) {
      const Univariate coefficients = coefficients_of(factor, last_of(wide), wide->narrower());
      if (coefficients.size() == 1) {
        free = free * coefficients[0].pow(exponent);
        return;
      }
      const Factors own = polynomial(coefficients, wide->variables().back());
      bound.is_negative ^= own.is_negative && exponent % 2 != 0;
      (exponent > 0 ? bound.above : bound.below).push_back(graph_.power(own.above[0], std::abs(exponent)));
    });
    Factors result = rational(free);
    result.take(bound);
    return result;
  }

  /// By falling powers, as one factor and a sign that makes its first term positive.
  Factors polynomial(const Univariate& coefficients, const std::string& variable) {
    std::vector<Factors> terms;
    for (std::int64_t k = std::ssize(coefficients) - 1; k >= 0; --k) {
      if (coefficients[k].is_zero()) continue;
      Factors& term = terms.emplace_back(rational(coefficients[k].tidied()));
      if (k > 0) term.above.push_back(graph_.power(graph_.name(variable), k));
    }
    const bool is_negative = terms[0].is_negative;
    for (Factors& term : terms) term.is_negative ^= is_negative;
    return {is_negative, {sum_of(terms)}};
  }

  PartId sum_of(const std::vector<Factors>& terms) {
    std::vector<PartId> parts;
    for (const Factors& term : terms) {
      const PartId id = part(term);
      const bool is_sum = graph_[id].kind == Kind::Sum;
      std::ranges::copy(is_sum ? graph_[id].operands : std::vector{id}, std::back_inserter(parts));
    }
    return graph_.sum(std::move(parts));
  }

  /// As in `exp(-(a + b)*t)`.
  PartId exponent(const ClosedForm& value) {
    for (const RationalFunction& time : is_for_reader_ ? style_.times : std::vector<RationalFunction>()) {
      const FactorId variable = time.powers()[0].factor;
      const ClosedForm rate = mentions(value, variable) ? value / ClosedForm(time) : ClosedForm(time);
      if (mentions(rate, variable)) continue;
      Factors factors = whole(rate, false);
      factors.above.push_back(graph_.name(time.field()->variables()[variable]));
      return part(factors);
    }
    return part(whole(value, false));
  }

  PartId comparison(const Kernel& kernel) {
    constexpr std::array kSigns{"", "<", "==", "<=", ">", "!=", ">="};
    return graph_.comparison({part(kernel.arguments[0]), part(kernel.arguments[1])},
                             kSigns.at(kernel.orders));
  }

  /// `p > a and p < b` becomes `a < p < b`.
  PartId junction(const Kernel& kernel) {
    std::vector<PartId> parts;
    for (const ClosedForm& argument : kernel.arguments) {
      const FormulaPart upper = graph_[parts.emplace_back(part(argument))];
      if (kernel.head != Head::And || parts.size() < 2) continue;
      FormulaPart lower = graph_[parts[parts.size() - 2]];
      if (lower.name == "<" || lower.name == "<=") {
        std::swap(lower.operands[0], lower.operands[1]);
        lower.name[0] = '>';
      }
      if (!lower.name.starts_with('>') || !upper.name.starts_with('<') ||
          lower.operands[0] != upper.operands[0])
        continue;
      parts.pop_back();
      parts.back() = graph_.comparison({lower.operands[1], lower.operands[0], upper.operands[1]},
                                       '<' + lower.name.substr(1) + ' ' + upper.name);
    }
    return graph_.junction(kernel.head == Head::And ? Kind::And : Kind::Or, std::move(parts));
  }

  PartId over_roots(const Kernel& kernel, const FieldPointer& field) {
    const std::string name = field ? wider(field)->variables().back() : "x";
    if (kernel.head == Head::Zero) {
      zeros_.emplace_back(tree(kernel.arguments[0]), name);
      return graph_.name(fmt::format("#{}", zeros_.size() - 1));
    }
    const auto [scale, balanced] =
        balance(kernel.number ? kernel.number->polynomial() : std::vector<Rational>{1});
    const Univariate coefficients = kernel.number
                                        ? Univariate(balanced.begin(), balanced.end())
                                        : coefficients_of(kernel.arguments[0].rational(), wider(field));
    const PartId last = kernel.number                  ? graph_.number(kernel.number->index())
                        : kernel.head == Head::RootSum ? part(kernel.arguments[1])
                                                       : graph_.negative(graph_.number(1));
    const PartId call = graph_.call(kernel.head == Head::RootSum ? "rootsum" : "root",
                                    {graph_.name(name), polynomial(coefficients, name).above[0], last});
    return scale == 1 ? call : graph_.product({graph_.number(scale), call});
  }

  PartId kernel_of(const Kernel& kernel, const FieldPointer& field) {
    if (kernel.binds() || kernel.number) return over_roots(kernel, field);
    const std::vector<ClosedForm>& all = kernel.arguments;
    switch (kernel.head) {
      case Head::Sum: return part(all[0]);
      case Head::Power: return graph_.raise(part(all[0]), part(all[1]));
      case Head::Exp: return graph_.call("exp", {exponent(all[0])});
      case Head::Cos: return graph_.call("cos", {exponent(all[0])});
      case Head::Sin: return graph_.call("sin", {exponent(all[0])});
      case Head::Infinity: return graph_.infinity();
      case Head::Cases: return graph_.cases(part(all[0]), part(all[1]), part(all[2]));
      case Head::Compare: return comparison(kernel);
      case Head::And:
      case Head::Or: return junction(kernel);
      default: break;
    }
    std::vector<PartId> parts;
    for (const ClosedForm& argument : all) parts.push_back(part(argument));
    if (kernel.head == Head::Min || kernel.head == Head::Max)
      std::ranges::sort(parts, {}, [&](PartId id) { return graph_.text(id); });
    constexpr std::array kNames{"", "sqrt", "", "log", "abs", "min", "max", "factorial", "binomial"};
    return graph_.call(kNames.at(static_cast<std::size_t>(kernel.head)), std::move(parts));
  }

  PartId cached(const KernelPower& power, const FieldPointer& field) {
    const auto known = kernels_.find(power.kernel);
    return known != kernels_.end() ? known->second : kernels_[power.kernel] = kernel_of(*power.kernel, field);
  }

  /// sqrt(2)*sqrt(a) is sqrt(2*a), and sqrt(a)/a is 1/sqrt(a). This takes such a root out of `own`.
  Factors take_square_root(ClosedTerm& own, const FieldPointer& field) {
    const auto is_root = [](const KernelPower& power) {
      return power->head == Head::Sqrt && power->arguments[0].is_rational();
    };
    const auto is_surd = [&](const KernelPower& power) {
      return is_root(power) && power->arguments[0].is_number();
    };
    const auto symbolic =
        std::ranges::count_if(own.kernels, is_root) - std::ranges::count_if(own.kernels, is_surd);
    if (symbolic != 1 || std::ranges::count_if(own.kernels, is_surd) > 1) return {};
    RationalFunction radicand = 1;
    for (const KernelPower& power : own.kernels)
      radicand = is_root(power) ? radicand * power->arguments[0].rational() : radicand;
    if (std::ranges::any_of(own.kernels, [&](const KernelPower& power) {
          return is_surd(power) && power->arguments[0] == -1;
        }))
      return {};
    std::erase_if(own.kernels, is_root);
    const bool is_below = std::ranges::all_of(Powers(radicand.factored().powers()), [&](const Power& factor) {
      const auto found = std::ranges::find(own.coefficient.powers(), factor.factor, &Power::factor);
      return found != own.coefficient.powers().end() && found->exponent * factor.exponent < 0;
    });
    if (is_below) own.coefficient = own.coefficient * radicand;
    Factors root;
    root.take({false, {graph_.call("sqrt", {part(ClosedForm(radicand).in(field))})}}, is_below);
    return root;
  }

  /// `inner` stands between the coefficient and the kernels.
  Factors term(ClosedTerm own, const FieldPointer& field, const Factors& inner = {}) {
    const Factors root = take_square_root(own, field);
    std::vector<std::tuple<Head, std::string, PartId, const KernelPower*>> sorted;
    for (const KernelPower& power : own.kernels) {
      const PartId id = graph_.power(cached(power, field), std::abs(power.exponent));
      sorted.emplace_back(power->head, own.kernels.size() > 1 ? graph_.text(id) : "", id, &power);
    }
    std::ranges::sort(sorted);
    Factors factors = rational(own.coefficient);
    factors.take(root);
    factors.take(inner);
    for (const auto& [head, text, id, power] : sorted) {
      std::vector<PartId>& side = power->exponent < 0 ? factors.below : factors.above;
      // The root of a number stands with the number.
      const bool is_surd = head == Head::Sqrt && (*power)->arguments[0].is_number();
      side.insert(!is_surd ? side.end()
                           : side.begin() + (!side.empty() && graph_[side[0]].kind == Kind::Number ? 1 : 0),
                  id);
    }
    return factors;
  }

  /// With a term for each power of the time, where a coefficient has other parameters too.
  std::vector<ClosedTerm> by_powers_of_time(const ClosedForm& value) const {
    if (style_.times.empty() || value.field() != style_.times[0].field()) return value.terms();
    const RationalFunction& time = style_.times[0];
    const FactorId variable = time.powers()[0].factor;
    std::vector<ClosedTerm> terms;
    for (const ClosedTerm& own : value.terms()) {
      const bool is_polynomial =
          mentions(own.coefficient, variable) && factors_in(own.coefficient, variable, true).empty();
      const Laurent::Terms powers = is_polynomial ? Laurent(own.coefficient, variable, value.field())
                                                        .about(0, degree_in(own.coefficient, variable) + 1)
                                                  : Laurent::Terms();
      if (std::ranges::all_of(powers.coefficients, &RationalFunction::is_number)) {
        terms.push_back(own);
        continue;
      }
      for (std::int64_t k = 0; k < std::ssize(powers.coefficients); ++k) {
        if (!powers.coefficients[k].is_zero())
          terms.push_back({powers.coefficients[k] * time.pow(powers.order + k), own.kernels});
      }
    }
    return terms;
  }

  static bool is_mode(const KernelPower& power) {
    return power->head == Head::Exp || power->head == Head::Power || power->head == Head::RootSum ||
           power->is_condition();
  }

  /// What sorts the terms with these modes: constants, then the slower before the faster, at a point where
  /// the parameters could be probabilities, then sums over roots, and then conditions.
  std::tuple<int, double, std::size_t, std::string> rank_of(const std::vector<KernelPower>& modes,
                                                            const FieldPointer& field) {
    const PartId id = part(term({1, modes}, field));
    const std::string text = graph_.text(id);
    int kind = 0;
    for (const KernelPower& mode : modes)
      kind = std::max(kind, mode->is_condition() ? 3 : mode->head == Head::RootSum ? 2 : 1);
    if (kind != 1 || !field || !zeros_.empty()) return {kind, 0, text.size(), text};
    NamedPoint point;
    const std::int64_t count = std::ssize(field->variables());
    for (const std::string& name : field->variables())
      point[name] = Rational(40 * count - std::ssize(point), 97 * count * count);
    for (const RationalFunction& time : style_.times)
      point[time.field()->variables()[time.powers()[0].factor]] = Rational(1);
    const Enclosure size = enclose({shared_, id}, point, Ball::kLeastBits, field->ring()->budget());
    const bool is_known = size.kind == Enclosure::Kind::Finite && size.ball.sign() != 0;
    return {kind, is_known ? -size.ball.log2_size() - 1e-6 * size.ball.sign() : 0, text.size(), text};
  }

  /// Terms with the same modes are gathered.
  PartId gathered(const std::vector<ClosedTerm>& terms, const FieldPointer& field) {
    using Rank = std::tuple<int, double, std::size_t, std::string>;
    std::map<Rank, std::pair<std::vector<KernelPower>, std::vector<ClosedTerm>>> groups;
    for (ClosedTerm own : terms) {
      std::vector<KernelPower> modes;
      std::ranges::copy_if(own.kernels, std::back_inserter(modes), is_mode);
      std::erase_if(own.kernels, is_mode);
      auto& group = groups[rank_of(modes, field)];
      group.first = std::move(modes);
      group.second.push_back(std::move(own));
    }
    std::vector<Factors> parts;
    for (const auto& [rank, group] : groups) {
      const auto& [modes, factors] = group;
      if (!modes.empty()) {
        parts.push_back(term({1, modes}, field, shortest(factors, field)));
        continue;
      }
      std::multimap<std::pair<std::size_t, std::string>, Factors> sorted;
      for (const ClosedTerm& own : factors)
        sorted.insert(
            {{own.kernels.size(), graph_.text(part(term({1, own.kernels}, field)))}, term(own, field)});
      for (auto& [key, own] : sorted) parts.push_back(std::move(own));
      if (parts.size() == 2 && parts[0].is_negative && !parts[1].is_negative) std::swap(parts[0], parts[1]);
    }
    // b - a reads better than -a + b.
    if (parts.size() == 2 && parts[0].is_negative && !parts[1].is_negative) std::swap(parts[0], parts[1]);
    return sum_of(parts);
  }

  Factors whole(const ClosedForm& value, bool is_alone = true) {
    if (value.is_rational()) return rational(value.rational());
    if (is_for_reader_) return shortest(by_powers_of_time(value), value.field(), is_alone);
    std::vector<Factors> parts;
    for (const ClosedTerm& own : value.terms()) parts.push_back(term(own, value.field()));
    return {false, {sum_of(parts)}};
  }

  /// A sum, with what its terms share taken out if that is shorter. A sign before it costs only if it
  /// `is_alone`.
  Factors shortest(const std::vector<ClosedTerm>& terms, const FieldPointer& field, bool is_alone = false) {
    constexpr std::size_t kFewTerms = 8;
    if (terms.size() == 1) return term(terms[0], field);
    ClosedTerm shared{1, terms[0].kernels};
    std::vector<RationalFunction> coefficients;
    const auto has = [](const ClosedTerm& own, const KernelPower& power) {
      return std::ranges::any_of(own.kernels, [&](const KernelPower& other) {
        return other.exponent == power.exponent && *other.kernel == *power.kernel;
      });
    };
    for (const ClosedTerm& own : terms) {
      std::erase_if(shared.kernels, [&](const KernelPower& power) { return !has(own, power); });
      coefficients.push_back(own.coefficient);
    }
    std::vector<RationalFunction> scales{1};
    if (terms.size() <= kFewTerms)
      scales = {1, -1, common_factor(coefficients), -common_factor(coefficients)};
    std::optional<std::pair<std::size_t, Factors>> best;
    for (std::size_t i = 0; i < scales.size() && (i < 2 || scales[2] != 1); ++i) {
      std::vector<ClosedTerm> rest = terms;
      for (ClosedTerm& own : rest) {
        own.coefficient = own.coefficient / scales[i];
        std::erase_if(own.kernels, [&](const KernelPower& power) { return has(shared, power); });
      }
      const PartId sum = gathered(rest, field);
      const Factors factors = term({scales[i], shared.kernels}, field, factors_of(sum));
      if (scales.size() == 1) return factors;
      const bool starts_with_minus =
          graph_[sum].kind == Kind::Sum && graph_[graph_[sum].operands[0]].kind == Kind::Negative;
      const std::size_t cost = graph_.text(part({false, factors.above, factors.below})).size() +
                               (starts_with_minus ? 6 : 0) + (factors.is_negative && is_alone ? 2 : 0);
      if (!best || cost < best->first || (i == 2 && cost == best->first)) best = {cost, factors};
    }
    return best->second;
  }

  const SpellingStyle& style_;
  bool is_for_reader_;
  std::shared_ptr<FormulaGraph> shared_ = std::make_shared<FormulaGraph>();
  FormulaGraph& graph_ = *shared_;
  FormulaPrinter printer_;
  std::map<std::shared_ptr<const Kernel>, PartId> kernels_;
  std::vector<std::pair<FormulaTree, std::string>> zeros_;
};

/// By bisection, as far as the signs of `function` can be told.
std::optional<Ball> positive_zero(const FormulaTree& function, const std::string& variable, NamedPoint point,
                                  std::int64_t bits, Budget& budget) {
  const auto sign_at = [&](const Rational& x) {
    point[variable] = x;
    const Enclosure found = enclose_closely(function, point, 1, 8 * bits, budget);
    return found.kind == Enclosure::Kind::Finite ? found.ball.sign() : 0;
  };
  constexpr std::uint64_t kMostDoublings = 2'000;
  Rational low = 1;
  Rational high = 1;
  while (sign_at(low) >= 0 && low.bits() < kMostDoublings) low = low / 2;
  while (sign_at(high) <= 0 && high.bits() < kMostDoublings) high = high * 2;
  if (std::max(low.bits(), high.bits()) >= kMostDoublings) return {};
  for (const Rational width = Rational(2).pow(-bits); high - low > low * width;) {
    Rational middle = (low + high) / 2;
    int sign = sign_at(middle);
    if (sign == 0) sign = sign_at(middle = (low + middle) / 2);
    if (sign == 0) break;
    (sign < 0 ? low : high) = middle;
  }
  return hull(Ball(low, 2 * bits), Ball(high, 2 * bits));
}

}  // namespace

bool can_be_spelled(const ClosedForm& value) {
  return !value.has_kernel([](const Kernel& kernel) {
    return kernel.head == Kernel::Head::GreatestRoot || kernel.head == Kernel::Head::Zero;
  });
}

FormulaTree spelled(const ClosedForm& value, const SpellingStyle& style) {
  return spelled_sum({&value, 1}, style);
}

FormulaTree spelled_sum(std::span<const ClosedForm> terms, const SpellingStyle& style) {
  if (!std::ranges::all_of(terms, can_be_spelled)) {
    throw NoValue("this is the root of an equation that has no solution in closed form with these parameters",
                  "give the parameters values with --at");
  }
  return ClosedSpeller(style, true).tree(terms);
}

Enclosure enclosure_of(const ClosedForm& value, std::span<const Rational> point, double accurate_bits,
                       std::int64_t most_bits) {
  Budget standard;
  Budget& budget = value.field() ? value.field()->ring()->budget() : standard;
  const SpellingStyle style;
  ClosedSpeller speller(style, false);
  const FormulaTree tree = speller.tree(value);
  NamedPoint named;
  for (std::size_t i = 0; i < point.size(); ++i) named[value.field()->variables()[i]] = point[i];
  for (std::size_t i = 0; i < speller.zeros().size(); ++i) {
    const auto& [function, variable] = speller.zeros()[i];
    const std::optional<Ball> zero =
        positive_zero(function, variable, named, static_cast<std::int64_t>(accurate_bits) + 40, budget);
    if (!zero) return {};
    named[fmt::format("#{}", i)] = *zero;
  }
  return enclose_closely(tree, named, accurate_bits, most_bits, budget);
}

std::optional<Algebraic> algebraic_of(const ClosedForm& value) {
  if (value.kernel() != nullptr && value.kernel()->number) return value.kernel()->number;
  if (!can_be_spelled(value)) return {};
  Budget standard;
  const SpellingStyle style;
  return algebraic_value(ClosedSpeller(style, false).tree(value),
                         value.field() ? value.field()->ring()->budget() : standard);
}

}  // namespace mkc
