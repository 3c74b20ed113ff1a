// Whether polynomials can all be positive is costly to decide. These are the cases that a slip of a sign
// makes.

#include "compiler/program/positivity.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <unordered_map>

namespace mkc {
namespace {

class Signs {
 public:
  /// False if `value` is minus a square times 1, or times a value that came before.
  bool admits(const RationalFunction& value) {
    std::vector<FactorId> odd;
    for (const auto& [factor, exponent] : value.powers()) {
      if (exponent % 2 != 0) odd.push_back(factor);
    }
    const int sign = value.coefficient().sign();
    Family& family = families_[odd];
    int& known = value.cofactor() ? family.with_cofactor[value.cofactor()] : family.alone;
    if (known == 0) known = odd.empty() && !value.cofactor() ? 1 : sign;
    return known == sign;
  }

 private:
  /// The signs that were seen, or 0.
  struct Family {
    int alone = 0;
    std::unordered_map<Polynomial, int, PolynomialHash> with_cofactor;
  };

  std::map<std::vector<FactorId>, Family> families_;
};

/// For rates, or for probabilities that sum to 1.
bool may_be_positive(std::span<const RationalFunction* const> row, Time time, Signs& signs) {
  const auto is_number = [](const RationalFunction* value) { return value->is_number(); };
  if (std::all_of(row.begin(), row.end(), is_number)) return true;
  Rational taken;
  for (const RationalFunction* value : row) {
    if (value->is_number()) taken += value->coefficient();
    if (!signs.admits(*value)) return false;
  }
  return time == Time::Continuous || taken < 1;
}

}  // namespace

Diagnostic never_positive(const Program& program) {
  return error("never-positive", program.origin,
               fmt::format("no values of the parameters make all the {} positive{}",
                           program.time == Time::Discrete ? "probabilities" : "rates",
                           program.parameters.where_fixed()),
               "some of them cancel one another; check their signs");
}

void check_letters_positive(const Program& program) {
  Signs signs;
  std::vector<const RationalFunction*> row;
  const std::vector<RationalFunction> weights = program.letter_weights();
  row.reserve(weights.size());
  for (const RationalFunction& weight : weights) row.push_back(&weight);
  if (!may_be_positive(row, program.time, signs)) throw InputError(never_positive(program));
}

void check_transitions_positive(const Program& program, const WeightedGraph& transitions) {
  Signs signs;
  std::vector<const RationalFunction*> row;
  for (Vertex from = 0; from < transitions.size(); ++from) {
    row.clear();
    transitions.for_each_edge(from, [&](Vertex, const RationalFunction& weight) { row.push_back(&weight); });
    if (!may_be_positive(row, program.time, signs)) throw InputError(never_positive(program));
  }
}

}  // namespace mkc
