#include "compiler/emit/code/evaluable.h"

#include <algorithm>
#include <map>
#include <span>
#include <unordered_map>

namespace mkc {
namespace {

using Kind = FormulaPart::Kind;

class EvaluableCopier {
 public:
  EvaluableCopier(FormulaGraph& to, const FormulaGraph& from) : to_(to), from_(from) {}

  PartId copy(PartId id) {
    if (const auto known = copies_.find(id); known != copies_.end()) return known->second;
    const PartId own = rebuilt(from_[id]);
    return copies_[id] = own;
  }

 private:
  /// For each power, the terms of its coefficient, and for each of those its factors.
  using Coefficients = std::vector<std::vector<std::vector<PartId>>>;

  PartId rebuilt(const FormulaPart& part) {
    if (part.kind == Kind::Call && (part.name == "root" || part.name == "rootsum")) return over_roots(part);
    std::vector<PartId> operands;
    operands.reserve(part.operands.size());
    for (const PartId id : part.operands) operands.push_back(copy(id));
    switch (part.kind) {
      case Kind::Number: return to_.number(part.integer);
      case Kind::Name: return to_.name(bound_.contains(part.name) ? bound_.at(part.name) : part.name);
      case Kind::Power: return to_.power(operands[0], part.integer);
      case Kind::Product: return to_.product(std::move(operands));
      case Kind::Quotient: return to_.quotient(operands[0], operands[1]);
      case Kind::Negative: return to_.negative(operands[0]);
      case Kind::Sum: return to_.sum(std::move(operands));
      case Kind::Raise: return to_.raise(operands[0], operands[1]);
      case Kind::Call: return to_.call(part.name, std::move(operands));
      case Kind::Infinity: return to_.infinity();
      case Kind::Cases: return to_.cases(operands[0], operands[1], operands[2]);
      case Kind::Comparison: return to_.comparison(std::move(operands), part.name);
      default: return to_.junction(part.kind, std::move(operands));
    }
  }

  PartId over_roots(const FormulaPart& call) {
    const std::string& x = from_[call.operands[0]].name;
    std::vector<PartId> operands;
    if (call.name == "root") {
      operands = {copy(call.operands[2])};
    } else {
      EvaluableCopier inner(to_, from_);
      inner.depth_ = depth_ + 1;
      inner.bound_ = bound_;
      inner.bound_[x] = '#' + std::to_string(inner.depth_);
      operands = {inner.copy(call.operands[0]), inner.copy(call.operands[2])};
    }
    for (const auto& terms : coefficients(call.operands[1], x)) {
      std::vector<PartId> products;
      products.reserve(terms.size());
      for (const std::vector<PartId>& factors : terms) products.push_back(to_.product(factors));
      operands.push_back(to_.sum(std::move(products)));
    }
    return to_.call(call.name, std::move(operands));
  }

  bool is_polynomial_in(PartId id, const std::string& x) const {
    const FormulaPart& part = from_[id];
    if (part.kind == Kind::Name) return part.name == x;
    return part.kind <= Kind::Sum &&
           std::ranges::any_of(part.operands, [&](PartId own) { return is_polynomial_in(own, x); });
  }

  static Coefficients times(const Coefficients& a, const Coefficients& b) {
    Coefficients product(a.size() + b.size() - 1);
    for (std::size_t i = 0; i < a.size(); ++i) {
      for (const std::vector<PartId>& left : a[i]) {
        for (std::size_t k = 0; k < b.size(); ++k) {
          for (const std::vector<PartId>& right : b[k]) {
            std::vector<PartId>& factors = product[i + k].emplace_back(left);
            factors.insert(factors.end(), right.begin(), right.end());
          }
        }
      }
    }
    return product;
  }

  static Coefficients constant(std::vector<PartId> factors) {
    Coefficients result(1);
    result[0].push_back(std::move(factors));
    return result;
  }

  Coefficients coefficients(PartId id, const std::string& x) {
    const FormulaPart& part = from_[id];
    if (!is_polynomial_in(id, x)) return constant({copy(id)});
    if (part.kind == Kind::Name) return {{}, constant({})[0]};
    Coefficients total = coefficients(part.operands[0], x);
    if (part.kind == Kind::Negative) return times(constant({to_.negative(to_.number(1))}), total);
    if (part.kind == Kind::Quotient)
      return times(total, constant({to_.quotient(to_.number(1), copy(part.operands[1]))}));
    if (part.kind == Kind::Power) {
      const Coefficients base = total;
      for (std::int64_t i = *part.integer.to_int64(); i > 1; --i) total = times(total, base);
    }
    for (const PartId operand : std::span(part.operands).subspan(1)) {
      const Coefficients next = coefficients(operand, x);
      if (part.kind == Kind::Product) total = times(total, next);
      if (part.kind != Kind::Sum) continue;
      total.resize(std::max(total.size(), next.size()));
      for (std::size_t k = 0; k < next.size(); ++k)
        total[k].insert(total[k].end(), next[k].begin(), next[k].end());
    }
    return total;
  }

  FormulaGraph& to_;
  const FormulaGraph& from_;
  std::unordered_map<PartId, PartId> copies_;
  std::map<std::string, std::string> bound_;
  int depth_ = 0;
};

}  // namespace

PartId add_evaluable(FormulaGraph& graph, const FormulaTree& formula) {
  return EvaluableCopier(graph, *formula.graph).copy(formula.root);
}

bool has_closed_form(const FormulaGraph& graph) {
  for (PartId id = 0; id < graph.size(); ++id) {
    if (graph[id].kind > Kind::Sum) return true;
  }
  return false;
}

}  // namespace mkc
