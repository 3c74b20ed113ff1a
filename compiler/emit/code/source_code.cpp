#include "compiler/emit/code/source_code.h"

#include <fmt/format.h>

#include "compiler/emit/code/evaluable.h"
#include "compiler/emit/text/readable.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc {

std::string identifier(std::string_view name, bool keeps_greek) {
  std::string text;
  for (const std::string_view character : characters_of(name)) {
    const char32_t point = first_code_point(character);
    const bool is_greek = (point >= U'α' && point <= U'ω') || (point >= U'Α' && point <= U'Ω');
    text += is_word_byte(character[0]) && point < 0x80 ? std::string(character)
            : point < 0x80                             ? "_"
            : is_greek && keeps_greek                  ? std::string(character)
                                                       : fmt::format("u{:x}", static_cast<unsigned>(point));
  }
  return text;
}

std::vector<std::string> distinct(const std::vector<std::string>& names,
                                  const std::function<std::string(const std::string&)>& spell) {
  std::vector<std::string> result(names.size());
  for (const bool is_first_round : {true, false}) {
    for (std::size_t i = 0; i < names.size(); ++i) {
      std::string name = spell(names[i]);
      if ((name == names[i]) == is_first_round) result[i] = fresh_name(std::move(name), result);
    }
  }
  return result;
}

std::vector<std::string> function_names(const std::vector<const Quantity*>& quantities, bool keeps_greek,
                                        const std::function<bool(const std::string&)>& is_taken) {
  std::vector<std::string> names;
  names.reserve(quantities.size());
  for (const Quantity* quantity : quantities) names.push_back(quantity->name);
  return distinct(names, [&](const std::string& written) {
    std::string name;
    for (const char c : identifier(written, keeps_greek)) {
      if (c != '_' || !(name.empty() || name.back() == '_')) name += c;
    }
    if (name.ends_with('_')) name.pop_back();
    if (name.empty() || (name[0] >= '0' && name[0] <= '9')) name.insert(0, "query_");
    return is_taken(name) ? name + '_' : name;
  });
}

SharedFormulas::SharedFormulas(const Quantity& quantity, const std::vector<std::string>& variables) {
  for (const std::string& variable : variables) argument_of.emplace(variable, argument_of.size());
  FormulaPrinter printer;
  for (const Scalar& value : quantity.values) {
    std::optional<PartId>& part = parts.emplace_back();
    const auto* tree = std::get_if<FormulaTree>(&value);
    if (tree != nullptr && float_for(value, variables) == nullptr) part = add_evaluable(graph, *tree);
    const auto* function = std::get_if<RationalFunction>(&value);
    if (function != nullptr && !function->is_number()) part = printer.add_to(graph, *function);
  }
  is_closed = has_closed_form(graph);
}

const Ball* float_for(const Scalar& value, const std::vector<std::string>& variables) {
  const Ball* number = decimal_of(value);
  return variables.empty() && number != nullptr && number->accurate_bits() >= 50 ? number : nullptr;
}

}  // namespace mkc
