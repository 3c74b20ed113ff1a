// Whether polynomials can all be positive is costly to decide. These are the cases that a slip of a sign
// makes.

#include "compiler/model/positivity.h"

#include <algorithm>
#include <map>
#include <unordered_map>

#include "compiler/model/probabilities.h"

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

/// For probabilities that sum to 1.
bool may_be_positive(std::span<const RationalFunction* const> row, Signs& signs) {
  const auto is_number = [](const RationalFunction* value) { return value->is_number(); };
  if (std::all_of(row.begin(), row.end(), is_number)) return true;
  Rational taken;
  for (const RationalFunction* value : row) {
    if (value->is_number()) taken += value->coefficient();
    if (!signs.admits(*value)) return false;
  }
  return taken < 1;
}

}  // namespace

Diagnostic never_positive(const Model& model) {
  return error("never-positive", model.origin,
               "no values of the parameters make all the probabilities positive" + where_fixed(model),
               "some of them cancel one another; check their signs");
}

void check_positivity(const Model& model) {
  Signs signs;
  std::vector<const RationalFunction*> row;
  for (const RationalFunction& probability : model.alphabet.probabilities) row.push_back(&probability);
  bool is_possible = may_be_positive(row, signs);
  for (Vertex from = 0; is_possible && from < model.diagram.size(); ++from) {
    row.clear();
    model.diagram.for_each_edge(from,
                                [&](Vertex, const RationalFunction& weight) { row.push_back(&weight); });
    is_possible = may_be_positive(row, signs);
  }
  if (!is_possible) throw InputError(never_positive(model));
}

}  // namespace mkc
