#include "compiler/model/build_model.h"

#include <fmt/core.h>

#include <map>

#include "compiler/model/elaborate.h"
#include "compiler/model/positivity.h"
#include "compiler/model/probabilities.h"
#include "compiler/model/state_space.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

void check_defines(const Names& names, const std::vector<Binding>& defines) {
  for (const Binding& define : defines) {
    const Symbol* symbol = names.find(define.name);
    if (symbol != nullptr && symbol->role == Role::Constant) continue;
    const std::vector<std::string> constants = names.with_role(Role::Constant);
    const std::string listing = constants.empty() ? "this file has no constants"
                                                  : "the constants are " + excerpt(joined(constants, ", "));
    throw UsageError(fmt::format("-D names `{}`, which is not a constant", excerpt(define.name)),
                     listing + "; a parameter is set with --at");
  }
}

void forbid(Declarations& declared, Keyword keyword, Keyword rival) {
  if (!declared.first(keyword) || !declared.first(rival)) return;
  fail("mixed-chain", std::max(*declared.first(keyword), *declared.first(rival)),
       fmt::format("`{}` and `{}` cannot stand in one file", spelling(keyword), spelling(rival)),
       "a chain has generators and relations, or generators and their actions on states, or transitions");
}

void classify(Declarations& declared, Model& model) {
  for (const Keyword keyword :
       {Keyword::Generators, Keyword::Relations, Keyword::Probability, Keyword::Weight}) {
    forbid(declared, keyword, Keyword::Transitions);
  }
  for (const Keyword keyword : {Keyword::Action, Keyword::States, Keyword::Start}) {
    forbid(declared, Keyword::Relations, keyword);
  }
  if (declared.generators.empty() && declared.transitions.empty()) {
    fail("no-chain",
         declared.first(Keyword::Generators).value_or(declared.first(Keyword::Transitions).value_or(Range{})),
         "this file declares no chain", "it needs at least one generator or one transition");
  }
  if (declared.first(Keyword::States) && declared.states.empty()) {
    fail("no-states", *declared.first(Keyword::States), "the set of states is empty",
         "`a..b` is empty when b < a");
  }
  const bool has_states =
      declared.first(Keyword::Action) || declared.first(Keyword::States) || declared.start;
  model.kind = declared.generators.empty() ? ChainKind::Diagram
               : has_states                ? ChainKind::Acting
                                           : ChainKind::Presented;
  model.origin = *declared.first(model.kind == ChainKind::Diagram     ? Keyword::Transitions
                                 : declared.first(Keyword::Relations) ? Keyword::Relations
                                                                      : Keyword::Generators);
}

void check_actions(const Declarations& declared, Diagnostics& diagnostics) {
  for (const WrittenGenerator& generator : declared.generators) {
    if (generator.action) continue;
    diagnostics.add(error("missing-action", generator.range,
                          fmt::format("`{}` has no action", generator.name),
                          fmt::format("write `action {}: s -> ...;`", generator.name)));
  }
}

/// Gives the formal inverses and the zero letters of their own, and the relations that define them.
void present(const Declarations& declared, std::vector<Letter> letters, Model& model) {
  using Kind = WordLetter::Kind;
  std::vector<std::string>& names = model.presentation_letters;
  for (const WrittenGenerator& generator : declared.generators) names.push_back(generator.name);
  Presentation& presentation = model.presentation;
  std::map<Letter, Letter> inverses;
  const auto add_letter = [&](std::string name) {
    names.push_back(std::move(name));
    return static_cast<Letter>(names.size() - 1);
  };
  const auto translated = [&](const WrittenWord& written) {
    Word word;
    for (const auto& [kind, generator] : written) {
      if (kind == Kind::Zero && !presentation.zero) presentation.zero = add_letter("0");
      if (kind == Kind::Inverse && !inverses.contains(generator))
        inverses[generator] = add_letter(names[generator] + "^-1");
      word.push_back(kind == Kind::Generator ? generator
                     : kind == Kind::Zero    ? *presentation.zero
                                             : inverses[generator]);
    }
    return word;
  };
  for (const auto& [left, right] : declared.relations)
    presentation.relations.push_back({translated(left), translated(right)});
  model.written_relations = presentation.relations.size();
  presentation.letters = static_cast<Letter>(names.size());
  presentation.generators = std::move(letters);
  for (const auto& [generator, inverse] : inverses) {
    presentation.relations.push_back({{generator, inverse}, {}});
    presentation.relations.push_back({{inverse, generator}, {}});
  }
  for (Letter letter = 0; presentation.zero && letter < presentation.letters; ++letter) {
    const Letter zero = *presentation.zero;
    presentation.relations.push_back({{letter, zero}, {zero}});
    if (letter != zero) presentation.relations.push_back({{zero, letter}, {zero}});
  }
}

void assemble(Declarations& declared, const Overrides& overrides, Model& model, Budget& budget,
              Diagnostics& diagnostics) {
  classify(declared, model);
  if (model.kind == ChainKind::Acting) check_actions(declared, diagnostics);
  default_probabilities(declared, diagnostics);
  if (diagnostics.has_failed()) return;
  const std::vector<RationalFunction> point =
      bind_parameters(declared.formulas.parameters(), overrides.parameters, model, budget);
  if (model.kind == ChainKind::Diagram) return collect_diagram(declared, point, model, budget, diagnostics);
  std::vector<Letter> letters = settle_probabilities(declared, point, model, budget);
  if (model.kind == ChainKind::Acting) return explore_action(declared, letters, model, budget, diagnostics);
  present(declared, std::move(letters), model);
}

}  // namespace

std::optional<Model> build_model(const Source& source, const Ast& ast, const Overrides& overrides,
                                 Budget& budget, Diagnostics& diagnostics) {
  Declarations declared(source, budget);
  elaborate(ast, overrides.constants, declared, budget, diagnostics);
  if (diagnostics.has_failed()) return {};
  check_defines(declared.names, overrides.constants);
  Model model;
  try {
    assemble(declared, overrides, model, budget, diagnostics);
    if (!diagnostics.has_failed()) check_positivity(model);
  } catch (const InputError& failure) {
    diagnostics.add(failure.diagnostic);
  } catch (const LimitReached& limit) {
    diagnostics.add(limit_reached(limit, model.origin));
  }
  if (diagnostics.has_failed()) return {};
  return model;
}

}  // namespace mkc
