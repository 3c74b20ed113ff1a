#include "compiler/prism/front_end.h"

#include <fmt/format.h>

#include "compiler/prism/network.h"
#include "compiler/prism/properties.h"
#include "compiler/prism/rules.h"
#include "compiler/syntax/parse.h"
#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc::prism {
namespace {

void check_model_type(const File& file) {
  const char* const hint = "mkc solves Markov chains: `dtmc` and `ctmc`";
  if (!file.type)
    fail("not-a-dtmc", {}, "this model has no type, which makes it an `mdp`",
         "if it is a Markov chain, start it with `dtmc` or `ctmc`");
  if (!is_among(file.type->text, " dtmc probabilistic ctmc stochastic "))
    fail("not-a-dtmc", file.type->range, fmt::format("this is a model of the type `{}`", file.type->text),
         hint);
  if (file.modules.empty() && file.lost.empty())
    fail("no-chain", file.type->range, "this model has no module");
}

}  // namespace

std::string as_mkc_bindings(const std::string& text) {
  std::string result;
  for (std::size_t at = 0; at < text.size();) {
    std::size_t end = at;
    while (end < text.size() && is_word_byte(text[end])) ++end;
    const std::string word = text.substr(at, std::max<std::size_t>(end - at, 1));
    // `inf` lifts a bound, unless it is the name that gets a value.
    const bool is_infinite = word == "inf" && !trimmed(std::string_view(text).substr(end)).starts_with('=');
    result += end > at && !is_infinite ? constant_name(word) : word;
    at = std::max(end, at + 1);
  }
  return result;
}

void FrontEnd::read_model(const Source& source) {
  const File& file = files_.emplace_back(parse_model(source, scope_.budget, diagnostics_));
  if (diagnostics_.has(Severity::Limit) || !scope_.attempt({}, [&] { check_model_type(file); }))
    throw AlreadyReported();
  origin_ = file.type->range;
  scope_.is_continuous = is_among(file.type->text, " ctmc stochastic ");
  scope_.has_one_start = !file.initial;
  tallies_.emplace(modules_, scope_, origin_);
  scope_.add(file);
  modules_ = translate_modules(file, scope_);
  scope_.add_label("init", [this] { return tallies_->is_initial(); });
  scope_.add_label("deadlock",
                   [this] { return binary(tallies_->choices(), "==", number(0, origin_), origin_); });
  translate_rewards(file, modules_, *tallies_, scope_);
}

std::vector<Asked> FrontEnd::read_properties(File parsed) {
  const File& file = files_.emplace_back(std::move(parsed));
  scope_.add(file);
  for (const Tree& property : file.properties) scope_.add_property(property);
  scope_.declare_all(file, false);
  std::vector<Asked> found;
  for (const Tree& property : file.properties) {
    Asked asked{property.children.size() == 2 ? property[0].text : property.text, property.range, {}, true};
    scope_.attempt(property.range, [&] {
      asked.body = translate_property(property, scope_);
      properties_.emplace_back(asked.name, *asked.body);
    });
    found.push_back(std::move(asked));
  }
  return found;
}

Ast FrontEnd::take_statements() {
  const std::vector<Statement>& all = scope_.statements;
  return {{all.begin() + static_cast<std::ptrdiff_t>(std::exchange(taken_, all.size())), all.end()}};
}

void FrontEnd::complete(Declarations& declared) {
  for (const auto& [name, type] : scope_.defined) {
    const Value& value = declared.names.find(name)->value;
    if (type != Type::Bool && declared.formulas.infinite(value) != 0) continue;
    if (type == Type::Bool  ? value.truth() != nullptr
        : type == Type::Int ? value.is_integer()
                            : value.is_number())
      continue;
    throw UsageError(fmt::format("`{}` is {}, but it is given {}", name,
                                 type == Type::Bool  ? "a `bool`"
                                 : type == Type::Int ? "an `int`"
                                                     : "a `double`",
                                 value.describe()));
  }
  for (const std::string& time : scope_.times) {
    if (const Symbol* symbol = declared.names.find(time)) declared.formulas.note_time(symbol->value);
  }
  declared.network = std::make_shared<Network>(network_of(modules_, declared, scope_));
  declared.network_time = scope_.is_continuous ? Time::Continuous : Time::Discrete;
  declared.network_origin = origin_;
}

std::string FrontEnd::as_mkc(std::span<const std::string> states) {
  constexpr std::size_t kStatesOnALine = 8;
  std::string text;
  const auto write = [&] {
    for (const Statement& statement : take_statements().statements) text += unparse(statement);
  };
  taken_ = 0;
  write();
  for (std::size_t i = 0; i < states.size(); i += kStatesOnALine)
    text += "states " + joined(states.subspan(i, std::min(kStatesOnALine, states.size() - i)), ", ") + ";\n";
  Node start = branch(Syntax::List, {}, {});
  for (const Modules::Variable& variable : modules_.variables) start.children.push_back(variable.start);
  if (!modules_.initial) scope_.statements.push_back({Keyword::Start, {}, nodes(std::move(start))});
  add_rules(modules_, *tallies_, scope_);
  std::size_t place = 0;
  for (const auto& [title, body] : properties_) {
    ++place;
    const bool is_name = std::ranges::all_of(title, is_word_byte);
    scope_.statements.push_back(
        {Keyword::Query,
         {},
         nodes(branch(
             Syntax::Definition, {},
             nodes(name(scope_.fresh(is_name ? title : fmt::format("property_{}", place)), {}), body)))});
  }
  write();
  return text;
}

}  // namespace mkc::prism
