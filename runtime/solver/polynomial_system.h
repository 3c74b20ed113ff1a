#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "runtime/algebra/monomial_list.h"
#include "runtime/solver/cleared_rates.h"
#include "runtime/solver/grid.h"

namespace mkc {

/// Cleared rates in as few variables as will do: these are the axes. A variable that does not
/// occur has none, and if every row is homogeneous one more is set to 1.
class PolynomialSystem {
 public:
  /// Returns nullopt if there are too many variables, or too high a degree, for dense interpolation to be of
  /// use.
  static std::optional<PolynomialSystem> of(const ClearedRates& rates);

  const WeightedGraph& graph() const { return rates_->graph(); }
  const FieldPointer& field() const { return rates_->field(); }
  const std::vector<std::vector<WeightedGraph::Edge>>& readings() const { return rates_->readings(); }
  /// How many polynomials are sought: one for each reading, or else one for each vertex.
  Vertex outputs() const { return readings().empty() ? graph().size() : Vertex(readings().size()); }
  std::size_t axes() const { return variables_.size(); }
  /// The terms of each polynomial that divides a weight, with one exponent an axis.
  const std::vector<std::vector<Term>>& factors() const { return factors_; }
  /// Each weight is its coefficient times these powers of `factors()`.
  const std::vector<Powers>& weights() const { return weights_; }

  /// By the matrix tree theorem, the sums over the spanning trees into each vertex are a solution. These
  /// bound the degrees of its outputs, and the bits in their coefficients.
  const Degrees& tree_degrees() const { return tree_degrees_; }
  double tree_bits() const { return tree_bits_; }

  /// If the system is homogeneous, how far the degree of an output is above the least. Else 0.
  std::uint64_t excess(Vertex output) const { return excesses_.empty() ? 0 : excesses_[output]; }
  /// The monomials of `grid` in the field, made homogeneous again for an output with this excess.
  MonomialList monomials(const Grid& grid, std::uint64_t excess) const;

 private:
  explicit PolynomialSystem(const ClearedRates& rates) : rates_(&rates) {}

  /// Appends a factor. False if that makes too many variables.
  bool add_factor(const Polynomial& polynomial);
  bool collect_factors();
  /// The sum of `of_factor` over the factors of each weight.
  std::vector<double> of_weights(const std::vector<double>& of_factor) const;
  /// The greatest sum of `measure`, a function of a term, over one term from each row but one.
  std::uint64_t tree_bound(const std::function<std::uint64_t(const Term&)>& measure) const;
  void bound_trees();
  /// The greatest value that any reading has for one of its weights.
  double most_in_readings(const std::vector<double>& of_weight) const;
  /// The degrees of the outputs, up to a constant, if each is homogeneous.
  std::optional<std::vector<double>> output_degrees() const;
  void dehomogenise();

  const ClearedRates* rates_;
  std::vector<FactorId> variables_;
  std::vector<std::vector<Term>> factors_;
  std::vector<Powers> weights_;
  Degrees tree_degrees_;
  double tree_bits_ = 0;
  std::optional<FactorId> dropped_;
  std::vector<std::uint64_t> excesses_;
};

}  // namespace mkc
