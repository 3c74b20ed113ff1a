#include "compiler/emit/text/state_names.h"

#include <fmt/format.h>

#include <unordered_set>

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

std::vector<std::string> state_names(Analysis& analysis) {
  std::vector<std::string> labels;
  for (Vertex state = 0; state < analysis.chain().size(); ++state) labels.push_back(analysis.label(state));
  if (!analysis.program().has_text_labels) return labels;
  const std::vector<std::string>& parameters = analysis.parameters().names();
  std::unordered_set<std::string> taken(parameters.begin(), parameters.end());
  std::vector<std::string> names;
  for (const std::string& label : labels)
    names.push_back(is_integer(label) || (is_name(label) && taken.insert(label).second) ? label : "");
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (!names[i].empty()) continue;
    const std::string stem = name_like(labels[i]);
    names[i] = stem;
    for (int number = 2; !taken.insert(names[i]).second; ++number)
      names[i] = fmt::format("{}_{}", stem, number);
  }
  return names;
}

}  // namespace mkc
