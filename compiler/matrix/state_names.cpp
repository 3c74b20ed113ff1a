#include "compiler/matrix/state_names.h"

#include <fmt/format.h>

#include <charconv>
#include <map>

#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc {
namespace {

/// Reads an integer or a list from the front of `text`. The result means nothing if that is neither.
Value take_value(std::string_view& text, int depth) {
  constexpr int kDeepest = 8;
  if (depth < kDeepest && take(text, "[")) {
    std::vector<Value> items;
    while (!take(text, "]") && (items.empty() || take(text, ",")))
      items.push_back(take_value(text, depth + 1));
    return Value(std::move(items));
  }
  std::int64_t integer = 0;
  text.remove_prefix(std::from_chars(text.data(), text.data() + text.size(), integer).ptr - text.data());
  return Value(integer);
}

/// Single letters often differ in case on purpose, as in the genotypes Aa and AA.
void warn_of_cases(const WrittenMatrix& matrix, Diagnostics& diagnostics) {
  std::map<std::string, std::size_t> seen;
  for (std::size_t i = 0; i < matrix.states.size(); ++i) {
    if (is_numeral(matrix.states[i]) || (code_points(matrix.states[i]) < 3 && !matrix.names_its_sources))
      continue;
    const auto [known, is_new] = seen.try_emplace(caseless(matrix.states[i]), i);
    if (is_new) continue;
    diagnostics.add(warning("alike-names",
                            i < matrix.name_places.size() ? matrix.name_places[i] : matrix.origin,
                            fmt::format("`{}` and `{}` are read as two states",
                                        excerpt(matrix.states[known->second]), excerpt(matrix.states[i])),
                            "if they are one, spell it in one way"));
    return;
  }
}

Vertex start_named(const WrittenMatrix& matrix, std::string_view label) {
  const auto found = std::ranges::find(matrix.states, composed(label));
  if (found != matrix.states.end()) return static_cast<Vertex>(found - matrix.states.begin());
  throw UsageError(fmt::format("--start names `{}`, which is not a state", excerpt(label)),
                   did_you_mean(label, {}, matrix.states,
                                fmt::format("the first state is `{}`", excerpt(matrix.states[0])))
                       .text);
}

/// A label may hold commas and colons, so an item ends only after a colon and a number.
Sparse<Rational> start_law_in(const WrittenMatrix& matrix, std::string_view text) {
  if (std::ranges::count(matrix.states, composed(text)) > 0) return {{start_named(matrix, text), 1}};
  std::map<Vertex, Rational> shares;
  Rational total;
  std::size_t begin = 0;
  for (std::size_t end = 0; end < text.size();) {
    end = std::min(text.find(',', end + 1), text.size());
    const std::string_view item = text.substr(begin, end - begin);
    const std::size_t colon = item.rfind(':');
    const auto numeral =
        colon != std::string_view::npos ? numeral_in(trimmed(item.substr(colon + 1))) : std::nullopt;
    if (!numeral) continue;
    if (numeral->is_negative)
      throw UsageError(fmt::format("--start has the negative share `{}`", excerpt(item)));
    const Vertex state = start_named(matrix, trimmed(item.substr(0, colon)));
    const Rational share = value_of(*numeral, matrix.budget);
    if (!share.is_zero()) shares[state] += share;
    total += share;
    begin = end + 1;
  }
  if (begin == 0) return {{start_named(matrix, text), 1}};
  if (begin <= text.size())
    throw UsageError(fmt::format("in --start, `{}` has no share", excerpt(text.substr(begin))),
                     "write it as a:0.25,b:0.75");
  if (1'000'000'000 * (total - 1).abs() > 1)
    throw UsageError(fmt::format("the shares of --start sum to {:.12g}, not to 1", total.to_double()),
                     "fractions such as 1/3 are exact");
  Sparse<Rational> law;
  for (const auto& [state, share] : shares) law.emplace_back(state, share / total);
  return law;
}

}  // namespace

// A label that is the plain spelling of an integer, or of a list of them, is that value.
void name_states(const WrittenMatrix& matrix, std::span<const std::string> parameters,
                 const Settings& settings, Program& program, Diagnostics& diagnostics) {
  program.environment = std::make_shared<Environment>(matrix.source, settings.budget);
  program.has_text_labels = true;
  for (const std::string& name : parameters) {
    const Value parameter(program.environment->formulas.add_parameter(name));
    program.environment->names.declare({name, Role::Parameter, {}, parameter});
    if (std::ranges::count(matrix.formulas.parameters(), name) > 0)
      program.environment->formulas.note_use_in_chain(parameter);
  }
  std::deque<std::string>& labels = program.environment->labels;
  for (const std::string& label : matrix.states) {
    std::string_view rest = label;
    const Value value = take_value(rest, 0);
    std::string spelling;
    value.write(spelling);
    const auto order = static_cast<std::uint32_t>(labels.size());
    program.states.push_back(spelling == label ? value
                                               : Value(NamedState{&labels.emplace_back(label), order}));
  }
  warn_of_cases(matrix, diagnostics);
  Sparse<Rational> law;
  if (matrix.start) law = {{*matrix.start, 1}};
  if (settings.options.start) law = start_law_in(matrix, *settings.options.start);
  if (law.size() == 1) program.start = {program.states[law[0].first], matrix.origin};
  if (law.size() > 1) program.start_law = std::move(law);
}

}  // namespace mkc
