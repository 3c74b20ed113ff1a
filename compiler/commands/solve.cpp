#include "compiler/commands/solve.h"

#include <fmt/format.h>

#include <algorithm>
#include <numeric>

#include "compiler/commands/chain_results.h"
#include "compiler/commands/commands.h"
#include "compiler/commands/query.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

/// Gives `quantity` the `values` of `states`, which are in increasing order, or of those that are `shown`.
void fill(Quantity& quantity, Analysis& analysis, const std::vector<Vertex>& states,
          std::vector<Scalar> values, const std::vector<Vertex>& shown) {
  std::vector<Vertex> kept;
  for (const Vertex state : shown) {
    const auto found = std::lower_bound(states.begin(), states.end(), state);
    if (found == states.end() || *found != state) continue;
    kept.push_back(state);
    quantity.values.push_back(std::move(values[found - states.begin()]));
  }
  if (shown.empty()) quantity.values = std::move(values);
  index_by_states(quantity, analysis, shown.empty() ? states : kept);
}

Quantity distribution(std::string name, const std::string& title, std::string symbol) {
  return {.key = "stationary",
          .name = std::move(name),
          .label = title,
          .title = title,
          .symbol = std::move(symbol)};
}

Section closed_classes(Analysis& analysis, Solution& solution, const std::vector<Vertex>& shown) {
  Section list{.key = "closed_classes", .layout = Section::Layout::List};
  for (const ClosedClass& closed : analysis.chain().classes) {
    Section& entry = list.add(facts_of(closed));
    if (solution.of_class.empty()) continue;
    const std::size_t number = list.items.size();
    const std::string period =
        closed.period > 1 ? fmt::format(", of period {}: the walk does not converge", closed.period) : "";
    fill(entry.add(distribution(fmt::format("closed_class_{}", number),
                                fmt::format("Closed class {}{}", number, period),
                                fmt::format("Ψ_{{{}}}(@)", number))),
         analysis, closed.states, std::move(solution.of_class[number - 1]), shown);
  }
  return list;
}

/// Gives `quantity` the `values` of all states, but one line for each long run of transient ones.
void fill_folded(Quantity& quantity, Analysis& analysis, std::vector<Scalar> values) {
  constexpr std::uint32_t kShortestFolded = 6;
  const Chain& chain = analysis.chain();
  std::vector<std::pair<Vertex, std::uint32_t>> runs;
  for (Vertex first = 0; first < chain.size(); first += runs.back().second) {
    Vertex end = first;
    while (end < chain.size() && !chain.is_recurrent(end)) ++end;
    runs.emplace_back(first, end - first >= kShortestFolded ? end - first : 1);
    quantity.values.push_back(std::move(values[first]));
  }
  quantity.index = Quantity::Index::State;
  quantity.label_at = [&analysis, runs = std::move(runs)](std::size_t i) {
    const auto [first, length] = runs[i];
    return length == 1 ? analysis.typeset_label(first)
                       : Phrase("(" + counted(length, "transient state") + ")");
  };
}

void add_overall(Results& results, Analysis& analysis, Solution& solution, View view,
                 const std::vector<Vertex>& shown) {
  const Chain& chain = analysis.chain();
  if (solution.overall) {
    std::vector<Vertex> states(chain.size());
    std::iota(states.begin(), states.end(), 0);
    const std::string start = chain.start               ? analysis.label(*chain.start)
                              : analysis.is_presented() ? std::string(kRootName)
                                                        : "the given distribution";
    Quantity& overall =
        results.add(chain.has_one_closed_class()
                        ? distribution("stationary", "", "Ψ(@)")
                        : distribution("from_start", "In the long run, from " + start, "Ψ_{start}(@)"));
    if (view == View::Text && shown.empty())
      return fill_folded(overall, analysis, std::move(*solution.overall));
    return fill(overall, analysis, states, std::move(*solution.overall), shown);
  }
  results.add(Fact{"stationary", nullptr});
  std::vector<Vertex> transient = shown;
  std::erase_if(transient, [&](Vertex state) { return chain.is_recurrent(state); });
  Quantity& zeros =
      results.add(distribution("transient", "Transient, so 0 in every stationary distribution", "Ψ(@)"));
  zeros.key.clear();
  zeros.values.assign(transient.size(), RationalFunction());
  index_by_states(zeros, analysis, std::move(transient));
}

void add_letters(Results& results, Analysis& analysis, View view) {
  const Legend legend = analysis.legend(analysis.needs_zero(), view == View::Text);
  for (Phrase& sentence : meaning_of_steps(analysis)) results.hypotheses.push_back(std::move(sentence));
  for (Phrase& sentence : legend.meanings()) results.hypotheses.push_back(std::move(sentence));
  if (analysis.needs_zero()) {
    const Phrase variable(Phrase::Kind::Name, legend.alphabet.variables.back());
    results.hypotheses.push_back("K(S) is not left zero, so □ is adjoined, with the probability " + variable +
                                 ".");
    results.hypotheses.push_back("These are the functions before the limit " + variable + " -> 0.");
  }
  add_derived_letters(results, legend);
}

void add_checks(Results& results, const Solution& solution) {
  if (solution.verified.empty()) return;
  results.add(Fact{"verified", solution.verified});
  results.add(Fact{"unverified", solution.unverified});
  Notes& notes = results.add(Notes{{"Verified against " + joined(solution.verified, "; ") + "."}});
  if (!solution.unverified.empty())
    notes.sentences.emplace_back("Too large to check: " + joined(solution.unverified, "; ") + ".");
}

class Solve : public Command {
 public:
  void declare(Flags& flags) override {
    flags.add_enum("--route", "The method (default: auto)", kRoutes, options_.route);
    flags.add_enum("--form", "The shape of the formulas (default: reduced)", kForms, options_.form);
    flags.add_list("--state", "LABEL", "Show only this state; may be repeated", labels_);
    flags.add_switch("--verify", "Check against the transition matrix and the other routes", options_.verify);
    flags.add_switch("--float", "Solve in floating point", options_.in_floats);
  }

  void stand_in() override { stands_in_ = true; }

  std::optional<bool> in_floats() const override { return options_.in_floats; }

  Results run(Compilation& compilation, View view) override {
    const bool has_own_flags = options_.route != Route::Auto || options_.form != Form::Reduced ||
                               options_.verify || !labels_.empty();
    if (stands_in_ && !has_own_flags && compilation.has_queries())
      return (query_ = query_command({.in_floats = options_.in_floats}))->run(compilation, view);
    if (compilation.is_endless()) {
      if (!has_own_flags)
        return endless_results(compilation.program(), compilation.endless_law(options_.in_floats),
                               options_.in_floats);
      fail("endless", compilation.program().origin,
           "--state, --route, --form and --verify need a finite chain, but this one has no bound",
           "leave them out; for one state, ask mkc query for `prob(state == ...)`");
    }
    Analysis& analysis = compilation.analysis();
    std::vector<Vertex> shown;
    for (const std::string& label : labels_) {
      const Vertex state = analysis.state_named("--state", label);
      if (std::find(shown.begin(), shown.end(), state) == shown.end()) shown.push_back(state);
    }
    Results results = results_of(analysis, solve(analysis, options_), view, shown);
    results.has_one_error = options_.in_floats;
    warn_of_estimates(compilation.diagnostics(), results);
    return results;
  }

 private:
  SolveOptions options_;
  std::vector<std::string> labels_;
  bool stands_in_ = false;
  std::unique_ptr<Command> query_;
};

}  // namespace

Results results_of(Analysis& analysis, Solution solution, View view, const std::vector<Vertex>& shown) {
  const Chain& chain = analysis.chain();
  const bool is_unique = chain.has_one_closed_class();
  std::vector<Phrase> cautions;
  if (!is_unique) {
    cautions.emplace_back(
        "There is no single one: every mixture of those of the closed classes is stationary.");
  } else if (chain.classes[0].period > 1) {
    cautions.emplace_back("The chain is periodic, so it does not converge; this is its average over time.");
  }
  if (const Network* network = analysis.program().network()) {
    std::vector<std::string> names;
    for (const Network::Variable& variable : network->variables) names.push_back(variable.name);
    cautions.emplace_back("A state is [" + joined(names, ", ") + "].");
  }
  Results results = results_on(analysis, is_unique ? "Stationary distribution" : "Stationary distributions",
                               solution.variables, std::move(cautions));
  if (solution.form != Form::Reduced) add_letters(results, analysis, view);
  results.add(Fact{"route", std::string(name_of(solution.route))});
  results.add(Fact{"form", std::string(kForms[static_cast<std::size_t>(solution.form)])});
  results.add(Fact{"unique", is_unique});
  if (is_unique) add_overall(results, analysis, solution, view, shown);
  results.add(closed_classes(analysis, solution, shown));
  if (!is_unique) add_overall(results, analysis, solution, view, shown);
  add_checks(results, solution);
  return results;
}

std::unique_ptr<Command> solve_command() {
  return std::make_unique<Solve>();
}

}  // namespace mkc
