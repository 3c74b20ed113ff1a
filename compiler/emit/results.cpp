#include "compiler/emit/results.h"

#include "compiler/emit/chain_facts.h"
#include "compiler/emit/probability.h"
#include "compiler/emit/solution.h"

namespace mkc {
namespace {

using Key = Quantity::Key;

/// The first line that `write` gives is the summary, and the others are notes.
Results headed_by(const std::function<void(Output&)>& write, std::vector<std::string> variables) {
  const std::string text = captured(write);
  Results results{.variables = std::move(variables)};
  for (std::size_t begin = 0, end = 0; (end = text.find('\n', begin)) != std::string::npos; begin = end + 1)
    (begin == 0 ? results.summary : results.notes.emplace_back()) = text.substr(begin, end - begin);
  return results;
}

}  // namespace

Results results_of(Analysis& analysis, const Solution& solution) {
  Results results =
      headed_by([&](Output& out) { write_heading(out, analysis, solution); }, solution.variables);
  const bool is_unique = analysis.chain().has_one_closed_class();
  for (const Section& section : sections_of(analysis, solution)) {
    Quantity quantity{is_unique ? "stationary" : "from_start", section.title,
                      is_unique ? "\\Psi(@)" : "\\Psi_{\\mathrm{start}}(@)", Key::State};
    if (section.closed_class) {
      quantity.name = fmt::format("closed_class_{}", *section.closed_class + 1);
      quantity.symbol = fmt::format("\\Psi_{{{}}}(@)", *section.closed_class + 1);
    }
    for (const auto& [state, value] : section.rows)
      quantity.entries.push_back({analysis.labels()[state], *value});
    results.quantities.push_back(std::move(quantity));
  }
  if (results.quantities.empty()) {
    results.quantities.push_back({"transient",
                                  "Transient, so 0 in every stationary distribution",
                                  "\\Psi(@)",
                                  Key::State,
                                  {{analysis.labels()[*solution.only_state], RationalFunction()}}});
  }
  return results;
}

Results results_of(Analysis& analysis, const Mixing& mixing) {
  const auto heading = [&](Output& out) {
    out << "Mixing: " << describe(analysis.chain()) << ".\n";
    write_hypotheses(out, analysis.model());
    for (const std::string& note : mixing.notes) out << note << "\n";
  };
  Results results = headed_by(heading, analysis.model().parameters());
  const auto add = [&](const char* name, std::string title, const char* symbol, Key key) -> auto& {
    return results.quantities.emplace_back(Quantity{name, std::move(title), symbol, key}).entries;
  };
  const auto add_list = [&](const char* name, std::string title, const char* symbol, const auto& values) {
    if (values.empty()) return;
    auto& entries = add(name, std::move(title), symbol, Key::Time);
    for (const auto& value : values) entries.push_back({std::to_string(entries.size()), value});
  };
  const std::string until = "Steps until the distance is at most " + mixing.epsilon.to_string();
  const auto add_time = [&](const char* name, const char* how, const char* symbol, const Decay& decay) {
    if (!decay.time) return;
    const auto time = static_cast<std::int64_t>(*decay.time);
    add(name, until + how, symbol, Key::None)
        .push_back(
            {"", decay.is_time_exact ? Probability(RationalFunction(time)) : static_cast<double>(time)});
  };
  if (mixing.expected_tau)
    add("expected_tau", "The expected time to enter the minimal ideal", "E[\\tau]", Key::None)
        .push_back({"", *mixing.expected_tau});
  if (mixing.expected_tau_given) {
    auto& entries = add("expected_tau_given", "Given where the walk ends", "E[\\tau \\mid @]", Key::State);
    for (const auto& [state, value] : *mixing.expected_tau_given)
      entries.push_back({analysis.labels()[state], value});
  }
  if (mixing.conditional) {
    const std::string given =
        "Given that the walk " + (mixing.path
                                      ? "lies in the loop graph of " + analysis.alphabet().spell(*mixing.path)
                                      : "ends in " + analysis.labels()[*mixing.state]);
    add("conditional_tau", given, "E[\\tau \\mid G]", Key::None)
        .push_back({"", mixing.conditional->expected});
    add_list("conditional_at_least", given, "\\Pr(\\tau \\geq @ \\mid G)", mixing.conditional->at_least);
  }
  add_list("tail", "The tail of tau, over all walks", "\\Pr(\\tau > @)", mixing.tail.values);
  add_list("distance", "The total variation distance from the worst start", "d(@)", mixing.distance.values);
  add_time("mixing_time", "", "t_{\\mathrm{mix}}", mixing.distance);
  add_time("tail_bound", ", as the tail bounds them", "t_{\\mathrm{tail}}", mixing.tail);
  if (mixing.markov_bound) {
    add("markov_bound", until + ", as Markov's inequality bounds them", "t_{\\mathrm{Markov}}", Key::None)
        .push_back({"", RationalFunction(*mixing.markov_bound)});
  }
  return results;
}

Results results_of(Pipeline& pipeline, const PathFunctions& functions) {
  const std::vector<std::string>& variables = functions.letters.field->variables();
  const auto heading = [&](Output& out) {
    out << "Rational functions of the paths into the ideal.\n";
    write_letter_legend(out, pipeline.analysis(), variables);
  };
  Results results = headed_by(heading, variables);
  Quantity psi{"psi", "", "\\Psi_{@}", Key::Path};
  Quantity limits{"limit", "As the probability of □ tends to 0, with the sum kept at 1", "\\lim \\Psi_{@}",
                  Key::Path};
  const KleeneExpressions& expressions = pipeline.kleene();
  for (std::size_t i = 0; i < expressions.paths.size(); ++i) {
    const std::string word = pipeline.alphabet().spell_vertex(expressions.tree, expressions.paths[i].end);
    psi.entries.push_back({word, functions.psi[i].function});
    if (expressions.zero) limits.entries.push_back({word, functions.limits[i]});
  }
  results.quantities.push_back(std::move(psi));
  if (expressions.zero) results.quantities.push_back(std::move(limits));
  return results;
}

const Rational* number_in(const Probability& value) {
  const auto* function = std::get_if<RationalFunction>(&value);
  return function != nullptr && function->is_number() ? &function->coefficient() : nullptr;
}

std::string formula_of(const Probability& value, FormulaPrinter& printer) {
  const auto* text = std::get_if<std::string>(&value);
  return text != nullptr ? *text : printer(std::get<RationalFunction>(value));
}

}  // namespace mkc
