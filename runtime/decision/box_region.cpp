#include "runtime/decision/box_region.h"

#include <algorithm>
#include <set>

#include "runtime/expression/functions.h"
#include "runtime/expression/spelled.h"
#include "runtime/expression/substitution.h"

namespace mkc {
namespace {

/// Parts that must all hold, none of which is a conjunction.
std::vector<Constraint> conjuncts_of(const Domain& domain) {
  std::vector<Constraint> parts;
  for (const RationalFunction& own : domain.conditions()) parts.push_back(Constraint::positive(own));
  for (const RationalFunction& own : domain.times().variables) parts.push_back(Constraint::not_negative(own));
  for (std::vector<Constraint> stack = domain.assumptions(); !stack.empty();) {
    Constraint next = std::move(stack.back());
    stack.pop_back();
    if (next.kind == Constraint::Kind::All) std::ranges::move(next.parts, std::back_inserter(stack));
    if (next.kind != Constraint::Kind::All) parts.push_back(std::move(next));
  }
  return parts;
}

ClosedForm condition_form(const Constraint& constraint) {
  if (constraint.is_sign()) {
    const unsigned equal = constraint.kind == Constraint::Kind::NotNegative ? Kernel::kEqual : 0;
    return closed::compare(constraint.value, 0, Kernel::kGreater | equal);
  }
  std::vector<ClosedForm> parts;
  for (const Constraint& part : constraint.parts) parts.push_back(condition_form(part));
  return closed::junction(constraint.kind == Constraint::Kind::All ? Kernel::Head::And : Kernel::Head::Or,
                          parts);
}

/// Solves the system whose matrix has the products of `vectors`. It is positive unless they are dependent.
std::optional<Coordinates> solved_by_products(std::span<const Coordinates> vectors, Coordinates right) {
  const std::size_t size = vectors.size();
  std::vector<Coordinates> matrix(size);
  for (std::size_t i = 0; i < size; ++i) {
    for (const Coordinates& other : vectors) matrix[i].push_back(dot_product(vectors[i], other));
  }
  for (std::size_t k = 0; k < size; ++k) {
    if (matrix[k][k].is_zero()) return {};
    for (std::size_t i = 0; i < size; ++i) {
      if (i == k) continue;
      const Rational ratio = -matrix[i][k] / matrix[k][k];
      for (std::size_t j = k; j < size; ++j) matrix[i][j] += ratio * matrix[k][j];
      right[i] += ratio * right[k];
    }
  }
  for (std::size_t i = 0; i < size; ++i) right[i] = right[i] / matrix[i][i];
  return right;
}

}  // namespace

void Box::extend(const Box& other) {
  for (std::size_t i = 0; i < low.size(); ++i) {
    low[i] = std::min(low[i], other.low[i]);
    high[i] = std::max(high[i], other.high[i]);
  }
}

Rational dot_product(const Coordinates& a, const Coordinates& b) {
  Rational total;
  for (std::size_t i = 0; i < a.size(); ++i) total += a[i] * b[i];
  return total;
}

std::optional<Coordinates> least_squares(std::span<const Coordinates> columns, const Coordinates& target) {
  Coordinates right;
  for (const Coordinates& column : columns) right.push_back(dot_product(column, target));
  return solved_by_products(columns, std::move(right));
}

std::optional<Coordinates> shortest_solution(std::span<const Coordinates> rows, const Coordinates& values) {
  const std::optional<Coordinates> weights = solved_by_products(rows, values);
  if (!weights) return {};
  Coordinates solution(rows[0].size());
  for (std::size_t j = 0; j < rows.size(); ++j) {
    for (std::size_t i = 0; i < solution.size(); ++i) solution[i] += (*weights)[j] * rows[j][i];
  }
  return solution;
}

Sloped::Sloped(ClosedForm function, std::span<const FactorId> variables)
    : value(std::move(function)), formula(spelled(value)) {
  for (const FactorId variable : variables) {
    const ClosedForm slope = derivative(value, variable);
    slopes.push_back(spelled(slope));
    if (slope.is_number()) normal.push_back(slope.rational().coefficient());
  }
  if (normal.size() < variables.size()) normal.clear();
}

// The tightest comes first, among the places where a linear factor meets the axis, and some powers of 2.
std::optional<Rational> bound_of(const RationalFunction& variable, int side, const Domain& domain) {
  const FieldPointer& field = variable.field();
  const FactorId own = variable.powers()[0].factor;
  const auto is_bound = [&](const Rational& far) { return domain.weak_sign(far - variable * side) > 0; };
  std::set<Rational> tries{0};
  for (std::int64_t bits = 0; bits <= 64; bits = std::max<std::int64_t>(2 * bits, 1))
    tries.insert(Rational(2).pow(bits));
  RationalPoint origin(Coordinates(field->variables().size()));
  for (const Constraint& part : conjuncts_of(domain)) {
    part.has([&](const RationalFunction& function) {
      for (const Power& power : Powers(function.factored().powers())) {
        if (field->factor(power.factor).degree() != 1) continue;
        const RationalFunction line = RationalFunction::product_of(field, {{power.factor, 1}});
        if (mentions(line, own)) tries.insert(-side * origin(line) / derivative(line, own).coefficient());
      }
      return false;
    });
  }
  const std::vector<Rational> sorted(tries.begin(), tries.end());
  const auto first =
      std::ranges::partition_point(sorted, [&](const Rational& far) { return !is_bound(far); });
  return first == sorted.end() ? std::nullopt : std::optional(*first * side);
}

BoxRegion::BoxRegion(FieldPointer own_field, std::vector<FactorId> moving, const Domain& own_domain)
    : field(std::move(own_field)), variables(std::move(moving)), domain(own_domain) {
  std::vector<RationalFunction> sides;
  for (const FactorId id : variables) {
    const RationalFunction variable = RationalFunction::variable(field, id);
    sides.push_back(variable - box.low.emplace_back(bound_of(variable, -1, domain).value()));
    sides.push_back(box.high.emplace_back(bound_of(variable, 1, domain).value()) - variable);
  }
  for (const RationalFunction& side : sides) walls.emplace_back(side, variables);
  const auto moves = [&](const RationalFunction& own) {
    return std::ranges::any_of(variables, [&](FactorId id) { return mentions(own, id); });
  };
  const auto add_wall = [&](const RationalFunction& wall) {
    // What the walls so far imply would only slow the search.
    const auto is_same = [&](const Sloped& own) { return own.value == wall; };
    if (!moves(wall) || std::ranges::any_of(walls, is_same) || Domain(sides).sign(wall) > 0) return;
    walls.emplace_back(wall, variables);
    sides.push_back(wall);
  };
  std::map<FactorId, int> signs;
  for (const Constraint& part : conjuncts_of(domain)) {
    if (!part.has(moves)) continue;
    if (!part.is_sign()) {
      choices.push_back(spelled(condition_form(part)));
      continue;
    }
    // A factor with one sign on the domain is a wall of its own.
    RationalFunction rest = part.value.coefficient().sign();
    for (const auto [id, exponent] : Powers(part.value.factored().powers())) {
      const RationalFunction factor = RationalFunction::product_of(field, {{id, 1}});
      const auto [entry, is_new] = signs.try_emplace(id);
      if (is_new) entry->second = domain.sign(factor);
      if (is_new && entry->second != 0) add_wall(factor * entry->second);
      rest = rest * (entry->second != 0 ? entry->second : factor).pow(std::abs(exponent));
    }
    add_wall(rest);
  }
}

}  // namespace mkc
