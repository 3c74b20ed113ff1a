#pragma once

// The elimination of Grassmann, Taksar and Heyman, row by row, in any arithmetic.
//
// Removing vertex k sends each rate i -> k on to the remaining vertices j, in proportion to the rates k -> j.
// The pivot is the sum of those rates, so nothing is ever subtracted. Going back, the mass of k is what flows
// into it from the vertices that outlived it, over its pivot.

#include <algorithm>
#include <span>
#include <type_traits>
#include <vector>

#include "runtime/solver/elimination_plan.h"

namespace mkc {

/// A Value and a Sum start at zero. An `arithmetic` has these operations, results first:
/// add(sum, a), add_product(sum, a, b), take(value, sum), which clears the sum, multiply(value, a, b) and
/// invert(value, a). A Sum lets it put off reducing or cancelling until all terms are in. It may also
/// have pivot(values), for a more accurate sum.
template <class Value, class Sum>
class Elimination {
 public:
  Elimination(const WeightedGraph& graph, const EliminationPlan& plan)
      : graph_(graph),
        plan_(plan),
        lower_(plan.lower().columns.size()),
        upper_(plan.upper().columns.size()),
        inverses_(plan.size()),
        row_(plan.size()) {}

  /// Eliminates all but the root, with `weights` in place of the graph's.
  void factor(auto& arithmetic, std::span<const Value> weights) {
    Value rate{};
    for (Step step = 0; step + 1 < plan_.size(); ++step) {
      load(arithmetic, step, weights);
      Value* entry = lower_.data() + plan_.lower().first[step];
      for (const Step earlier : plan_.lower().row(step)) {
        arithmetic.take(rate, row_[earlier]);
        // What comes back to this vertex is a loop.
        add_multiple(arithmetic, rate, plan_.upper(), upper_.data(), earlier, step);
        *entry++ = rate;
      }
      const std::span<const Step> later = plan_.upper().row(step);
      const std::span<Value> shares(upper_.data() + plan_.upper().first[step], later.size());
      for (std::size_t i = 0; i < later.size(); ++i) arithmetic.take(shares[i], row_[later[i]]);
      if constexpr (requires { arithmetic.pivot(shares); }) {
        rate = arithmetic.pivot(shares);
      } else {
        for (const Value& share : shares) arithmetic.add(row_[step], share);
        arithmetic.take(rate, row_[step]);
      }
      arithmetic.invert(inverses_[step], rate);
      for (Value& share : shares) arithmetic.multiply(share, share, inverses_[step]);
    }
  }

  /// The mass of each vertex but the root, if the root has mass 1.
  void solve(auto& arithmetic, std::span<const Value> weights, std::span<Value> masses) {
    load(arithmetic, plan_.size() - 1, weights);
    substitute(arithmetic, masses);
  }

  /// Replaces a flow from outside into each vertex but the root by the mass that it sustains there.
  void respond(auto& arithmetic, std::span<Value> flows) {
    for (Step step = 0; step + 1 < plan_.size(); ++step)
      arithmetic.add(row_[step], flows[plan_.vertex(step)]);
    substitute(arithmetic, flows);
  }

  /// The transpose of `respond`. Replaces the gain for a unit of mass at each vertex but the root by the
  /// total gain from a unit of flow into it.
  void respond_transposed(auto& arithmetic, std::span<Value> gains) {
    const Step root = plan_.size() - 1;
    Sum sum{};
    const auto gather = [&](const EliminationPlan::Triangle& triangle, const Value* entries, Step step) {
      Value& gain = gains[plan_.vertex(step)];
      entries += triangle.first[step];
      arithmetic.add(sum, gain);
      for (const Step other : triangle.row(step)) {
        if (other != root) arithmetic.add_product(sum, *entries, gains[plan_.vertex(other)]);
        ++entries;
      }
      arithmetic.take(gain, sum);
    };
    for (Step step = 0; step < root; ++step) {
      gather(plan_.lower(), lower_.data(), step);
      arithmetic.multiply(gains[plan_.vertex(step)], gains[plan_.vertex(step)], inverses_[step]);
    }
    for (Step step = root; step-- > 0;) gather(plan_.upper(), upper_.data(), step);
  }

  /// One over each pivot.
  std::span<const Value> inverses() const { return {inverses_.data(), inverses_.size() - 1}; }

 private:
  void load(auto& arithmetic, Step step, std::span<const Value> weights) {
    const Vertex from = plan_.vertex(step);
    const std::span<const Vertex> targets = graph_.successors(from);
    const std::span<const WeightId> ids = graph_.weight_ids(from);
    for (std::size_t i = 0; i < targets.size(); ++i) {
      if (targets[i] != from) arithmetic.add(row_[plan_.step(targets[i])], weights[ids[i]]);
    }
  }

  /// Adds `factor` times one row of a triangle to the row at hand, except in column `skipped`.
  void add_multiple(auto& arithmetic, const Value& factor, const EliminationPlan::Triangle& triangle,
                    const Value* values, Step step, Step skipped) {
    const std::span<const Step> columns = triangle.row(step);
    const std::size_t run = triangle.runs[step];
    values += triangle.first[step];
    Sum* row = row_.data();
    for (const Step column : columns.first(columns.size() - run)) {
      if (column != skipped) arithmetic.add_product(row[column], factor, *values);
      ++values;
    }
    if (run == 0) return;
    const Step start = columns[columns.size() - run];
    const std::size_t before = std::min<std::size_t>(run, skipped - start);
    add_run(arithmetic, factor, values, row + start, before);
    if (before < run) add_run(arithmetic, factor, values + before + 1, row + skipped + 1, run - before - 1);
  }

  static void add_run(auto& arithmetic, const Value& factor, const Value* __restrict values,
                      Sum* __restrict sums, std::size_t count) {
    std::size_t i = 0;
    if constexpr (std::is_arithmetic_v<Value>) {
      // The compiler turns a loop of fixed length into vector instructions.
      constexpr std::size_t kChunk = 16;
      for (const Value copy = factor; i + kChunk <= count; i += kChunk) {
        for (std::size_t j = 0; j < kChunk; ++j) arithmetic.add_product(sums[i + j], copy, values[i + j]);
      }
    }
    for (; i < count; ++i) arithmetic.add_product(sums[i], factor, values[i]);
  }

  void substitute(auto& arithmetic, std::span<Value> masses) {
    const Step root = plan_.size() - 1;
    Sum* row = row_.data();
    Value value{};
    for (Step step = 0; step < root; ++step) {
      arithmetic.take(value, row[step]);
      add_multiple(arithmetic, value, plan_.upper(), upper_.data(), step, root);
      arithmetic.add(row[step], value);
    }
    for (Step step = root; step-- > 0;) {
      arithmetic.take(value, row[step]);
      arithmetic.multiply(value, value, inverses_[step]);
      add_multiple(arithmetic, value, plan_.lower(), lower_.data(), step, root);
      masses[plan_.vertex(step)] = value;
    }
  }

  const WeightedGraph& graph_;
  const EliminationPlan& plan_;
  std::vector<Value> lower_;
  std::vector<Value> upper_;
  std::vector<Value> inverses_;
  std::vector<Sum> row_;
};

}  // namespace mkc
