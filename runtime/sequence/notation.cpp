#include "runtime/sequence/notation.h"

#include <algorithm>

#include "runtime/algebra/calculus.h"

namespace mkc {
namespace {

using Kind = FormulaPart::Kind;

/// No parameter's name starts with it.
constexpr char kSlotMark = '#';
/// A power of a constant counts for more than any power of n.
constexpr std::int64_t kSteep = 1'000;

}  // namespace

Notation::Notation(std::vector<std::string> parameters, const std::string& size, Budget& budget) {
  parameters.push_back(size);
  for (std::size_t i = 0; i < kSlots; ++i) parameters.push_back(kSlotMark + std::to_string(i));
  field_ = std::make_shared<FunctionField>(std::move(parameters), budget);
}

RationalFunction Notation::at(const RationalFunction& value, const RationalFunction& image) const {
  std::vector<RationalFunction> images = variables_of(field_);
  images[size_variable()] = image;
  return composed(value, images);
}

std::vector<RationalFunction> Notation::coefficients_of(const RationalFunction& value,
                                                        FactorId variable) const {
  if (value.is_zero()) return {};
  const RationalFunction unit = common_factor(std::vector<RationalFunction>{value, 1});
  std::vector<RationalFunction> coefficients;
  for (const Polynomial& part : to_polynomial(value / unit, field_).coefficients_in(variable))
    coefficients.push_back(RationalFunction(field_, part) * unit);
  return coefficients;
}

PartId Notation::write(const RationalFunction& value, std::span<const PartId> slots) {
  return rewritten(printer_.add_to(*graph_, value.tidied()), slots);
}

PartId Notation::raised(const RationalFunction& base, const RationalFunction& exponent) {
  const bool is_flipped = (*graph_)[write(base)].kind == Kind::Quotient &&
                          (*graph_)[write(base)].operands[0] == graph_->number(1);
  const PartId power = graph_->raise(write(is_flipped ? base.inverse() : base), write(exponent));
  return is_flipped ? graph_->quotient(graph_->number(1), power) : power;
}

std::int64_t Notation::degree_in_size(PartId id) const {
  const FormulaPart& part = (*graph_)[id];
  if (part.is_leaf()) return part.name == field_->variables()[size_variable()] ? 1 : 0;
  if (part.kind == Kind::Raise || part.kind == Kind::Call) return kSteep;
  std::int64_t degree = 0;
  for (const PartId operand : part.operands)
    degree =
        part.kind == Kind::Sum ? std::max(degree, degree_in_size(operand)) : degree + degree_in_size(operand);
  return part.kind == Kind::Power ? degree * *part.integer.to_int64() : degree;
}

void Notation::multiply(Fraction& whole, PartId id, std::int64_t exponent, std::span<const PartId> slots) {
  FormulaGraph& graph = *graph_;
  const FormulaPart part = graph[id];
  if (part.kind == Kind::Name && part.name[0] == kSlotMark)
    return multiply(whole, slots[part.name[1] - '0'], exponent, {});
  if (part.kind == Kind::Power)
    return multiply(whole, part.operands[0], exponent * *part.integer.to_int64(), slots);
  if (part.kind == Kind::Negative || part.kind == Kind::Product || part.kind == Kind::Quotient) {
    whole.is_negative ^= part.kind == Kind::Negative && exponent % 2 != 0;
    for (std::size_t i = 0; i < part.operands.size(); ++i)
      multiply(whole, part.operands[i], part.kind == Kind::Quotient && i == 1 ? -exponent : exponent, slots);
    return;
  }
  if (part.kind == Kind::Sum) {
    std::vector<PartId> terms = collected(part.operands, slots);
    std::ranges::stable_sort(terms, std::greater(), [&](PartId term) { return degree_in_size(term); });
    const bool is_turned = graph[terms[0]].kind == Kind::Negative;
    whole.is_negative ^= is_turned && exponent % 2 != 0;
    id = is_turned ? negated(graph.sum(std::move(terms))) : graph.sum(std::move(terms));
  }
  if (part.kind == Kind::Raise && part.operands[0] == graph.negative(graph.number(1)))
    exponent = std::abs(exponent % 2);
  if (id == graph.number(1) || exponent == 0) return;
  const std::int64_t times = std::abs(exponent);
  (exponent > 0 ? whole.above : whole.below)
      .push_back(part.kind == Kind::Raise && times > 1
                     ? graph.raise(part.operands[0], graph.product({graph.number(times), part.operands[1]}))
                     : graph.power(id, times));
}

std::vector<PartId> Notation::collected(const std::vector<PartId>& terms, std::span<const PartId> slots) {
  FormulaGraph& graph = *graph_;
  const auto is_slot = [&](PartId id) {
    return graph[graph[id].kind == Kind::Power ? graph[id].operands[0] : id].name.starts_with(kSlotMark);
  };
  std::vector<PartId> plain;
  std::map<PartId, std::vector<PartId>> cofactors;
  for (const PartId term : terms) {
    const bool is_negative = graph[term].kind == Kind::Negative;
    const PartId body = is_negative ? graph[term].operands[0] : term;
    std::vector<PartId> factors =
        graph[body].kind == Kind::Product ? graph[body].operands : std::vector{body};
    if (!is_slot(factors.back())) {
      plain.push_back(rewritten(term, slots));
      continue;
    }
    const PartId slot = factors.back();
    factors.pop_back();
    cofactors[slot].push_back(is_negative ? graph.negative(graph.product(factors)) : graph.product(factors));
  }
  for (const auto& [slot, parts] : cofactors)
    plain.push_back(rewritten(graph.product({graph.sum(parts), slot}), slots));
  return plain;
}

PartId Notation::negated(PartId sum) {
  FormulaGraph& graph = *graph_;
  std::vector<PartId> terms = graph[sum].operands;
  for (PartId& term : terms)
    term = graph[term].kind == Kind::Negative ? graph[term].operands[0] : graph.negative(term);
  const auto positive =
      std::ranges::find_if(terms, [&](PartId term) { return graph[term].kind != Kind::Negative; });
  if (positive == terms.end()) return graph.negative(sum);
  std::rotate(terms.begin(), positive, positive + 1);
  return graph.sum(std::move(terms));
}

PartId Notation::rewritten(PartId id, std::span<const PartId> slots) {
  Fraction whole;
  multiply(whole, id, 1, slots);
  for (std::vector<PartId>* side : {&whole.above, &whole.below}) {
    std::ranges::stable_sort(*side, {}, [&](PartId factor) {
      return std::min<std::int64_t>(degree_in_size(factor), 1) + degree_in_size(factor) / kSteep;
    });
  }
  // A difference takes up the sign, and best one that is free of n.
  const auto take_sign = [&](std::vector<PartId>& side, std::int64_t most_degree) {
    for (PartId& factor : side) {
      if (!whole.is_negative || (*graph_)[factor].kind != Kind::Sum || degree_in_size(factor) > most_degree)
        continue;
      const PartId turned = negated(factor);
      whole.is_negative = (*graph_)[turned].kind != Kind::Sum;
      if (!whole.is_negative) factor = turned;
    }
  };
  take_sign(whole.above, 0);
  take_sign(whole.below, 0);
  if (whole.below.empty() && whole.above.size() == 1) take_sign(whole.above, INT64_MAX);
  id = graph_->product(std::move(whole.above));
  if (!whole.below.empty()) id = graph_->quotient(id, graph_->product(std::move(whole.below)));
  return whole.is_negative ? graph_->negative(id) : id;
}

}  // namespace mkc
