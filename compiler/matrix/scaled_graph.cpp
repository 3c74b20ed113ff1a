#include "compiler/matrix/scaled_graph.h"

#include <algorithm>
#include <array>

#include "compiler/syntax/diagnostic.h"
#include "runtime/support/parallel.h"

namespace mkc {
namespace {

using Entries = std::span<const WrittenMatrix::Entry* const>;

Vertex source_under(const Scaling& scaling, const WrittenMatrix::Entry& entry) {
  return scaling.by_columns ? entry.column : entry.row;
}

/// Each number times its scale, or times 1 if that is a formula. It takes one gcd for each.
void scale_numbers(Entries entries, const Scaling& scaling, RationalFunction* products) {
  std::array<std::pair<Vertex, Rational>, Unreduced::kMostPlaces + 1> units;
  units.fill({kNoVertex, 0});
  for (const WrittenMatrix::Entry* entry : entries) {
    auto& [source, unit] = units[entry->number.places()];
    if (source != source_under(scaling, *entry)) {
      source = source_under(scaling, *entry);
      const RationalFunction& scale = scaling.scales[source];
      unit = Unreduced(scale.is_number() ? scale.coefficient() : 1, entry->number.places()).value();
    }
    *products++ = entry->number.digits() * unit;
  }
}

std::vector<RationalFunction> scaled_weights(Entries entries, const Scaling& scaling, const Budget& budget) {
  constexpr std::size_t kShare = 4'096;
  std::vector<RationalFunction> weights(entries.size());
  const std::size_t shares = (entries.size() + kShare - 1) / kShare;
  parallel_for(workers_for(budget, shares, 500 * static_cast<double>(entries.size())), shares,
               [&](unsigned /*worker*/, std::size_t share) {
                 const Entries rest = entries.subspan(share * kShare);
                 scale_numbers(rest.first(std::min(kShare, rest.size())), scaling, &weights[share * kShare]);
               });
  for (std::size_t i = 0; i < entries.size(); ++i) {
    const WrittenMatrix::Entry& entry = *entries[i];
    const RationalFunction& scale = scaling.scales[source_under(scaling, entry)];
    if (entry.formula || !scale.is_number())
      weights[i] = (entry.formula ? scaling.value_of_formula(entry) : weights[i]) * scale;
    if (weights[i].is_number() && weights[i].coefficient().sign() < 0)
      fail("negative-probability", entry.range, "this entry is negative once it is divided by the sum");
  }
  return weights;
}

}  // namespace

WeightedGraph scaled_graph(const WrittenMatrix& matrix, const Scaling& scaling) {
  constexpr std::size_t kBlock = 65'536;
  WeightTable weights;
  std::vector<std::vector<WeightedGraph::Edge>> rows(scaling.scales.size());
  std::vector<const WrittenMatrix::Entry*> block;
  for (auto next = matrix.entries.begin(); next != matrix.entries.end(); block.clear()) {
    for (; next != matrix.entries.end() && block.size() < kBlock; ++next) {
      if (!scaling.is_ignored(*next)) block.push_back(&*next);
    }
    std::vector<RationalFunction> scaled = scaled_weights(block, scaling, matrix.budget);
    const std::vector<WeightId> ids = weights.intern_all(scaled, 1 + matrix.entries.size() / kBlock);
    for (std::size_t i = 0; i < block.size(); ++i) {
      rows[source_under(scaling, *block[i])].push_back(
          {scaling.by_columns ? block[i]->row : block[i]->column, ids[i]});
    }
  }
  for (Vertex line = 0; scaling.time == Time::Discrete && line < rows.size(); ++line) {
    if (rows[line].empty()) rows[line].push_back({line, weights.intern(1)});
  }
  WeightedGraph graph(std::move(weights));
  for (std::vector<WeightedGraph::Edge>& row : rows) graph.add_vertex(row);
  return graph;
}

}  // namespace mkc
