// The part of the Compilation that finds the parameters which only the questions have. They must be known
// before the chain is, since its field holds them.

#include <algorithm>

#include "compiler/compilation/compilation.h"
#include "compiler/elaborate/times.h"
#include "compiler/syntax/parse.h"

namespace mkc {

std::vector<Node> Compilation::parsed_questions() {
  std::vector<Node> parsed;
  for (const Source& question : questions_) {
    try {
      parsed.push_back(parse_question(question, budget_));
    } catch (const std::runtime_error&) {
      continue;  // It is a property, or `read_questions` will report it.
    }
  }
  return parsed;
}

std::vector<std::string> Compilation::times_beside_matrix() {
  const std::vector<Node> parsed = parsed_questions();
  std::vector<std::string> times = undeclared_times(parsed, Names(source_, budget_));
  if (!is_export()) return times;
  if (!times.empty()) {
    // The names that an export declares show only once its matrix is read.
    InputOptions options = options_;
    options.questions = {"0"};
    options.parameters.clear();
    options.assumptions.clear();
    Compilation probe(source_, std::move(options), fresh_budget_);
    probe.attempt([&] {
      probe.queries();
      times = undeclared_times(parsed, probe.program().environment->names);
    });
  }
  if (!options_.properties) return times;
  Diagnostics ignored;
  const prism::File file = prism::parse_properties(*options_.properties, 0, budget_, ignored);
  for (const std::string& name : prism::open_constants(file)) {
    const auto is_bound = [&](const prism::Tree& property) { return prism::has_bound(property, name); };
    const auto is_asked = [&](const Source& question) {
      return std::ranges::any_of(prism::parse_properties(question, 0, budget_, ignored).properties, is_bound);
    };
    if (std::ranges::count(*constants_, name, &Binding::name) == 0 && std::ranges::count(times, name) == 0 &&
        (std::ranges::any_of(file.properties, is_bound) || std::ranges::any_of(questions_, is_asked)))
      times.push_back(name);
  }
  return times;
}

}  // namespace mkc
