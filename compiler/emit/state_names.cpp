#include "compiler/emit/state_names.h"

#include <unordered_set>

#include "compiler/emit/output.h"
#include "compiler/syntax/parse.h"
#include "runtime/support/unicode.h"

namespace mkc {
namespace {

bool is_integer(std::string_view label) {
  if (label == "0") return true;
  if (label.starts_with('-')) label.remove_prefix(1);
  return !label.empty() && label[0] != '0' && label.find_first_not_of("0123456789") == std::string_view::npos;
}

/// The lexer alone knows which characters are letters and which words are reserved.
bool is_name(const std::string& text) {
  return kind_of_word(text) == TokenKind::Name;
}

std::string name_like(const std::string& label) {
  std::string name;
  for (const std::string_view character : characters_of(label)) {
    const bool fits =
        character.size() == 1 ? is_word_byte(character[0]) : is_name("a" + std::string(character));
    if (fits) {
      name += character;
    } else if (!name.empty() && !name.ends_with('_')) {
      name += '_';
    }
  }
  while (name.ends_with('_')) name.pop_back();
  return is_name(name) ? name : is_name(name + '_') ? name + '_' : "s_" + name;
}

}  // namespace

std::vector<std::string> state_names(const Model& model) {
  if (!model.has_text_labels) return model.states;
  std::unordered_set<std::string> taken(model.parameters().begin(), model.parameters().end());
  std::vector<std::string> names;
  for (const std::string& label : model.states)
    names.push_back(is_integer(label) || (is_name(label) && taken.insert(label).second) ? label : "");
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (!names[i].empty()) continue;
    const std::string stem = name_like(model.states[i]);
    names[i] = stem;
    for (int number = 2; !taken.insert(names[i]).second; ++number)
      names[i] = fmt::format("{}_{}", stem, number);
  }
  return names;
}

}  // namespace mkc
