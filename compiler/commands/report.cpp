#include "compiler/commands/report.h"

#include <fmt/format.h>

#include "compiler/analysis/tau.h"
#include "compiler/commands/chain_results.h"
#include "compiler/commands/commands.h"
#include "compiler/commands/query.h"
#include "compiler/commands/solve.h"
#include "compiler/program/weights.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/expression/spelled.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr std::size_t kMostPlottedEdges = 50'000;

/// The distinct weights of the letters, or of the edges.
std::vector<RationalFunction> weights_of(Analysis& analysis) {
  std::vector<RationalFunction> weights = analysis.program().letter_weights();
  if (analysis.has_derived_letters())
    std::ranges::copy(formulas_on_edges(analysis.chain().transitions), std::back_inserter(weights));
  return weights;
}

/// "With n = 4, m = 1.", where those of -D come first.
std::optional<Phrase> sentence_on_constants(Compilation& compilation) {
  constexpr std::size_t kMostOfTheFile = 8;
  std::vector<std::string> given;
  std::vector<std::string> others;
  for (const Symbol& symbol : compilation.program().environment->names.all()) {
    const bool is_given = std::ranges::count(compilation.constants(), symbol.name, &Binding::name) > 0;
    if (symbol.role != Role::Constant || symbol.value.find_formula() != nullptr ||
        (!is_given && !symbol.value.is_number()))
      continue;
    std::string value;
    symbol.value.write(value);
    (is_given ? given : others).push_back(symbol.name + " = " + excerpt(value));
  }
  if (others.size() <= kMostOfTheFile) std::ranges::move(others, std::back_inserter(given));
  return given.empty() ? std::nullopt : std::optional<Phrase>("With " + joined(given, ", ") + ".");
}

/// Counts the bytes of formulas, and throws LimitReached once a browser would take too long over them.
class FormulaBytes {
 public:
  void add(const auto& values) {
    constexpr std::size_t kMostBytes = 2'000'000;
    for (const Scalar& value : std::vector<Scalar>(values.begin(), values.end())) {
      const auto* function = std::get_if<RationalFunction>(&value);
      if (function != nullptr && !function->is_number()) bytes_ += printer_(*function).size();
      if (const auto* tree = std::get_if<FormulaTree>(&value)) bytes_ += tree->text().size();
      if (bytes_ > kMostBytes)
        throw LimitReached(Limit::Terms, kMostBytes, "the formulas are too long for a page");
    }
  }

 private:
  FormulaPrinter printer_;
  std::size_t bytes_ = 0;
};

/// `quantity` without its zeros, and with no more than `most` values.
Quantity without_zeros(const Quantity& quantity, std::size_t most, std::size_t& zeros) {
  Quantity kept = quantity;
  kept.values.clear();
  std::vector<std::size_t> places;
  for (std::size_t i = 0; i < quantity.values.size(); ++i) {
    const Scalar& value = quantity.values[i];
    const bool is_zero = (is_float(value) || number_in(value) != nullptr) && ball_of(value).is_zero();
    zeros += is_zero ? 1 : 0;
    if (is_zero || places.size() == most) continue;
    places.push_back(i);
    kept.values.push_back(value);
  }
  kept.label_at = [label_at = quantity.label_at, places](std::size_t i) { return label_at(places[i]); };
  return kept;
}

class Page {
 public:
  Page(Compilation& compilation, const SolveOptions& options)
      : compilation_(compilation), options_(options) {}

  Results run() && {
    const Program& program = compilation_.program();
    sliders_.has_rates = program.time == Time::Continuous;
    compilation_.is_endless() ? fill_for_endless() : fill_for_finite();
    if (const std::optional<Phrase> constants = sentence_on_constants(compilation_))
      results_.hypotheses.insert(results_.hypotheses.begin(), *constants);
    results_.add(std::move(sliders_));
    if (!formulas_.items.empty()) results_.add(std::move(formulas_));
    add_workings(results_, compilation_);
    return std::move(results_);
  }

 private:
  Analysis& analysis() { return compilation_.analysis(); }

  void fill_for_finite() {
    Solution solution = solve(analysis(), options_);
    std::vector<Scalar> stationary;
    if (analysis().chain().size() <= kMostRows && solution.overall) stationary = *solution.overall;
    const Results solved = results_of(analysis(), std::move(solution), View::Page);
    start_like(results_on(analysis(), "The chain", solved.variables));
    // What `solve` says before its hypotheses is about the distribution.
    for (std::size_t i = 0; i + results_.hypotheses.size() < solved.hypotheses.size(); ++i)
      sliders_.bar_notes.push_back(
          replaced(solved.hypotheses[i].plain(), "no single one", "no single distribution"));
    add_parameters(add_answers().domain, weights_of(analysis()));
    if (!add_bars(solved)) return;
    const bool fits = is_quick(compilation_.budget(), [&] {
      plan_plot(sliders_, std::move(stationary));
      if (sliders_.chain) bytes_.add(sliders_.chain->weights);
      if (sliders_.stopped) bytes_.add(sliders_.stopped->weights);
      bytes_.add(std::array{sliders_.expected_tau});
    });
    if (fits) return;
    sliders_.chain = sliders_.stopped = std::nullopt;
    sliders_.plot_note = "The formulas of the plot are too long for this page. Run mkc mixing.";
  }

  void fill_for_endless() {
    const Program& program = compilation_.program();
    start_like(results_on(program, "A chain with no bound.", program.parameters.names()));
    const Answers answers = add_answers();
    if (answers.endless && answers.endless->assumes_stable && answers.endless->stable) {
      const FormulaTree& stable = *answers.endless->stable;
      results_.hypotheses.push_back("Assuming " + stable.phrase() + ", so that it is stable.");
      sliders_.conditions.push_back({stable, stable.text()});
    }
    std::vector<RationalFunction> weights = answers.domain.conditions();
    try {
      std::optional<EndlessLaw> law;
      if (is_quick(compilation_.budget(), [&] { law = compilation_.endless_law(options_.in_floats); })) {
        if (const std::optional<FormulaTree>& stable = law->facts.stable)
          sliders_.conditions.push_back({*stable, stable->text(), true});
        std::ranges::copy(law->weights, std::back_inserter(weights));
        add_bars(endless_results(program, std::move(*law), options_.in_floats));
        sliders_.bar_notes.emplace_back("The chain goes on past these states.");
      } else {
        sliders_.bar_notes.emplace_back("The distribution is too costly for this page. Run mkc solve.");
      }
    } catch (const InputError& failure) {
      sliders_.bar_notes.push_back(fmt::format("There is no distribution here: {}.", failure.what()));
    }
    add_parameters(answers.domain, weights);
  }

  void start_like(const Results& found) {
    results_ = {{.title = found.title, .hypotheses = found.hypotheses}, found.variables, found.origin};
  }

  void add_parameters(const Domain& domain, const std::vector<RationalFunction>& weights) {
    using Kind = Sliders::Parameter::Kind;
    const Parameters& parameters = compilation_.program().parameters;
    const std::vector<RationalFunction> shares = parameters.shares();
    for (FactorId i = 0; i < shares.size(); ++i) {
      const RationalFunction variable = RationalFunction::variable(parameters.field, i);
      const auto kind = domain.is_time(variable) ? (domain.times().are_whole ? Kind::Steps : Kind::Time)
                        : shares[i] == variable  ? Kind::Plain
                                                 : Kind::Share;
      sliders_.parameters.push_back({kind, shares[i]});
    }
    WeightTable distinct;
    for (const RationalFunction& weight : weights) {
      if (!weight.is_number()) distinct.intern(parameters.simplified(weight));
    }
    for (const RationalFunction& weight : distinct.all()) {
      if (!weight.is_number()) sliders_.conditions.push_back({weight, excerpt(to_string(weight)) + " > 0"});
    }
    for (const Assumption& assumption : parameters.assumptions) {
      const FormulaTree condition = spelled(assumption.condition);
      sliders_.conditions.push_back({condition, condition.text()});
    }
  }

  /// A query that fails keeps its place, with the cause, and its error becomes a warning.
  Answers add_answers() {
    constexpr std::size_t kMostQueries = 64;
    constexpr std::size_t kMostValues = 24;
    const std::vector<Query>& queries = compilation_.queries();
    Diagnostics found;
    Answers answers;
    is_quick(compilation_.budget(), [&] {
      answers = compilation_.answers({.in_floats = options_.in_floats, .goes_on = true}, found);
    });
    const std::vector<Diagnostic> faults = found.sorted();
    for (Diagnostic diagnostic : faults) {
      diagnostic.severity = std::max(diagnostic.severity, Severity::Warning);
      compilation_.diagnostics().add(std::move(diagnostic));
    }
    answers.values.resize(queries.size());
    for (std::size_t i = 0; i < std::min(queries.size(), kMostQueries); ++i) {
      auto& [quantity, notes] = sliders_.answers.emplace_back(Sliders::Answer{{.name = queries[i].name}});
      if (!answers.values[i]) {
        const auto own = std::ranges::find_if(faults, [&](const Diagnostic& fault) {
          return fault.severity == Severity::Error && queries[i].range.begin <= fault.range.begin &&
                 fault.range.end <= queries[i].range.end;
        });
        notes = {own != faults.end() ? "There is no answer: " + own->message + "."
                                     : "This page has no answer to it. Run mkc query."};
        continue;
      }
      quantity = quantity_of(queries[i].name, *answers.values[i]);
      notes = answers.values[i]->notes;
      if (quantity.values.size() > kMostValues) {
        notes.push_back(fmt::format("Those are the first {} of {} values.", kMostValues,
                                    grouped(quantity.values.size())));
        quantity.values.resize(kMostValues);
      }
      if (is_short(quantity)) continue;
      quantity.values.clear();
      notes = {"Its formula is too long for this page. Run mkc query."};
    }
    if (queries.size() > kMostQueries)
      sliders_.answers.back().notes.push_back(
          fmt::format("mkc query answers {} more.", grouped(queries.size() - kMostQueries)));
    return answers;
  }

  bool is_short(const Quantity& quantity) {
    return is_quick(compilation_.budget(), [&] { bytes_.add(quantity.values); });
  }

  /// A closed class of one state has nothing to show. False if the formulas are too long.
  bool add_bars(const Results& solved) {
    std::vector<const Quantity*> quantities = named_quantities(solved);
    std::ranges::stable_partition(quantities, [](const Quantity* own) { return own->name == "from_start"; });
    std::size_t rows = 0;
    std::size_t zeros = 0;
    std::vector<std::string> absorbing;
    for (const Quantity* quantity : quantities) {
      if (quantity->name.starts_with("closed_class") && quantity->values.size() == 1) {
        absorbing.push_back(quantity->at(0).plain());
        continue;
      }
      if (quantity->variables || quantity->index != Quantity::Index::State) {
        formulas_.add(*quantity);
        continue;
      }
      const std::size_t before = zeros;
      Quantity shown = without_zeros(*quantity, kMostRows - std::min(rows, kMostRows), zeros);
      rows += quantity->values.size() - (zeros - before);
      if (!is_short(shown)) {
        sliders_.bar_notes = {
            "The formulas are too long for this page. Run mkc solve, or give parameters values with --at."};
        return false;
      }
      if (!shown.values.empty()) formulas_.add(sliders_.bars.emplace_back(std::move(shown)));
    }
    std::vector<std::string>& notes = sliders_.bar_notes;
    if (rows > kMostRows)
      notes.push_back(fmt::format("Only the first {} of {} values are shown.", kMostRows, grouped(rows)));
    if (zeros > 0) notes.push_back(fmt::format("The probability is 0 in {}.", counted(zeros, "other state")));
    if (!absorbing.empty())
      notes.push_back("The chain never leaves these states: " + excerpt(joined(absorbing, ", ")) + ".");
    return true;
  }

  Sliders::Walk simplified(WeightedGraph graph) {
    Sliders::Walk walk{std::move(graph)};
    for (const RationalFunction& weight : walk.graph.weights().all())
      walk.weights.push_back(analysis().parameters().simplified(weight));
    return walk;
  }

  void plan_plot(Sliders& sliders, std::vector<Scalar> stationary) {
    const Chain& chain =
        analysis().chain().size() <= kMostRows ? analysis().stepping_chain() : analysis().chain();
    if (!chain.has_one_closed_class()) {
      sliders.plot_note = "The chain has several closed classes, so it has no single distribution to mix to.";
    } else if (chain.size() > kMostRows) {
      sliders.plot_note =
          fmt::format("The plot is for chains of up to {} states. Run mkc mixing.", kMostRows);
    } else {
      sliders.chain = simplified(chain.transitions);
      sliders.stationary = std::move(stationary);
      sliders.plot_note = add_bounds(sliders);
      for (const Phrase& sentence : meaning_of_steps(analysis())) sliders.plot_note += " " + sentence.plain();
      if (chain.classes[0].period > 1)
        sliders.plot_note += " The chain is periodic, so the distance does not tend to 0.";
    }
  }

  /// Returns what to say of them.
  std::string add_bounds(Sliders& sliders) {
    if (!is_quick(compilation_.budget(), [&] { analysis().green(); }))
      return "The bounds need the semigroup, which is too large for this page.";
    if (analysis().needs_zero()) return "K(S) is not left zero, so τ does not bound the distance.";
    is_quick(compilation_.budget(), [&] {
      WeightedGraph stopped = stopped_walk(analysis());
      if (stopped.edge_count() > kMostPlottedEdges) return;
      sliders.expected_tau =
          analysis().parameters().simplified(MeanTau<RationalFunction>(analysis()).overall());
      sliders.stopped = simplified(std::move(stopped));
    });
    return sliders.stopped ? joined(meaning_of_tau(analysis()), " ")
                           : "The bounds are too costly for this page. Run mkc mixing.";
  }

  Compilation& compilation_;
  const SolveOptions& options_;
  Results results_;
  Sliders sliders_;
  Section formulas_{.title = "Formulas of the distribution"};
  FormulaBytes bytes_;
};

class Report : public Command {
 public:
  void declare(Flags& flags) override {
    flags.add_switch("--float", "Solve in floating point", options_.in_floats);
  }

  Results run(Compilation& compilation, View /*view*/) override { return Page(compilation, options_).run(); }

 private:
  SolveOptions options_;
};

}  // namespace

std::unique_ptr<Command> report_command() {
  return std::make_unique<Report>();
}

}  // namespace mkc
