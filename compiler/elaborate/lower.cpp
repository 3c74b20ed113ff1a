#include "compiler/elaborate/elaborate.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "compiler/elaborate/bindings.h"
#include "compiler/elaborate/declarations.h"
#include "compiler/elaborate/times.h"
#include "compiler/program/weights.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

void forbid(
    Declarations& declared, Keyword keyword, Keyword rival,
    const char* why =
        "a chain has generators and relations, or generators and their actions on states, or transitions") {
  if (!declared.first(keyword) || !declared.first(rival)) return;
  fail("mixed-chain", std::max(*declared.first(keyword), *declared.first(rival)),
       fmt::format("`{}` and `{}` cannot stand in one file", spelling(keyword), spelling(rival)), why);
}

void classify(Declarations& declared, Program& program) {
  for (const Keyword keyword :
       {Keyword::Generators, Keyword::Relations, Keyword::Probability, Keyword::Weight, Keyword::Rate}) {
    forbid(declared, keyword, Keyword::Transitions);
    forbid(declared, keyword, Keyword::Rates);
  }
  forbid(declared, Keyword::Transitions, Keyword::Rates, "a chain moves in discrete or in continuous time");
  if (declared.first(Keyword::Rates) || declared.first(Keyword::Rate)) program.time = Time::Continuous;
  const Keyword edges = declared.first(Keyword::Rates) ? Keyword::Rates : Keyword::Transitions;
  for (const Keyword keyword : {Keyword::Action, Keyword::States, Keyword::Start}) {
    forbid(declared, Keyword::Relations, keyword);
  }
  if (declared.generators.empty() && declared.transitions.empty() && declared.rules.empty()) {
    fail("no-chain", declared.first(Keyword::Generators).value_or(declared.first(edges).value_or(Range{})),
         "this file declares no chain", "it needs at least one generator or one transition");
  }
  if (declared.first(Keyword::States) && declared.states.empty() && !declared.has_endless_states) {
    fail("no-states", *declared.first(Keyword::States), "the set of states is empty",
         "`a..b` is empty when b < a");
  }
  const bool has_states =
      declared.first(Keyword::Action) || declared.first(Keyword::States) || declared.start;
  if (declared.generators.empty()) {
    program.moves = Diagram();
  } else if (has_states) {
    program.moves = Acting();
  }
  program.origin = *declared.first(declared.generators.empty()          ? edges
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
Presented lower_presentation(const Declarations& declared, std::vector<Letter> generator_of) {
  using Kind = WordLetter::Kind;
  Presented made;
  std::vector<std::string>& names = made.letters;
  for (const WrittenGenerator& generator : declared.generators) names.push_back(generator.name);
  Presentation& presentation = made.presentation;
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
  made.written_relations = presentation.relations.size();
  presentation.letters = static_cast<Letter>(names.size());
  presentation.generators = std::move(generator_of);
  for (const auto& [generator, inverse] : inverses) {
    presentation.relations.push_back({{generator, inverse}, {}});
    presentation.relations.push_back({{inverse, generator}, {}});
  }
  for (Letter letter = 0; presentation.zero && letter < presentation.letters; ++letter) {
    const Letter zero = *presentation.zero;
    presentation.relations.push_back({{letter, zero}, {zero}});
    if (letter != zero) presentation.relations.push_back({{zero, letter}, {zero}});
  }
  return made;
}

Acting lower_actions(Declarations& declared, const Program& program, std::vector<Letter> generator_of) {
  Acting made{.generator_of = std::move(generator_of)};
  bool has_table = false;
  for (const WrittenGenerator& generator : declared.generators) {
    made.actions.push_back(*generator.action);
    has_table |= !generator.action->table.empty();
  }
  if (has_table || program.start || !program.states.empty()) return made;
  fail("no-states", *declared.first(Keyword::Action), "the generators have no states to act on",
       "declare them with `states`, or give a `start` from which they are reached");
}

void refuse_rest(const Declarations& declared) {
  const auto refuse = [](Range range) {
    fail("misplaced-rest", range, "rates have no `rest`, since they need not sum to 1",
         "a state stays as it is until some edge is taken");
  };
  for (const auto& [value, range] : declared.transition_probabilities) {
    if (!value) refuse(range);
  }
  for (const TransitionRule& rule : declared.rules) {
    for (const TransitionRule::Edge& edge : rule.edges) {
      if (!edge.probability) refuse(edge.range);
    }
  }
}

Diagram lower_diagram(Declarations& declared, const Program& program) {
  if (program.time == Time::Continuous) refuse_rest(declared);
  FormulaValues value_of(declared.formulas, program.point);
  Diagram made{.rules = declared.rules};
  made.transitions.reserve(declared.transitions.size());
  for (std::size_t i = 0; i < declared.transitions.size(); ++i) {
    const auto& [value, range] = declared.transition_probabilities[i];
    made.transitions.push_back({declared.transitions[i], std::nullopt, range});
    if (value) made.transitions.back().probability = made.probabilities.intern(value_of(*value));
  }
  if (program.start || !program.states.empty() || !made.transitions.empty()) return made;
  fail("no-states", program.origin, "the rules have no states to run on",
       "declare them with `states`, or give a `start` from which they are reached");
}

/// Whether `states` only gives names to some of the states that the start leads to.
bool only_names_states(const Declarations& declared) {
  return declared.start &&
         std::all_of(declared.states.begin(), declared.states.end(), [&](const Value& state) {
           return state.named_state() != nullptr && compare(state, declared.start->value) != 0;
         });
}

void assemble(Declarations& declared, std::span<const Binding> values, std::span<const WrittenSum> sums,
              Program& program, Budget& budget, Diagnostics& diagnostics) {
  if (declared.network) {
    program.time = declared.network_time;
    program.origin = declared.network_origin;
    program.moves = declared.network;
  } else {
    classify(declared, program);
  }
  if (program.acting() != nullptr) check_actions(declared, diagnostics);
  default_probabilities(declared, diagnostics);
  if (diagnostics.has_failed()) return;
  for (const std::string& name : undeclared_times(declared.questions, declared.names))
    declared.names.declare({name, Role::Parameter, {}, Value(declared.formulas.add_parameter(name))});
  program.point =
      bind_parameters(declared.formulas.parameters(), values, program.parameters, budget, &declared.names);
  if (!sums.empty()) assume_sums(declared, sums, program, budget);
  if (declared.network) return;
  if (!only_names_states(declared)) program.states = declared.states;
  program.has_text_labels = declared.has_text_labels;
  program.start = declared.start;
  if (!program.has_generators()) {
    program.moves = lower_diagram(declared, program);
    return;
  }
  std::vector<Letter> generator_of = build_alphabet(declared, program, budget);
  if (program.is_presented()) {
    program.moves = lower_presentation(declared, std::move(generator_of));
  } else {
    program.moves = lower_actions(declared, program, std::move(generator_of));
  }
  check_domain(program);
}

std::string constants_of(const Names& names) {
  const std::vector<std::string> constants = names.with_role(Role::Constant);
  return constants.empty() ? "this file has no constants"
                           : "the constants are " + excerpt(joined(constants, ", "));
}

}  // namespace

void check_defines(const Declarations& declared, std::span<const Binding> defines,
                   std::span<const Binding> opened) {
  const Names& names = declared.names;
  for (const Binding& define : defines) {
    const std::string& name = define.name;
    const Symbol* symbol = names.find(name);
    if (symbol != nullptr && symbol->role == Role::Constant) continue;
    if (std::ranges::count(opened, name, &Binding::name) > 0) {
      throw UsageError(fmt::format("-D names `{}`, which --param has opened as a parameter", name),
                       fmt::format("leave out `--param {}`", name));
    }
    // These two kinds of parameter are declared later.
    const Symbol* letter = name.starts_with("x_") ? names.find(name.substr(2)) : nullptr;
    const bool is_parameter =
        symbol != nullptr ? symbol->role == Role::Parameter
                          : (letter != nullptr && letter->role == Role::Generator) ||
                                std::ranges::count(undeclared_times(declared.questions, names), name) > 0;
    throw UsageError(fmt::format("-D names `{}`, which is not a constant", excerpt(name)),
                     is_parameter
                         ? "it is a parameter, so write --at in place of -D"
                         : did_you_mean(name, {}, names.with_role(Role::Constant), constants_of(names)).text);
  }
}

void check_opened(const Names& names, std::span<const Binding> opened) {
  for (const Binding& binding : opened) {
    const Symbol* symbol = names.find(binding.name);
    if (symbol != nullptr && symbol->role == Role::Parameter) continue;
    throw UsageError(fmt::format("--param names `{}`, which is not a constant", excerpt(binding.name)),
                     constants_of(names));
  }
}

std::optional<Program> lower(Declarations& declared, std::span<const Binding> values, Budget& budget,
                             Diagnostics& diagnostics, std::span<const WrittenSum> sums) {
  Program program{.environment = declared.environment};
  try {
    assemble(declared, values, sums, program, budget, diagnostics);
  } catch (const InputError& failure) {
    diagnostics.add(failure.diagnostic);
  } catch (const LimitReached& limit) {
    diagnostics.add(limit_reached(limit, program.origin));
  }
  if (diagnostics.has_failed()) return {};
  return program;
}

}  // namespace mkc
