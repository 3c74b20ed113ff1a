#include "compiler/commands/chain_results.h"

#include <fmt/format.h>

#include "runtime/algebra/formula_printer.h"
#include "runtime/expression/spelled.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

Phrase equation(const Phrase& left, const RationalFunction& right) {
  return left + Phrase(Phrase::Kind::Sign, " = ") + tree_of(right).phrase();
}

}  // namespace

Results results_on(Analysis& analysis, const std::string& subject, std::vector<std::string> variables,
                   std::vector<Phrase> cautions) {
  return results_on(analysis.program(), fmt::format("{}: {}.", subject, describe(analysis.chain())),
                    std::move(variables), std::move(cautions));
}

Results results_on(const Program& program, std::string title, std::vector<std::string> variables,
                   std::vector<Phrase> cautions) {
  const Parameters& parameters = program.parameters;
  Results results{
      {.title = std::move(title), .hypotheses = std::move(cautions)}, std::move(variables), program.origin};
  Fact::Pairs fixed;
  std::vector<Phrase> values;
  for (const auto& [name, value] : parameters.fixed) {
    fixed.emplace_back(name, to_string(value));
    values.push_back(equation({Phrase::Kind::Name, name}, value));
  }
  if (!values.empty()) results.hypotheses.push_back("At " + joined(values, ", ") + ".");
  Fact assumes{"assumes", nullptr};
  if (parameters.assumed) {
    std::vector<Phrase> terms;
    for (const RationalFunction& term : parameters.assumed->terms) terms.push_back(tree_of(term).phrase());
    results.hypotheses.push_back("Assuming " + equation(joined(terms, {Phrase::Kind::Sign, " + "}), 1) + ".");
    assumes.data = *parameters.assumption();
  }
  for (const Assumption& own : parameters.assumptions)
    results.hypotheses.push_back("Assuming " + spelled(own.condition).phrase() + ".");
  results.add(Fact{"parameters", results.variables});
  results.add(std::move(assumes));
  if (!parameters.assumptions.empty()) results.add(Fact{"assumptions", parameters.assumption_texts()});
  results.add(Fact{"at", std::move(fixed)});
  results.add(Fact{"time", std::string(name_of(program.time))});
  return results;
}

void add_stability(Results& results, const EndlessFacts& facts) {
  if (!facts.assumes_stable) return;
  if (facts.stable) results.hypotheses.push_back("Assuming " + facts.stable->phrase() + ".");
  results.add(facts.stable ? Fact{"stable", facts.stable->text()} : Fact{"stable", true});
}

std::vector<Phrase> meaning_of_steps(Analysis& analysis) {
  if (analysis.program().time == Time::Discrete) return {};
  return {"Steps and letters are those of the uniformised chain, whose steps come at the rate " +
          tree_of(analysis.parameters().simplified(analysis.clock())).phrase() + "."};
}

void warn_of_estimates(Diagnostics& diagnostics, const Results& results) {
  std::vector<std::string> names;
  for_each<Quantity>(results, [&](const Quantity& quantity) {
    bool is_proven = true;
    const auto check = [&](const std::string& /*path*/, const Scalar& value) {
      // A ball around 0 has no relative bound.
      if (const auto* ball = std::get_if<Ball>(&value))
        is_proven &= ball->is_proven() && (!results.has_one_error || ball->is_zero() || ball->sign() != 0);
    };
    for (const Scalar& value : quantity.values) check("", value);
    if (quantity.answer) quantity.answer->for_each(check);
    if (!is_proven) names.push_back('`' + quantity.name + '`');
  });
  if (names.empty()) return;
  diagnostics.add(
      warning("estimate", results.origin,
              "mkc has only an estimate, with no bound on the error, of " + excerpt(joined(names, ", "))));
}

void index_by_states(Quantity& quantity, Analysis& analysis, std::vector<Vertex> states) {
  quantity.index = Quantity::Index::State;
  quantity.label_at = [&analysis, states = std::move(states)](std::size_t i) {
    return analysis.typeset_label(states[i]);
  };
}

Section facts_of(const ClosedClass& closed) {
  Section section;
  section.add(Fact{"size", std::uint64_t{closed.states.size()}});
  section.add(Fact{"period", std::uint64_t{closed.period}});
  return section;
}

void add_derived_letters(Section& section, const Legend& legend) {
  Listing listing{"The letters derived from the diagram:", legend.derived_letters()};
  if (!listing.rows.empty()) section.add(std::move(listing));
}

std::vector<std::string> meaning_of_tau(Analysis& analysis) {
  std::vector<std::string> sentences{
      "Tau is the first time that the product of the letters drawn is in K(S), the minimal ideal.",
      "By then the chain has forgotten its start. Tau is not the time to hit a state."};
  if (!analysis.has_derived_letters()) return sentences;
  sentences.push_back(fmt::format(
      "Tau depends on the {} derived from the diagram. Other letters with the same matrix give other values.",
      counted(analysis.alphabet().size(), "letter")));
  if (!analysis.is_numeric())
    sentences.emplace_back(
        "With numbers, mkc derives other letters, so its tau may then differ from these formulas.");
  return sentences;
}

}  // namespace mkc
