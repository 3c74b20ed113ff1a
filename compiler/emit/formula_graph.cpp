#include "compiler/emit/formula_graph.h"

#include "runtime/support/ensure.h"

namespace mkc {

using Kind = FormulaPart::Kind;

PartId FormulaGraph::add(std::string_view formula) {
  rest_ = formula;
  const PartId whole = sum();
  ensure(rest_.empty(), "mkc can read the formulas that it prints");
  return whole;
}

bool FormulaGraph::take(char sign) {
  while (rest_.starts_with(' ')) rest_.remove_prefix(1);
  if (!rest_.starts_with(sign)) return false;
  rest_.remove_prefix(1);
  return true;
}

std::string_view FormulaGraph::word() {
  const std::string_view text = rest_.substr(0, rest_.find_first_of(" +-*/^()"));
  ensure(!text.empty(), "mkc can read the formulas that it prints");
  rest_.remove_prefix(text.size());
  return text;
}

PartId FormulaGraph::sum() {
  std::vector<PartId> terms;
  for (bool is_negative = false; (is_negative = take('-')) || take('+') || terms.empty();)
    terms.push_back(is_negative ? intern({Kind::Negative, "", {product()}}) : product());
  return terms.size() == 1 ? terms[0] : intern({Kind::Sum, "", std::move(terms)});
}

PartId FormulaGraph::product() {
  std::vector<PartId> factors{power()};
  while (true) {
    while (take('*')) factors.push_back(power());
    const PartId whole = factors.size() == 1 ? factors[0] : intern({Kind::Product, "", factors});
    if (!take('/')) return whole;
    factors.assign(1, intern({Kind::Quotient, "", {whole, power()}}));
  }
}

PartId FormulaGraph::power() {
  PartId base = 0;
  if (take('(')) {
    base = sum();
    ensure(take(')'), "mkc can read the formulas that it prints");
  } else {
    const std::string_view text = word();
    base = intern({text[0] >= '0' && text[0] <= '9' ? Kind::Number : Kind::Name, std::string(text)});
  }
  return take('^') ? intern({Kind::Power, std::string(word()), {base}}) : base;
}

PartId FormulaGraph::intern(FormulaPart part) {
  std::string key = static_cast<char>(part.kind) + part.text + ' ';
  key.append(reinterpret_cast<const char*>(part.operands.data()), part.operands.size() * sizeof(PartId));
  const auto [entry, is_new] = ids_.try_emplace(std::move(key), size());
  if (is_new) parts_.push_back(std::move(part));
  return entry->second;
}

bool needs_parentheses(const FormulaPart& whole, std::size_t position, const FormulaPart& operand) {
  if (operand.is_leaf()) return false;
  if (whole.kind == Kind::Power || operand.kind == Kind::Sum) return true;
  if (whole.kind == Kind::Sum || operand.kind == Kind::Power) return false;
  return operand.kind == Kind::Negative || (whole.kind != Kind::Negative && position > 0);
}

}  // namespace mkc
