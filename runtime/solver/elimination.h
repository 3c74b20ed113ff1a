#pragma once

// The elimination of Grassmann, Taksar and Heyman, row by row, in any arithmetic.
//
// Removing vertex k sends each rate i -> k on to the remaining vertices j, in proportion to the rates k -> j.
// The pivot is the sum of those rates, so nothing is ever subtracted. Going back, the mass of k is what flows
// into it from the vertices that outlived it, over its pivot.

#include <span>
#include <vector>

#include "runtime/solver/elimination_plan.h"

namespace mkc {

/// A Value and a Sum start at zero. An `arithmetic` has these operations, results first:
/// add(sum, a), add_product(sum, a, b), take(value, sum), which clears the sum, multiply(value, a, b) and
/// invert(value, a). A Sum lets it put off reducing or cancelling until all terms are in.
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
        pass_on(arithmetic, rate, earlier, step);
        *entry++ = rate;
      }
      const std::span<const Step> later = plan_.upper().row(step);
      const std::span<Value> shares(upper_.data() + plan_.upper().first[step], later.size());
      for (std::size_t i = 0; i < later.size(); ++i) {
        arithmetic.take(shares[i], row_[later[i]]);
        arithmetic.add(row_[step], shares[i]);
      }
      arithmetic.take(rate, row_[step]);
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

  /// Shares out a rate from `source` into `through`. What comes back to the source is a loop.
  void pass_on(auto& arithmetic, const Value& rate, Step through, Step source) {
    const Value* share = upper_.data() + plan_.upper().first[through];
    Sum* row = row_.data();
    for (const Step later : plan_.upper().row(through)) {
      if (later != source) arithmetic.add_product(row[later], rate, *share);
      ++share;
    }
  }

  void substitute(auto& arithmetic, std::span<Value> masses) {
    const Step root = plan_.size() - 1;
    Sum* row = row_.data();
    Value value{};
    for (Step step = 0; step < root; ++step) {
      arithmetic.take(value, row[step]);
      pass_on(arithmetic, value, step, root);
      arithmetic.add(row[step], value);
    }
    for (Step step = root; step-- > 0;) {
      arithmetic.take(value, row[step]);
      arithmetic.multiply(value, value, inverses_[step]);
      const Value* rate = lower_.data() + plan_.lower().first[step];
      for (const Step earlier : plan_.lower().row(step)) arithmetic.add_product(row[earlier], value, *rate++);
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
