// Each kind of law is a linear relation among the values, the powers of n, and perhaps a known sequence. The
// kinds are tried on the values, on their reciprocals, on numerators and denominators apart, and on each
// parity apart.

#include "runtime/sequence/law.h"

#include <algorithm>

#include "runtime/sequence/fitting.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr std::size_t kMostUnknowns = 30;
/// Any law may leave out this many first terms. A simple one may leave out more.
constexpr std::size_t kFewExceptions = 3;
constexpr std::size_t kSimple = 8;
/// The operations for one shape that passes the test modulo a prime.
constexpr std::uint64_t kAllowance = 1'000'000'000;

/// Those of a law with one recurrence, unless one has no value.
std::optional<Sequence> many_terms(Notation& notation, const Law& law) {
  constexpr std::size_t kManyTerms = 48;
  LawValues values(notation, law);
  Sequence terms{law.recurrences[0].initial.first, law.recurrences[0].initial.step};
  while (terms.values.size() < kManyTerms) {
    const std::optional<RationalFunction> value = values(terms.size_at(terms.values.size()));
    if (!value) return {};
    terms.values.push_back(*value);
  }
  return terms;
}

class Search {
 public:
  /// A recurrence for the values is called `own_name`, and one for their reciprocals `other_name`.
  Search(Notation& notation, const Sequence& sequence, std::size_t checks,
         std::span<const RationalFunction> bases, const std::string& own_name, const std::string& other_name)
      : notation_(notation),
        checks_(checks),
        names_{fresh_name(own_name, notation.field()->variables()),
               fresh_name(other_name, notation.field()->variables())},
        direct_(notation, sequence, checks) {
    Sequence reciprocals = sequence;
    const auto zero =
        std::ranges::find_if(sequence.values.rbegin(), sequence.values.rend(), &RationalFunction::is_zero);
    reciprocals.first = sequence.size_at(zero.base() - sequence.values.begin());
    reciprocals.values.assign(zero.base(), sequence.values.end());
    if (notation.budget().attempt({{Limit::Work, kAllowance / 10}}, [&] {
          for (RationalFunction& value : reciprocals.values) value = value.inverse();
        }))
      reciprocal_.emplace(notation, std::move(reciprocals), checks);
    const RationalFunction steps = steps_at_size(notation, sequence);
    for (const RationalFunction& base : bases) knowns_.push_back(notation.raised(base, steps));
    knowns_.push_back(notation.graph().call("harmonic", {notation.write(steps)}));
  }

  std::optional<Law> run(const std::function<bool(const Law&)>& accepts) {
    std::vector<ClosedShape> closed = closed_shapes({}, 16, 0);
    for (const PartId known : knowns_)
      std::ranges::move(closed_shapes(known, 2, 2), std::back_inserter(closed));
    const std::size_t count = direct_.sequence().values.size();
    for (std::size_t taken = 1; taken + checks_ <= count; ++taken) {
      const auto is_due = [&](std::size_t order, std::size_t unknowns) {
        return order + unknowns + 1 == taken && unknowns <= kMostUnknowns &&
               (unknowns <= kSimple || taken + checks_ + kFewExceptions >= count);
      };
      std::optional<Law> law;
      const auto succeeds = [&](const auto& fit) {
        law.reset();
        if (!notation_.budget().attempt({{Limit::Work, kAllowance}}, [&] { law = fit(); }) || !law)
          return false;
        law->fitted = direct_.sizes_before_checks(taken);
        return accepts(*law);
      };
      for (const ClosedShape& shape : closed) {
        if (is_due(0, shape.unknowns()) && succeeds([&] { return closed_law(shape); })) return law;
      }
      for (std::size_t order = 1; 2 * order < taken; ++order) {
        for (std::size_t degree = 0; (order + 1) * (degree + 1) <= taken; ++degree) {
          for (const std::size_t constant_terms : {std::size_t{0}, degree + 1}) {
            const RecurrenceShape shape{order, degree, constant_terms};
            if (!is_due(order, shape.unknowns())) continue;
            if (succeeds([&] { return recurrent_law(shape, false); })) return law;
            if (reciprocal_ && succeeds([&] { return recurrent_law(shape, true); })) return law;
          }
        }
      }
    }
    return {};
  }

 private:
  std::optional<Law> closed_law(const ClosedShape& shape) {
    const std::optional<PartId> formula = direct_(shape);
    return formula ? std::optional(Law{*formula}) : std::nullopt;
  }

  /// The last size at which the first weight vanishes, since a recurrence cannot step across that.
  std::optional<Rational> last_gap(const RationalFunction& weight) const {
    std::optional<Rational> last;
    const RationalFunction factored = weight.factored();
    for (const Power& power : factored.powers()) {
      const auto line = notation_.coefficients_of(
          RationalFunction::product_of(notation_.field(), {{power.factor, 1}}), notation_.size_variable());
      const RationalFunction root = line.size() == 2 ? -line[0] / line[1] : notation_.size();
      if (root.is_number() && root.coefficient().is_integer())
        last = std::max(last.value_or(root.coefficient()), root.coefficient());
    }
    return last;
  }

  /// It starts as early as it gives the values of `sequence`.
  std::optional<Recurrence> written(const LinearRecurrence& relation, const Sequence& sequence,
                                    const std::string& name) {
    FormulaGraph& graph = notation_.graph();
    const std::size_t order = relation.weights.size() - 1;
    std::vector<PartId> terms;
    const auto add = [&](const RationalFunction& weight, std::size_t lag) {
      const PartId earlier = graph.call(
          name, {notation_.write(notation_.size() - sequence.step * static_cast<std::int64_t>(lag))});
      if (!weight.is_zero())
        terms.push_back(notation_.write(-weight / relation.weights[0] * (lag > 0 ? notation_.slot(0) : 1),
                                        {&earlier, 1}));
    };
    for (std::size_t lag = 1; lag <= order; ++lag) add(relation.weights[lag], lag);
    add(relation.constant, 0);
    const std::optional<Rational> gap = last_gap(relation.weights[0]);
    const auto follows = [&](std::size_t i) {
      const std::int64_t n = sequence.size_at(i);
      std::vector<RationalFunction> parts{notation_.at(relation.constant, n)};
      for (std::size_t lag = 0; lag <= order; ++lag)
        parts.push_back(notation_.at(relation.weights[lag], n) * sequence.values[i - lag]);
      return (!gap || *gap < n) && sum(parts).is_zero();
    };
    std::size_t start = sequence.values.size();
    while (start > order && follows(start - 1)) --start;
    if (start + checks_ >= sequence.values.size()) return {};
    const auto end = sequence.values.begin() + static_cast<std::ptrdiff_t>(start);
    return Recurrence{
        name,
        {sequence.size_at(start - order), sequence.step, {end - static_cast<std::ptrdiff_t>(order), end}},
        graph.sum(std::move(terms))};
  }

  std::optional<Law> recurrent_law(const RecurrenceShape& shape, bool is_reciprocal) {
    Fitting& fit = is_reciprocal ? *reciprocal_ : direct_;
    const std::optional<LinearRecurrence> relation = fit(shape);
    if (!relation) return {};
    const std::optional<Recurrence> recurrence =
        written(*relation, fit.sequence(), names_[is_reciprocal ? 1 : 0]);
    if (!recurrence) return {};
    const PartId term = notation_.graph().call(recurrence->name, {notation_.write(notation_.size())});
    Law law{is_reciprocal ? notation_.graph().quotient(notation_.graph().number(1), term) : term,
            {*recurrence}};
    notation_.budget().attempt({{Limit::Work, kAllowance / 2}}, [&] {
      const std::optional<Sequence> terms = many_terms(notation_, law);
      if (const auto formula =
              terms ? closed_form(notation_, *relation, *terms, is_reciprocal, knowns_) : std::nullopt)
        law = {*formula};
    });
    return law;
  }

  Notation& notation_;
  std::size_t checks_;
  std::array<std::string, 2> names_;
  Fitting direct_;
  std::optional<Fitting> reciprocal_;
  std::vector<PartId> knowns_;
};

/// Finds a law for each of two sequences, and lets `join` make the formula.
std::optional<Law> law_of_two(Notation& notation, const std::array<Sequence, 2>& parts, std::size_t checks,
                              std::span<const RationalFunction> bases,
                              const std::function<void(Law&, std::array<PartId, 2>)>& join) {
  Law whole{};
  std::array<PartId, 2> formulas{};
  for (std::size_t i = 0; i < 2; ++i) {
    const std::string name = i == 0 ? "u" : "v";
    const std::optional<Law> law =
        Search(notation, parts[i], checks, bases, name, name).run([](const Law&) { return true; });
    if (!law) return {};
    formulas[i] = law->formula;
    whole.recurrences.insert(whole.recurrences.end(), law->recurrences.begin(), law->recurrences.end());
    std::vector<std::int64_t> fitted;
    std::ranges::set_union(whole.fitted, law->fitted, std::back_inserter(fitted));
    whole.fitted = std::move(fitted);
  }
  join(whole, formulas);
  return whole;
}

std::optional<Law> law_of_quotient(Notation& notation, const Sequence& sequence) {
  std::array parts{sequence, sequence};
  for (std::size_t i = 0; i < sequence.values.size(); ++i) {
    parts[1].values[i] = common_factor(std::vector<RationalFunction>{sequence.values[i], 1}).inverse();
    parts[0].values[i] = sequence.values[i] * parts[1].values[i];
  }
  if (parts[0].values == sequence.values) return {};
  return law_of_two(notation, parts, 3, {}, [&](Law& law, std::array<PartId, 2> formulas) {
    law.formula = notation.write(notation.slot(0) / notation.slot(1), formulas);
  });
}

std::optional<Law> law_of_parity(Notation& notation, const Sequence& sequence,
                                 std::span<const RationalFunction> bases) {
  std::array<Sequence, 2> parts;
  for (std::size_t i = 0; i < sequence.values.size(); ++i) {
    Sequence& part = parts[std::abs(sequence.size_at(i) % 2)];
    if (part.values.empty()) part = {sequence.size_at(i), 2};
    part.values.push_back(sequence.values[i]);
  }
  return law_of_two(notation, parts, 3, bases, [&](Law& law, std::array<PartId, 2> formulas) {
    FormulaGraph& graph = notation.graph();
    const PartId sign = notation.raised(-1, notation.size());
    std::vector<PartId> terms;
    for (std::size_t i = 0; i < 2; ++i) {
      const PartId selector =
          graph.quotient(graph.sum({graph.number(1), i == 0 ? sign : graph.negative(sign)}), graph.number(2));
      if (formulas[i] != graph.number(0)) terms.push_back(graph.product({selector, formulas[i]}));
    }
    law.formula = graph.sum(std::move(terms));
    law.cases = formulas;
  });
}

}  // namespace

std::optional<Law> find_law(Notation& notation, const Sequence& sequence,
                            std::span<const RationalFunction> bases,
                            const std::function<bool(const Law&)>& accepts) {
  if (sequence.values.size() < 4) return {};
  if (std::optional<Law> law = Search(notation, sequence, 3, bases, "a", "u").run(accepts)) {
    // A recurrence with no formula may have one for each parity.
    std::optional<Law> closed;
    notation.budget().attempt({{Limit::Work, kAllowance}}, [&] {
      if (const auto terms = law->recurrences.empty() ? std::nullopt : many_terms(notation, *law))
        closed = law_of_parity(notation, *terms, bases);
    });
    if (!closed || !closed->recurrences.empty()) return law;
    closed->fitted = law->fitted;
    return accepts(*closed) ? closed : law;
  }
  if (std::optional<Law> law = law_of_quotient(notation, sequence); law && accepts(*law)) return law;
  if (std::optional<Law> law = law_of_parity(notation, sequence, bases); law && accepts(*law)) return law;
  return {};
}

}  // namespace mkc
