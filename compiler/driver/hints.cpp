#include "compiler/driver/hints.h"

#include <fmt/format.h>

#include "runtime/support/text.h"

namespace mkc {
namespace {

std::string without_advice_to_use_floats(std::string_view hint) {
  std::vector<std::string> kept;
  while (!hint.empty()) {
    std::string_view clause = hint.substr(0, hint.find("; "));
    hint.remove_prefix(std::min(clause.size() + 2, hint.size()));
    const auto says = [&](std::string_view words) { return clause.find(words) != std::string_view::npos; };
    if (says("--float") && !says("out --float") && !says("under --float")) continue;
    if (kept.empty() && clause.starts_with("or ")) clause.remove_prefix(3);
    kept.emplace_back(clause);
  }
  return joined(kept, "; ");
}

}  // namespace

Diagnostic fitted(Diagnostic diagnostic, const Options& options) {
  std::string& hint = diagnostic.hint.text;
  if (options.command->in_floats().value_or(false)) hint = without_advice_to_use_floats(hint);
  if (diagnostic.name != "depends-on-parameter" || !diagnostic.message.ends_with('`')) return diagnostic;
  const std::string_view message(diagnostic.message.data(), diagnostic.message.size() - 1);
  const std::string_view name = message.substr(message.rfind('`') + 1);
  if (is_among(name, " " + replaced(joined(options.input.opened, " "), ",", " ") + " "))
    hint = fmt::format("leave out `--param {0}`; in a query, --sweep {0}=1,2,3 answers at each value", name);
  return diagnostic;
}

}  // namespace mkc
