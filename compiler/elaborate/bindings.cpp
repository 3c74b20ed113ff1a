#include "compiler/elaborate/bindings.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/elaborate/declarations.h"
#include "compiler/syntax/parse.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

void clear_ranges(Node& node) {
  replace_ranges(node, [](Range) { return Range(); });
}

/// `text` with PRISM's ranges in the spelling of the language. `steps` gets a text for each binding, which is
/// empty if it has no step.
std::string without_colons(const std::string& text, std::vector<std::string>& steps) {
  std::vector<std::string> bindings = outer_parts(text, ',');
  for (std::string& binding : bindings) {
    const std::vector<std::string> parts = outer_parts(binding, ':');
    const bool has_step = parts.size() == 3 && !parts[1].empty();
    steps.push_back(has_step ? parts[1] : "");
    if (has_step || parts.size() == 2) binding = parts.front() + " .. " + parts.back();
  }
  return joined(bindings, ",");
}

}  // namespace

std::vector<std::string> outer_parts(std::string_view text, char separator) {
  std::vector<std::string> parts(1);
  int depth = 0;
  for (const char c : text) {
    depth += static_cast<int>(c == '(' || c == '[' || c == '{') -
             static_cast<int>(c == ')' || c == ']' || c == '}');
    if (c == separator && depth == 0) {
      parts.emplace_back();
    } else {
      parts.back() += c;
    }
  }
  return parts;
}

std::vector<Binding> read_bindings(std::string_view flag, const std::vector<std::string>& texts,
                                   Budget& budget) {
  std::vector<Binding> bindings;
  for (const std::string& text : texts) {
    std::vector<std::string> steps;
    const Source source(std::string(flag), without_colons(text, steps));
    const std::string context = fmt::format("in `{} {}`: ", flag, excerpt(Source("", text).text()));
    std::size_t count = 0;
    Declarations nothing(source, budget);
    try {
      for (Node& definition : parse_bindings(source, budget)) {
        Binding binding{nothing.evaluator.name_of(definition[0]), std::move(definition.children[1])};
        clear_ranges(binding.value);
        if (const std::size_t i = count++; i < steps.size() && !steps[i].empty()) {
          binding.step = parse_value(steps[i], budget);
          if (!binding.step) throw UsageError(context + "the step is not a number", "write low:step:high");
          clear_ranges(*binding.step);
        }
        // As with any flag, the last one counts.
        std::erase_if(bindings, [&](const Binding& earlier) { return earlier.name == binding.name; });
        bindings.push_back(std::move(binding));
      }
    } catch (const InputError& failure) {
      throw UsageError(context + failure.what(),
                       fmt::format("{} takes NAME=VALUE, or several with commas between them", flag));
    }
  }
  return bindings;
}

std::vector<Binding> read_names(std::string_view flag, const std::vector<std::string>& texts,
                                Budget& budget) {
  std::vector<Binding> names;
  const Source none("", "");
  Declarations nothing(none, budget);
  for (const std::string& text : texts) {
    const UsageError misuse(fmt::format("`{} {}` is not a name", flag, excerpt(text)),
                            "give one, or several with commas between them");
    std::optional<Node> list = parse_value("[" + text + "]", budget);
    if (!list || list->kind != Syntax::List || !std::ranges::all_of(list->children, &Node::is_reference))
      throw UsageError(misuse);
    try {
      for (const Node& name : list->children) names.push_back({nothing.evaluator.name_of(name), name});
    } catch (const InputError&) {
      throw UsageError(misuse);
    }
  }
  return names;
}

Rational read_number(std::string_view what, const Node& expression, Budget& budget) {
  const Source none("", "");
  Declarations nothing(none, budget);
  try {
    return nothing.evaluator.arithmetic()
        .number({nothing.evaluator.evaluate(expression), {}}, "the value")
        .number();
  } catch (const InputError& failure) {
    throw UsageError(fmt::format("in {}: {}", what, failure.what()), "write a number, such as 1/3 or 0.25");
  }
}

Rational read_number(std::string_view flag, const std::string& text, Budget& budget) {
  const std::string what = fmt::format("`{} {}`", flag, excerpt(text));
  std::optional<Node> value = parse_value(text, budget);
  if (!value) throw UsageError(what + " is not a number", "write a number, such as 1/3 or 0.25");
  clear_ranges(*value);
  return read_number(what, *value, budget);
}

Word read_word(std::string_view flag, const std::string& text, const std::vector<std::string>& letters,
               Budget& budget) {
  const Source source(std::string(flag), text);
  Declarations declared(source, budget);
  for (const std::string& name : letters) {
    declared.names.declare({name, Role::Generator, {}, {}, declared.names.count()});
    declared.generators.push_back({name});
  }
  const std::string context = fmt::format("in `{} {}`: ", flag, excerpt(source.text()));
  try {
    Word word;
    for (const auto& [kind, generator] : evaluate_word(parse_word(source, budget), declared, budget)) {
      if (kind != WordLetter::Kind::Generator)
        throw UsageError(context + "only generators are letters of the walk");
      word.push_back(generator);
    }
    return word;
  } catch (const InputError& failure) {
    throw UsageError(context + failure.what(), failure.diagnostic.hint.text);
  }
}

}  // namespace mkc
