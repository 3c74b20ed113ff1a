#include "compiler/analysis/reward_pieces.h"

#include <fmt/format.h>

#include <map>

#include "runtime/solver/bisimulation.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr std::size_t kMostPieces = 64;

/// Adds a piece for each monomial, over a common factor. False if they are too many.
bool split_by_monomials(const Sparse<RationalFunction>& reward, std::size_t number, const FieldPointer& field,
                        std::vector<RewardPiece>& pieces) {
  std::vector<RationalFunction> values;
  for (const auto& [state, value] : reward) values.push_back(value);
  const RationalFunction common = common_factor(values);
  const RationalFunction inverse = common.inverse();
  std::map<Exponents, std::size_t> piece_of;
  for (const auto& [state, value] : reward) {
    for (const Term& term : to_polynomial(value * inverse, field).terms()) {
      const auto [own, is_new] = piece_of.try_emplace(term.exponents, pieces.size());
      if (is_new) {
        const Term monomial{1, term.exponents};
        pieces.push_back({number, common * RationalFunction(field, Polynomial::from_terms(field->ring(),
                                                                                          {&monomial, 1}))});
      }
      if (pieces.size() > kMostPieces) return false;
      pieces[own->second].numbers.emplace_back(state, term.coefficient);
    }
  }
  return true;
}

std::uint64_t lumps_for(const WeightedGraph& rates, std::vector<Sparse<RationalFunction>> rewards,
                        Budget& budget) {
  const std::optional<Lumping> lumping = bisimulation_for<RationalFunction>(rates, rewards, budget);
  return lumping ? lumping->rates.size() : rates.size();
}

}  // namespace

std::vector<RewardPiece> reward_pieces(const WeightedGraph& rates,
                                       std::span<const Sparse<RationalFunction>> rewards, Budget& budget) {
  constexpr Vertex kFewStates = 100;
  // In so few variables a long sum stays cheap.
  constexpr std::size_t kFewVariables = 3;
  constexpr std::uint64_t kFarFewer = 4;
  if (!budget.plan().allows(Method::Pieces) || !budget.plan().allows(Method::Bisimulation) ||
      rates.size() <= kFewStates || rewards.size() > kMostPieces || rates.variable_count() <= kFewVariables)
    return {};
  std::vector<RewardPiece> pieces;
  bool is_split = true;
  const bool is_quick = budget.attempt({{Limit::Work, 20'000 * std::uint64_t{rates.size()}}}, [&] {
    for (std::size_t i = 0; i < rewards.size() && is_split; ++i)
      is_split = split_by_monomials(rewards[i], i, rates.field(), pieces);
  });
  if (!is_quick || !is_split || pieces.size() < 2) return {};
  const std::uint64_t together = lumps_for(rates, {rewards.begin(), rewards.end()}, budget);
  for (const RewardPiece& piece : pieces) {
    if (kFarFewer * lumps_for(rates, {piece.numbers}, budget) > together) return {};
  }
  budget.plan().record(Method::Pieces, pieces.size(), [&] {
    return fmt::format("Split what is averaged into {}, each of which tells few states apart.",
                       counted(pieces.size(), "piece"));
  });
  return pieces;
}

}  // namespace mkc
