#include "runtime/solver/odds_system.h"

#include <algorithm>

#include "runtime/algebra/odds.h"

namespace mkc {
namespace {

/// Whether the weights out of each vertex have one degree in `variable` and its complement together, and have
/// the variable in no other way. Some must have the complement.
bool is_coin(const WeightedGraph& rates, const FieldPointer& field, FactorId variable) {
  const FactorId complement = (1 - RationalFunction::variable(field, variable)).powers()[0].factor;
  constexpr std::int64_t kMixed = INT64_MIN;
  bool has_complement = false;
  std::vector<std::int64_t> degrees;
  for (const RationalFunction& weight : rates.weights().all()) {
    std::int64_t degree = 0;
    bool is_mixed = weight.cofactor() && weight.cofactor().degrees()[variable] > 0;
    for (const auto& [factor, exponent] : weight.powers()) {
      has_complement |= factor == complement;
      degree += factor == variable || factor == complement ? exponent : 0;
      is_mixed |= factor != variable && factor != complement && field->factor(factor).degrees()[variable] > 0;
    }
    degrees.push_back(is_mixed ? kMixed : degree);
  }
  // A few rows, such as those at the edge of the chain, may differ.
  std::size_t uneven = 0;
  for (Vertex from = 0; from < rates.size(); ++from) {
    std::optional<std::int64_t> own;
    for (const auto [to, weight] : rates.edges(from)) {
      if (to == from) continue;
      if (degrees[weight] == kMixed || own.value_or(degrees[weight]) != degrees[weight]) {
        ++uneven;
        break;
      }
      own = degrees[weight];
    }
  }
  return has_complement && uneven <= 1 + rates.size() / 32;
}

}  // namespace

std::optional<OddsSystem> OddsSystem::of(const WeightedGraph& rates, Readings readings) {
  constexpr Vertex kFewVertices = 40;
  constexpr std::size_t kMostVariables = 3;
  const FieldPointer field = rates.field();
  if (rates.size() < kFewVertices || !field || field->variables().size() > kMostVariables) return {};
  OddsSystem system;
  for (FactorId variable = 0; variable < field->variables().size(); ++variable) {
    if (is_coin(rates, field, variable)) system.coins_.push_back(variable);
  }
  if (system.coins_.empty()) return {};
  const auto convert = [&](RationalFunction& value) {
    for (const FactorId coin : system.coins_) value = with_odds(value, coin, OddsChange::Into);
  };
  std::vector<RationalFunction> weights = rates.weights().all();
  std::ranges::for_each(weights, convert);
  system.rates_ = rates.with_weights(weights);
  for (const Sparse<RationalFunction>& reading : readings) {
    for (auto& entry : system.readings_.emplace_back(reading)) convert(entry.second);
  }
  return system;
}

void OddsSystem::restore(std::vector<RationalFunction>& values) const {
  for (RationalFunction& value : values) {
    for (const FactorId coin : coins_) value = with_odds(value, coin, OddsChange::OutOf);
  }
}

}  // namespace mkc
