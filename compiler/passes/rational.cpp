// After the five passes: rational functions (Rhodes and Schilling, Section 2.8).
//
// Psi_G sums the probabilities of the walks of a loop graph G. In its Kleene expression, a product of words
// becomes a product, a union a sum, and a star a geometric series. The stationary probability of an element
// of K(S) is the sum of Psi_G over the lines that end there (Theorem 2.9), or with □ a limit (Theorem 2.10).
//
// For the limit, each letter gets z times its probability and □ gets 1 - z. The sum is then 1 all the way,
// and in lowest terms 1 - z has cancelled before z becomes 1.

#include "compiler/passes/rational.h"

#include <functional>
#include <unordered_map>

#include "runtime/algebra/rational_point.h"
#include "runtime/expression/expression.h"
#include "runtime/solver/weight_table.h"

namespace mkc {
namespace {

struct AsFunction {
  RationalFunction letter(Letter a) const { return letters[a]; }
  static RationalFunction product(const RationalFunction& a, const RationalFunction& b) {
    // Named loops can double an exponent on each line of a file.
    constexpr std::int64_t kLargestExponent = std::int64_t{1} << 40U;
    RationalFunction result = a * b;
    for (const Power& power : result.powers()) {
      if (std::abs(power.exponent) > kLargestExponent)
        result.field()->ring()->budget().check(Limit::Degree, std::abs(power.exponent),
                                               "a product went past it");
    }
    return result;
  }
  static RationalFunction star(std::span<const RationalFunction> loops) {
    return inverse_of_positive(1 - sum(loops));
  }

  std::span<const RationalFunction> letters;
};

struct AsExpression {
  static Expression letter(Letter a) { return Expression::variable(a); }
  static Expression product(const Expression& a, const Expression& b) { return a * b; }
  static Expression star(std::span<const Expression> loops) {
    return Expression::sum(loops).geometric_series();
  }
};

std::vector<Polynomial> first_variables(const FieldPointer& field, std::size_t count) {
  std::vector<Polynomial> variables;
  for (FactorId i = 0; i < count; ++i) variables.push_back(field->factor(i));
  return variables;
}

std::vector<RationalFunction> limits(const KleeneExpressions& expressions,
                                     std::span<const RationalFunction> probabilities,
                                     const FieldPointer& field) {
  std::vector<std::string> names = field->variables();
  const auto count = static_cast<FactorId>(names.size());
  names.emplace_back("z");
  const auto larger = std::make_shared<FunctionField>(std::move(names), field->ring()->budget());
  const RationalFunction z = RationalFunction::variable(larger, count);
  const std::vector<Polynomial> inclusion = first_variables(larger, count);
  std::vector<RationalFunction> letters;
  for (const RationalFunction& p : probabilities) letters.push_back(z * p.substituted(larger, inclusion));
  letters.push_back(1 - z);
  std::vector<Polynomial> at_one = first_variables(field, count);
  at_one.push_back(Polynomial::constant(field->ring(), 1));
  // Paths share their factors, so the image of each is found once.
  std::unordered_map<FactorId, RationalFunction> images;
  std::vector<RationalFunction> values = path_weights(expressions, letters);
  for (RationalFunction& value : values) {
    RationalFunction limit = value.coefficient();
    for (const auto& [factor, exponent] : value.powers()) {
      const auto [entry, is_new] = images.try_emplace(factor);
      if (is_new)
        entry->second =
            RationalFunction::product_of(larger, {{factor, 1}}).substituted(field, at_one).factored();
      if (exponent < 0 && entry->second.is_zero()) throw Cancellation();
      limit = limit * entry->second.pow(exponent);
    }
    if (value.cofactor())
      limit = limit * RationalFunction(larger, value.cofactor()).substituted(field, at_one);
    value = std::move(limit);
  }
  return values;
}

}  // namespace

LetterField::LetterField(std::vector<std::string> names, Budget& budget)
    : field(std::make_shared<FunctionField>(std::move(names), budget)) {
  for (FactorId i = 0; i < field->variables().size(); ++i)
    variables.push_back(RationalFunction::variable(field, i));
}

std::vector<RationalFunction> path_weights(const KleeneExpressions& expressions,
                                           std::span<const RationalFunction> letters) {
  return expressions.fold<RationalFunction>(AsFunction{letters});
}

std::vector<RationalFunction> path_probabilities(const KleeneExpressions& expressions,
                                                 std::span<const RationalFunction> probabilities,
                                                 const FieldPointer& field) {
  return expressions.zero ? limits(expressions, probabilities, field)
                          : path_weights(expressions, probabilities);
}

PathFunctions rational(const KleeneExpressions& expressions, LetterField letters) {
  PathFunctions functions{std::move(letters)};
  const std::vector<RationalFunction>& variables = functions.letters.variables;
  for (const RationalFunction& psi : path_weights(expressions, variables)) {
    functions.psi.push_back({psi.tidied()});
  }
  if (!expressions.zero) return functions;
  std::vector<RationalFunction> shares(variables.begin(), variables.end() - 1);
  const RationalFunction total = sum(shares);
  for (RationalFunction& share : shares) share = share / total;
  for (const RationalFunction& limit : limits(expressions, shares, functions.letters.field)) {
    functions.limits.push_back(limit.with_factor_replaced(total, 1).tidied());
  }
  return functions;
}

void verify(const PathFunctions& functions, bool is_whole) {
  // Every walk enters the ideal by exactly one path, so at a point of the simplex their chances sum to 1.
  const auto check = [&](const auto& values, const auto& function_of, std::size_t letters,
                         const char* invariant) {
    const auto count = static_cast<std::int64_t>(letters);
    std::vector<Rational> coordinates;
    for (std::int64_t i = 1; i <= count; ++i) coordinates.emplace_back(2 * i + 1, count * (count + 2));
    RationalPoint at(std::move(coordinates));
    Rational total;
    for (const auto& value : values) total += at(function_of(value));
    ensure(is_whole ? total == 1 : total >= 0 && total <= 1, invariant);
  };
  const std::size_t letters = functions.letters.variables.size();
  check(functions.psi, std::mem_fn(&PathsForm::function), letters, "the chances of all paths sum to 1");
  if (!functions.limits.empty())
    check(functions.limits, std::identity(), letters - 1, "the limits of all paths sum to 1");
}

std::vector<PartId> nested_forms(const KleeneExpressions& expressions, const LetterField& letters,
                                 FormulaGraph& graph, const Budget& budget) {
  check_writable(expressions, budget);
  for (const KleeneTerm& term : expressions.terms) {
    budget.check(Limit::Nesting, term.star_height,
                 "the stars of the Kleene expressions nest more deeply; try --form paths");
  }
  std::vector<PartId> parts;
  for (const Expression& psi : expressions.fold<Expression>(AsExpression())) {
    parts.push_back(psi.add_to(graph, letters.field->variables()));
  }
  return parts;
}

}  // namespace mkc
