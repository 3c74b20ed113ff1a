#include "compiler/program/parameters.h"

#include "runtime/algebra/formula_printer.h"
#include "runtime/algebra/one_variable.h"
#include "runtime/expression/spelled.h"
#include "runtime/support/text.h"

namespace mkc {

std::string spell_sum(const std::vector<RationalFunction>& terms) {
  std::vector<std::string> texts;
  texts.reserve(terms.size());
  for (const RationalFunction& term : terms) texts.push_back(to_string(term));
  return joined(texts, " + ");
}

RationalFunction Parameters::simplified(const RationalFunction& value) const {
  if (value.is_number()) return value;
  return (assumed ? value.with_factor_replaced(moved(assumed->total, value.field()), 1) : value).tidied();
}

std::string Parameters::where_fixed() const {
  std::vector<std::string> values;
  values.reserve(fixed.size());
  for (const auto& [name, value] : fixed) values.push_back(name + " = " + to_string(value));
  return values.empty() ? "" : " at " + joined(values, ", ");
}

std::optional<std::string> Parameters::assumption() const {
  return assumed ? std::optional(spell_sum(assumed->terms) + " = 1") : std::nullopt;
}

std::vector<std::string> Parameters::assumption_texts() const {
  std::vector<std::string> texts;
  for (const Assumption& own : assumptions) texts.push_back(spelled(own.condition).text());
  return texts;
}

std::vector<RationalFunction> Parameters::shares() const {
  std::vector<RationalFunction> images = variables_of(field);
  for (FactorId i = 0; assumed && i < images.size(); ++i) {
    if (mentions(assumed->total, i)) images[i] = images[i] / assumed->total;
  }
  return images;
}

}  // namespace mkc
