#include "runtime/sequence/fitting.h"

#include "runtime/sequence/relation.h"

namespace mkc {

std::vector<ClosedShape::Monomial> ClosedShape::box(int size_power, int known_power) {
  std::vector<Monomial> monomials;
  for (int j = 0; j <= known_power; ++j) {
    for (int i = 0; i <= size_power; ++i) monomials.push_back({i, 0, j});
  }
  return monomials;
}

Fitting::Fitting(Notation& notation, Sequence sequence, std::size_t checks)
    : notation_(notation),
      sequence_(std::move(sequence)),
      checks_(checks),
      residues_(at_(sequence_.values)) {}

std::vector<std::int64_t> Fitting::sizes_before_checks(std::size_t count) const {
  std::vector<std::int64_t> sizes;
  for (std::size_t i = sequence_.values.size() - checks_ - count; sizes.size() < count; ++i)
    sizes.push_back(sequence_.size_at(i));
  return sizes;
}

const Fitting::Known& Fitting::known(PartId formula) {
  if (const auto found = knowns_.find(formula); found != knowns_.end()) return found->second;
  Known made;
  LawValues values(notation_, {formula});
  for (std::size_t i = 0; i < sequence_.values.size(); ++i) {
    const std::optional<RationalFunction> value = values(sequence_.size_at(i));
    made.values.push_back(value.value_or(0));
    if (!value) made.first = i + 1;
  }
  made.residues = at_(made.values);
  return knowns_[formula] = std::move(made);
}

std::uint64_t Fitting::times_power(std::uint64_t value, std::uint64_t base, std::size_t exponent) const {
  for (; exponent > 0; --exponent) value = at_.multiply(value, base);
  return value;
}

std::uint64_t Fitting::size_residue(std::size_t i) const {
  const std::int64_t n = sequence_.size_at(i);
  return n < 0 ? at_.negative(-n) : n;
}

std::optional<PartId> Fitting::operator()(const ClosedShape& shape) {
  const std::size_t count = shape.unknowns() + 1;
  if (count + checks_ > sequence_.values.size()) return {};
  const std::size_t start = sequence_.values.size() - checks_ - count;
  std::vector<const Known*> knowns;
  for (const PartId formula : shape.knowns) {
    if (knowns.emplace_back(&known(formula))->first > start) return {};
  }
  // The relation is that the upper polynomial, plus the value times the lower one, is 0.
  const auto monomial = [&](std::size_t j) {
    return j < shape.above.size() ? shape.above[j] : shape.below[j - shape.above.size()];
  };
  const auto residue = [&](std::size_t row, std::size_t j) {
    const auto [size_power, which, power] = monomial(j);
    const std::uint64_t plain = times_power(j < shape.above.size() ? 1 : residues_[start + row],
                                            size_residue(start + row), size_power);
    return power == 0 ? plain : times_power(plain, knowns[which]->residues[start + row], power);
  };
  const auto exact = [&](std::size_t row, std::size_t j) {
    const auto [size_power, which, power] = monomial(j);
    RationalFunction entry = Rational(sequence_.size_at(start + row)).pow(size_power);
    if (power > 0) entry = entry * knowns[which]->values[start + row].pow(power);
    return j < shape.above.size() ? entry : entry * sequence_.values[start + row];
  };
  const auto weights =
      relation_among({count, count, count + checks_, residue, exact}, at_, notation_.field());
  if (!weights) return {};
  std::array<RationalFunction, 2> sides;
  for (std::size_t j = 0; j < count; ++j) {
    const auto [size_power, which, power] = monomial(j);
    RationalFunction& side = sides[j < shape.above.size() ? 0 : 1];
    side = side + (*weights)[j] * notation_.size().pow(size_power) * notation_.slot(which).pow(power);
  }
  if (sides[1].is_zero()) return {};
  return notation_.write(-sides[0] / sides[1], shape.knowns);
}

std::optional<LinearRecurrence> Fitting::operator()(const RecurrenceShape& shape) {
  const std::size_t count = shape.unknowns() + 1;
  if (shape.order + count + checks_ > sequence_.values.size()) return {};
  const std::size_t start = sequence_.values.size() - checks_ - count;
  const std::size_t constants = count - shape.constant_terms;
  const auto power_of = [&](std::size_t j) { return j < constants ? j % (shape.degree + 1) : j - constants; };
  const auto lag_of = [&](std::size_t j) { return j / (shape.degree + 1); };
  const auto residue = [&](std::size_t row, std::size_t j) {
    return times_power(j < constants ? residues_[start + row - lag_of(j)] : 1, size_residue(start + row),
                       power_of(j));
  };
  const auto exact = [&](std::size_t row, std::size_t j) {
    return (j < constants ? sequence_.values[start + row - lag_of(j)] : 1) *
           Rational(sequence_.size_at(start + row)).pow(static_cast<std::int64_t>(power_of(j)));
  };
  const auto weights =
      relation_among({count, count, count + checks_, residue, exact}, at_, notation_.field());
  if (!weights) return {};
  LinearRecurrence found{std::vector<RationalFunction>(shape.order + 1)};
  for (std::size_t j = 0; j < count; ++j) {
    RationalFunction& total = j < constants ? found.weights[lag_of(j)] : found.constant;
    total = total + (*weights)[j] * notation_.size().pow(static_cast<std::int64_t>(power_of(j)));
  }
  if (found.weights.front().is_zero() || found.weights.back().is_zero()) return {};
  return found;
}

}  // namespace mkc
