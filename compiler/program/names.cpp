#include "compiler/program/names.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "runtime/support/text.h"

namespace mkc {

std::string_view noun_for(Role role) {
  constexpr std::array<std::string_view, 8> kNouns{"constant",         "function", "parameter",
                                                   "generator",        "state",    "state variable",
                                                   "named expression", "query"};
  return kNouns[static_cast<std::size_t>(role)];
}

const Value& value_of(const Symbol& symbol, Range use) {
  if (symbol.role == Role::Function || symbol.role == Role::Generator) {
    fail("not-a-value", use, fmt::format("`{}` is a {}, not a value", symbol.name, noun_for(symbol.role)),
         symbol.role == Role::Function ? "call it, with its arguments in parentheses"
                                       : "a generator stands only in `relations`, and before `:` or `=`");
  }
  if (symbol.role >= Role::CurrentState) {
    fail("not-a-value", use,
         fmt::format("`{}` is a {}, so its subscripts must be constants", symbol.name, noun_for(symbol.role)),
         "define a function, and pass them as its arguments");
  }
  return symbol.value;
}

Symbol& Names::declare(Symbol symbol) {
  if (const Symbol* earlier = find(symbol.name)) {
    fail("duplicate-name", symbol.range, fmt::format("`{}` is already declared", excerpt(symbol.name)),
         earlier->range == symbol.range
             ? "this statement repeats; give the name a subscript, as in `x[i]`"
             : fmt::format("it is the {} declared on line {}", noun_for(earlier->role),
                           source_.line_of(earlier->range.begin) + 1));
  }
  budget_.check(Limit::Names, count() + 1,
                [&] { return fmt::format("the next was `{}`", excerpt(symbol.name)); });
  symbol.order = count();
  Symbol& added = symbols_.emplace_back(std::move(symbol));
  by_name_.intern(std::hash<std::string_view>()(added.name), added.order,
                  [&](std::uint32_t known) { return symbols_[known].name == added.name; });
  // The stem as written may itself hold underscores.
  const std::string_view written = source_.text(added.range);
  const std::size_t bracket = written.find_first_of("[ ");
  stems_.insert(
      std::string(written.substr(0, bracket != std::string_view::npos ? bracket : written.rfind('_'))));
  return added;
}

const Symbol* Names::find(std::string_view name, std::uint32_t visible) const {
  if (std::ranges::count(hidden_, name) > 0) return nullptr;
  const std::uint32_t order = by_name_.find(
      std::hash<std::string_view>()(name), [&](std::uint32_t known) { return symbols_[known].name == name; });
  return order != IndexTable::kAbsent && order < visible ? &symbols_[order] : nullptr;
}

std::vector<std::string> Names::with_role(Role role) const {
  std::vector<std::string> names;
  for (const Symbol& symbol : symbols_) {
    if (symbol.role == role) names.push_back(symbol.name);
  }
  return names;
}

void Names::excuse(std::string_view name, bool may_be_product) const {
  for (const std::string& stem : poisoned_) {
    if (name == stem || name.starts_with(stem + "_") ||
        (may_be_product && name.find(stem) != std::string_view::npos)) {
      throw AlreadyReported();
    }
  }
}

void Names::fail_unknown(const std::string& name, Range range, std::vector<std::string> locals) const {
  excuse(name, false);
  const std::string message = fmt::format("`{}` is not declared", excerpt(name));
  const std::string_view written = source_.text(range);
  const std::string stem = written.empty() ? name.substr(0, name.rfind('_'))
                                           : std::string(written.substr(0, written.find_first_of("[ ")));
  std::vector<std::string> family;
  for (const Symbol& symbol : symbols_) {
    if (symbol.name.starts_with(stem + "_")) family.push_back(symbol.name);
    locals.push_back(symbol.name);
  }
  if (family.size() > 1) {
    fail("unknown-name", range, message,
         fmt::format("the family `{}` runs from `{}` to `{}`", stem, family.front(), family.back()));
  }
  fail("unknown-name", range, message,
       did_you_mean(name, range, locals, "declare it earlier, with `param`, `const`, `def` or `states`"));
}

void append_subscript(std::string& name, const Value& subscript) {
  if (const List* list = subscript.list()) {
    for (const Value& item : list->items) append_subscript(name, item);
    return;
  }
  const std::size_t start = (name += '_').size();
  subscript.write(name);
  if (name[start] == '-') name[start] = 'm';
}

}  // namespace mkc
