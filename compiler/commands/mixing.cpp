#include "compiler/analysis/mixing.h"

#include <fmt/format.h>

#include <cmath>

#include "compiler/commands/chain_results.h"
#include "compiler/commands/commands.h"
#include "compiler/commands/spectrum.h"
#include "compiler/elaborate/bindings.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Index = Quantity::Index;
using Layout = Section::Layout;

/// Adds a quantity whose key is its name, or a null if it has no values.
void add(Section& section, Quantity quantity) {
  quantity.key = quantity.name;
  if (quantity.values.empty()) {
    section.add(Fact{quantity.key, nullptr});
  } else {
    section.add(std::move(quantity));
  }
}

std::vector<Scalar> listed(const std::optional<Scalar>& value) {
  return value ? std::vector{*value} : std::vector<Scalar>();
}

class MixingArrangement {
 public:
  MixingArrangement(Analysis& analysis, const MixingOptions& options, Mixing found)
      : analysis_(analysis),
        options_(options),
        found_(std::move(found)),
        results_(results_on(analysis, "Mixing", analysis.parameters().names(), meaning_of_steps(analysis))) {}

  Results run() && {
    results_.add(Fact{"epsilon", options_.epsilon.to_string()});
    if (found_.has_tau) add_notes(meaning_of_tau(analysis_));
    add_means();
    add_conditions();
    add_decays();
    add_times();
    add_relaxation();
    add_notes(found_.notes);
    return std::move(results_);
  }

 private:
  void add_notes(const std::vector<std::string>& notes) {
    results_.add(Notes{{notes.begin(), notes.end()}, "notes"});
  }

  void add_means() {
    add(results_, {.name = "expected_tau",
                   .label = "E[tau]",
                   .title = "The expected time to enter the minimal ideal",
                   .symbol = "E[τ]",
                   .values = listed(found_.expected_tau)});
    const std::string time = found_.tail_formula ? found_.tail_variables.back() : "";
    add(results_, {.name = "tail_formula",
                   .label = "Pr(tau > " + time + ")",
                   .title = "The tail of tau, as a formula",
                   .symbol = "Pr(τ > " + time + ")",
                   .values = listed(found_.tail_formula),
                   .variables = found_.tail_variables});
    Quantity given{.name = "expected_tau_given",
                   .title = "Given where the walk ends",
                   .symbol = "E[τ | @]",
                   .values = std::move(found_.expected_tau_given)};
    if (options_.paths.empty() && options_.states.empty()) given.label = "E[tau], given where the walk ends";
    index_by_states(given, analysis_, analysis_.chain().classes[0].states);
    add(results_, std::move(given));
  }

  Scalar in_arithmetic(const RationalFunction& value) const {
    if (options_.in_floats && analysis_.is_numeric()) return Ball(value.coefficient());
    return value;
  }

  /// `suffix` keeps the names of several conditions apart.
  Section section_of(const Condition& condition, const std::string& suffix) {
    const ConditionalTau& tau = condition.tau;
    const Alphabet& alphabet = analysis_.alphabet();
    Section section{.title = "Given that the walk " +
                             (condition.path ? "lies in the loop graph of " + alphabet.spell(*condition.path)
                                             : "ends in " + analysis_.label(*condition.state)),
                    .layout = Layout::Rows,
                    .hypotheses = analysis_.legend(false, false).meanings()};
    Fact::Names word;
    for (const Letter letter : condition.path.value_or(Word())) word.push_back(alphabet.names[letter]);
    section.add(condition.path ? Fact{"word", word} : Fact{"state", analysis_.label(*condition.state)});
    section.add(Quantity{.key = "psi",
                         .name = "conditional_psi" + suffix,
                         .label = "Psi",
                         .title = section.title + ", the sum over its paths, in the letters",
                         .symbol = "Ψ_{G}",
                         .values = {tau.psi.function},
                         .variables = alphabet.variables});
    section.add(Quantity{.key = "expected_tau_in_letters",
                         .name = "conditional_tau_in_letters" + suffix,
                         .label = "E[tau]",
                         .title = section.title + ", in the letters",
                         .symbol = "E[τ | G]",
                         .values = {tau.expected_in_letters},
                         .variables = alphabet.variables});
    Quantity& mean = section.add(Quantity{.key = "expected_tau",
                                          .name = "conditional_tau" + suffix,
                                          .title = section.title,
                                          .symbol = "E[τ | G]",
                                          .values = {in_arithmetic(tau.expected)}});
    if (to_string(tau.expected) != to_string(tau.expected_in_letters)) mean.label = "";
    Quantity& at_least = section.add(Quantity{.key = "at_least",
                                              .name = "conditional_at_least" + suffix,
                                              .label = "Pr(tau >= @)",
                                              .title = section.title,
                                              .symbol = "Pr(τ ≥ @ | G)",
                                              .index = Index::Time});
    for (const RationalFunction& value : tau.at_least) at_least.values.push_back(in_arithmetic(value));
    return section;
  }

  /// The last keeps the key and the names that a single one has.
  void add_conditions() {
    const std::vector<Condition>& all = found_.conditions;
    if (all.size() > 1) {
      Section& earlier = results_.add(Section{.key = "earlier_conditionals", .layout = Layout::List});
      for (std::size_t i = 0; i + 1 < all.size(); ++i)
        earlier.add(section_of(all[i], fmt::format("_{}", i + 1)));
    }
    if (all.empty()) {
      results_.add(Fact{"conditional", nullptr});
    } else {
      results_.add(section_of(all.back(), "")).key = "conditional";
    }
  }

  void add_decays() {
    Section& table = results_.add(Section{.layout = Layout::Columns});
    const auto times =
        static_cast<std::int64_t>(std::max(found_.tail.values.size(), found_.distance.values.size()));
    add(table, {.name = "distance",
                .label = "distance",
                .title = "The total variation distance from the worst start",
                .symbol = "d(@)",
                .index = Index::Time,
                .values = std::move(found_.distance.values)});
    add(table, {.name = "tail",
                .label = "Pr(tau > t)",
                .title = "The tail of tau, over all walks",
                .symbol = "Pr(τ > @)",
                .index = Index::Time,
                .values = std::move(found_.tail.values)});
    if (!found_.markov_bound) return;
    Quantity& bound = table.add(Quantity{.label = "E[tau]/(t + 1)", .index = Index::Time});
    const Rational* exact = number_in(*found_.expected_tau);
    for (std::int64_t t = 0; t < times; ++t) {
      bound.values.push_back(exact != nullptr ? Scalar(*exact / (t + 1))
                                              : Scalar(ball_of(*found_.expected_tau) / Ball(t + 1)));
    }
  }

  void add_times() {
    const std::string until = "Steps until the distance is at most " + options_.epsilon.to_string();
    Section& table = results_.add(Section{.title = until, .layout = Layout::Rows});
    const double truth = found_.distance.time ? ball_of(*found_.distance.time).to_double() : 0;
    const auto add_time = [&](const char* name, const char* label, const char* how, const char* symbol,
                              const std::optional<Scalar>& time) {
      const double ratio = time ? ball_of(*time).to_double() / truth : NAN;
      const bool is_compared = std::isfinite(ratio) && !table.items.empty();
      add(table, {.name = name,
                  .label = label,
                  .title = until + how,
                  .symbol = symbol,
                  .values = listed(time),
                  .is_count = true,
                  .remark = is_compared ? fmt::format("{:.1f} times the mixing time", ratio) : ""});
    };
    add_time("mixing_time", "mixing time", "", "t_{mix}", found_.distance.time);
    add_time("tail_bound", "bound from the tail of tau", ", as the tail bounds them", "t_{tail}",
             found_.tail.time);
    add_time("markov_bound", "bound from Markov's inequality", ", as Markov's inequality bounds them",
             "t_{Markov}", found_.markov_bound);
  }

  void add_relaxation() {
    Section& table = results_.add(Section{.title = "From the eigenvalues", .layout = Layout::Rows});
    for (Quantity& quantity : gap_and_relaxation(found_.spectral_gap, found_.relaxation_time))
      add(table, std::move(quantity));
    const auto add_bound = [&](const std::string& side, const char* symbol,
                               const std::optional<Scalar>& bound) {
      add(table, {.name = "spectral_" + side + "_bound",
                  .label = side + " bound on the mixing time",
                  .title = "The " + side + " bound on the mixing time from the relaxation time",
                  .symbol = symbol,
                  .values = listed(bound),
                  .is_count = true});
    };
    add_bound("lower", "t_{lower}", found_.spectral_lower_bound);
    add_bound("upper", "t_{upper}", found_.spectral_upper_bound);
  }

  Analysis& analysis_;
  const MixingOptions& options_;
  Mixing found_;
  Results results_;
};

class Mix : public Command {
 public:
  void declare(Flags& flags) override {
    flags.add_value("--epsilon", "E", "The distance that counts as mixed (default: 1/4)",
                    [this](const std::string& given) {
                      Budget budget;
                      options_.epsilon = read_number("--epsilon", given, budget);
                      if (options_.epsilon <= 0 || options_.epsilon >= 1)
                        throw UsageError(fmt::format("--epsilon must lie strictly between 0 and 1, not at {}",
                                                     excerpt(given)));
                    });
    flags.add_count("--steps", "How far the lists go (default: 10)", 0, 1'000'000,
                    [this](std::uint64_t count) { options_.steps = static_cast<std::uint32_t>(count); });
    flags.add_list("--path", "WORD", "Also show tau within the loop graph of this path; may be repeated",
                   options_.paths);
    flags.add_list("--state", "LABEL",
                   "Also show tau given that the walk ends in this state; may be repeated", options_.states);
    flags.add_switch("--float", "Compute in floating point", options_.in_floats);
  }

  std::optional<bool> in_floats() const override { return options_.in_floats; }

  Results run(Compilation& compilation, View /*view*/) override {
    if (!options_.paths.empty() && !options_.states.empty())
      throw UsageError("--path excludes --state", "see `mkc mixing --help`");
    Analysis& analysis = compilation.analysis();
    Results results = MixingArrangement(analysis, options_, mixing(analysis, options_)).run();
    warn_of_estimates(compilation.diagnostics(), results);
    return results;
  }

 private:
  MixingOptions options_;
};

}  // namespace

std::unique_ptr<Command> mixing_command() {
  return std::make_unique<Mix>();
}

}  // namespace mkc
