#include "runtime/algebra/formula_graph.h"

#include <array>
#include <functional>
#include <unordered_map>

namespace mkc {
namespace {

using Kind = FormulaPart::Kind;

/// Calls `put(kind, text)` for each piece of a formula.
template <class Put>
void spell(const FormulaGraph& graph, PartId id, const Put& put) {
  const FormulaPart& part = graph[id];
  const auto operand = [&](const FormulaPart& whole, std::size_t i) {
    const bool is_grouped = needs_parentheses(whole, i, graph[whole.operands[i]]);
    if (is_grouped) put(Phrase::Kind::Sign, "(");
    spell(graph, whole.operands[i], put);
    if (is_grouped) put(Phrase::Kind::Sign, ")");
  };
  if (part.kind == Kind::Number) return put(Phrase::Kind::Number, part.integer.to_string());
  if (part.kind == Kind::Name) return put(Phrase::Kind::Name, part.name);
  if (part.kind == Kind::Call) {
    put(Phrase::Kind::Name, part.name);
    for (std::size_t i = 0; i < part.operands.size(); ++i) {
      put(Phrase::Kind::Sign, i == 0 ? "(" : ", ");
      operand(part, i);
    }
    return put(Phrase::Kind::Sign, ")");
  }
  if (part.kind == Kind::Infinity) return put(Phrase::Kind::Name, "inf");
  if (part.kind >= Kind::Cases) {
    for (std::size_t i = 0; i < part.operands.size(); ++i) {
      if (part.kind == Kind::Cases) {
        put(Phrase::Kind::Sign, std::array{"if ", " then ", " else "}[i]);
      } else if (i > 0) {
        put(Phrase::Kind::Sign, part.kind == Kind::And  ? " and "
                                : part.kind == Kind::Or ? " or "
                                                        : ' ' + std::string(part.sign_before(i)) + ' ');
      }
      operand(part, i);
    }
    return;
  }
  if (part.kind == Kind::Negative) put(Phrase::Kind::Sign, "-");
  operand(part, 0);
  if (part.kind == Kind::Power) put(Phrase::Kind::Exponent, '^' + part.integer.to_string());
  for (std::size_t i = 1; i < part.operands.size(); ++i) {
    const FormulaPart& next = graph[part.operands[i]];
    const bool subtracts = part.kind == Kind::Sum && next.kind == Kind::Negative;
    put(part.kind == Kind::Product ? Phrase::Kind::Joiner : Phrase::Kind::Sign,
        part.kind == Kind::Product    ? "*"
        : part.kind == Kind::Quotient ? "/"
        : part.kind == Kind::Raise    ? "^"
        : subtracts                   ? " - "
                                      : " + ");
    subtracts ? operand(next, 0) : operand(part, i);
  }
}

}  // namespace

std::string_view FormulaPart::sign_before(std::size_t i) const {
  std::string_view rest = name;
  while (--i > 0) rest.remove_prefix(rest.find(' ') + 1);
  return rest.substr(0, rest.find(' '));
}

PartId FormulaGraph::power(PartId base, const Rational& exponent) {
  return exponent.is_one() ? base : intern({Kind::Power, {base}, exponent});
}

PartId FormulaGraph::product(std::vector<PartId> factors) {
  if (factors.empty()) return number(1);
  return factors.size() == 1 ? factors[0] : intern({Kind::Product, std::move(factors)});
}

PartId FormulaGraph::sum(std::vector<PartId> terms) {
  if (terms.empty()) return number(0);
  return terms.size() == 1 ? terms[0] : intern({Kind::Sum, std::move(terms)});
}

PartId FormulaGraph::add(const FormulaTree& formula) {
  std::unordered_map<PartId, PartId> copies;
  const std::function<PartId(PartId)> copy = [&](PartId id) {
    if (const auto known = copies.find(id); known != copies.end()) return known->second;
    FormulaPart part = (*formula.graph)[id];
    for (PartId& operand : part.operands) operand = copy(operand);
    return copies[id] = intern(std::move(part));
  };
  return copy(formula.root);
}

PartId FormulaGraph::intern(FormulaPart part) {
  const std::uint64_t own =
      part.kind == Kind::Name ? std::hash<std::string>()(part.name) : part.integer.hash();
  const std::uint64_t hash =
      hash_combine(hash_combine(SequenceHash()(part.operands), own), static_cast<unsigned>(part.kind));
  const PartId id = index_.intern(hash, size(), [&](PartId known) { return parts_[known] == part; });
  if (id == size()) parts_.push_back(std::move(part));
  return id;
}

Phrase FormulaGraph::phrase(PartId id) const {
  Phrase phrase;
  spell(*this, id, [&](Phrase::Kind kind, std::string_view text) { phrase.add(kind, std::string(text)); });
  return phrase;
}

std::string FormulaGraph::text(PartId id) const {
  std::string whole;
  spell(*this, id, [&](Phrase::Kind /*kind*/, std::string_view text) { whole += text; });
  return whole;
}

bool needs_parentheses(const FormulaPart& whole, std::size_t position, const FormulaPart& operand) {
  if (operand.is_leaf() || operand.kind == Kind::Call || whole.kind == Kind::Call) return false;
  if (operand.kind == Kind::Cases) return whole.kind != Kind::Cases || position < 2;
  if (whole.kind == Kind::Cases) return false;
  if (operand.is_condition()) return whole.kind <= operand.kind;
  if (whole.is_condition()) return false;
  if (whole.kind == Kind::Power || whole.kind == Kind::Raise || operand.kind == Kind::Sum) return true;
  if (whole.kind == Kind::Sum || operand.kind == Kind::Power || operand.kind == Kind::Raise) return false;
  return operand.kind == Kind::Negative || (whole.kind != Kind::Negative && position > 0);
}

}  // namespace mkc
