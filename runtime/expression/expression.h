#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "runtime/algebra/formula_graph.h"
#include "runtime/expression/closed_form.h"

namespace mkc {

/// A formula in the variables of a field that keeps the shape in which it was built. GiNaC holds it, so all
/// use must be on one thread.
class Expression {
 public:
  Expression() = default;
  /// The variable with this number, in whichever field.
  static Expression variable(std::uint32_t index);
  /// The same function, with its factors kept apart.
  static Expression of(const RationalFunction& value);
  static Expression sum(std::span<const Expression> terms);
  friend Expression operator*(const Expression& a, const Expression& b);

  /// 1/(1 - this): the sum of all its powers.
  Expression geometric_series() const;
  /// (x_1 d/dx_1 + ... + x_n d/dx_n) ln of this, for the first n = `variables` variables.
  Expression euler_of_logarithm(std::uint32_t variables) const;
  /// The parts of degree 0, 1, ..., `count` - 1 of its power series in the first `variables` variables.
  std::vector<Expression> homogeneous_parts(std::uint32_t variables, std::uint32_t count) const;

  /// Their values where variable i is `point[i]`.
  static std::vector<RationalFunction> evaluate(std::span<const Expression> expressions,
                                                std::span<const RationalFunction> point);
  /// Adds it to `graph`, in a shape that is the same on every run. Variable i is called `names[i]`.
  PartId add_to(FormulaGraph& graph, std::span<const std::string> names) const;

 private:
  friend struct Ginac;
  struct Data;

  std::shared_ptr<const Data> data_;
};

/// The first `count` coefficients of Taylor's series about `point`, for Exp, Log, Sqrt, Cos or Sin.
std::vector<ClosedForm> taylor_coefficients(Kernel::Head function, const ClosedForm& point,
                                            std::size_t count);

}  // namespace mkc
