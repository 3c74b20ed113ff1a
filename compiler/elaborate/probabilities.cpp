#include "compiler/elaborate/declarations.h"

#include <fmt/format.h>

#include <algorithm>
#include <functional>
#include <map>
#include <set>

#include "compiler/elaborate/elaborate.h"
#include "runtime/algebra/calculus.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc {
namespace {

/// Whether each is a non-negative number or a positive multiple of one parameter, and some are the latter.
bool is_assumable(std::span<const RationalFunction> probabilities) {
  const auto fits = [](const RationalFunction& p) {
    if (p.is_number()) return p.coefficient().sign() >= 0;
    return p.coefficient().sign() > 0 && !p.cofactor() && p.powers().size() == 1 &&
           p.powers()[0].exponent == 1 && p.field()->is_variable(p.powers()[0].factor);
  };
  return std::all_of(probabilities.begin(), probabilities.end(), fits) &&
         !std::all_of(probabilities.begin(), probabilities.end(), std::mem_fn(&RationalFunction::is_number));
}

/// The terms of a sum of multiples of parameters and a number, as the user would write them.
std::vector<RationalFunction> terms_of(const Rational& constant, const RationalFunction& linear) {
  const Rational& scale = linear.coefficient();
  const Polynomial polynomial = to_polynomial(linear / scale, linear.field());
  std::vector<RationalFunction> terms;
  for (const Term& term : polynomial.terms()) {
    const auto variable = std::find(term.exponents.begin(), term.exponents.end(), 1) - term.exponents.begin();
    terms.push_back(scale * term.coefficient * RationalFunction::variable(linear.field(), variable));
  }
  if (!constant.is_zero()) terms.emplace_back(constant);
  return terms;
}

/// Gives `variable` a value, which may be a formula in the others. This replaces the field.
void infer(FactorId variable, const RationalFunction& value, Program& program, Budget& budget) {
  Parameters& parameters = program.parameters;
  std::vector<std::string> others = parameters.names();
  parameters.fixed.emplace_back(others[variable], value);
  others.erase(others.begin() + variable);
  parameters.field = std::make_shared<FunctionField>(std::move(others), budget);
  std::vector<RationalFunction> images = variables_of(parameters.field);
  images.insert(images.begin() + variable, 0);
  images[variable] = composed(value, images);
  try {
    for (auto& [name, fixed] : parameters.fixed) fixed = composed(fixed, images);
    for (RationalFunction& coordinate : program.point) coordinate = composed(coordinate, images);
  } catch (const DivisionByZero&) {
    throw UsageError(fmt::format("a value in --at divides by zero at {} = {}, which the sum implies",
                                 parameters.fixed.back().first, to_string(images[variable])));
  }
}

/// Makes `values`, which are assumable, sum to 1: by inferring their one parameter, or by dividing by their
/// sum.
void assume_sum(std::vector<RationalFunction>& values, Program& program, Range place, Budget& budget) {
  Rational constant;
  std::vector<RationalFunction> open;
  for (const RationalFunction& value : values) {
    if (value.is_number()) {
      constant += value.coefficient();
    } else {
      open.push_back(value);
    }
  }
  const RationalFunction linear = sum(open);
  const Rational rest = 1 - constant;
  const FactorId factor = linear.powers()[0].factor;
  const bool is_inferred = program.parameters.field->is_variable(factor);
  if (rest.sign() < 0 || (rest.is_zero() && !is_inferred)) {
    fail("probability-sum", place,
         fmt::format("the probabilities sum to {}{}, which is more than 1",
                     excerpt(spell_sum(terms_of(constant, linear))), program.parameters.where_fixed()),
         rest.is_zero() ? fmt::format("to drop {}, give its parameter the value 0",
                                      program.has_generators() ? "a generator" : "an edge")
                        : "");
  }
  const RationalFunction scale = rest / linear;
  for (RationalFunction& value : values) {
    if (!value.is_number()) value = value * scale;
  }
  // Where --at has left just one parameter, its value says all that the equation would.
  if (!is_inferred || program.parameters.fixed.empty())
    program.parameters.assumed = {is_inferred ? 1 : linear / rest, terms_of(constant, linear)};
  if (!is_inferred) program.parameters.total_weight = linear;
  if (is_inferred) infer(factor, rest / linear.coefficient(), program, budget);
}

/// Evaluates the probabilities or weights of the generators, and checks their signs and their sum.
class AlphabetBuilder {
 public:
  AlphabetBuilder(Declarations& declarations, Program& program, Budget& budget)
      : declared_(declarations), program_(program), budget_(budget) {
    for (const WrittenGenerator& generator : declared_.generators)
      written_.push_back(generator.probability->value);
    const std::optional<Range>& statement = declared_.first(declared_.chance_keyword());
    place_ = statement.value_or(*declared_.first(Keyword::Generators));
  }

  std::vector<Letter> run() {
    values_ = declared_.formulas.evaluate(written_, program_.point);
    const std::string_view noun = spelling(declared_.chance_keyword());
    check_signs(noun);
    const RationalFunction total = sum(values_);
    if (is_weighted()) {
      if (total.is_zero())
        fail("zero-total", place_,
             fmt::format("the {}s sum to 0{}", noun, program_.parameters.where_fixed()));
      if (program_.time == Time::Continuous) program_.total_rate = total;
      program_.parameters.total_weight = total;
      const RationalFunction inverse = total.inverse();
      for (RationalFunction& value : values_) value = value * inverse;
      check_signs("probability");
    } else if (total != 1) {
      if (!is_assumable(values_) || !is_assumable_as_written()) fail_sum(total);
      assume_sum(values_, program_, place_, budget_);
    }
    return keep_letters();
  }

 private:
  bool is_weighted() { return declared_.chance_keyword() != Keyword::Probability; }

  void check_signs(std::string_view noun) const {
    for (std::size_t i = 0; i < values_.size(); ++i) {
      if (!values_[i].is_number() || values_[i].coefficient().sign() >= 0) continue;
      const WrittenGenerator& generator = declared_.generators[i];
      fail("negative-probability", generator.probability->range,
           fmt::format("the {} of `{}` is {}{}, which is negative", noun, generator.name,
                       excerpt(to_string(values_[i])), program_.parameters.where_fixed()));
    }
  }

  /// --at must not make a sum assumed that is an error without it.
  bool is_assumable_as_written() const {
    if (program_.parameters.fixed.empty()) return true;
    const auto field = std::make_shared<FunctionField>(declared_.formulas.parameters(), budget_);
    return is_assumable(declared_.formulas.evaluate(written_, variables_of(field)));
  }

  [[noreturn]] void fail_sum(const RationalFunction& total) const {
    fail("probability-sum", place_,
         fmt::format("the probabilities sum to {}{}, not to 1", excerpt(to_string(total)),
                     program_.parameters.where_fixed()),
         total.is_number() && !program_.parameters.fixed.empty()
             ? "leave one parameter open, and it is inferred"
             : "write `weight` in place of `probability` to divide by the sum");
  }

  std::vector<std::string> letter_variables() {
    const std::vector<std::string>& parameters = declared_.formulas.parameters();
    std::vector<std::string> own;
    for (const Value& value : written_) {
      const std::optional<std::uint32_t> parameter = declared_.formulas.as_parameter(value);
      own.push_back(parameter && !is_weighted() ? parameters[*parameter] : "");
    }
    const std::set<std::string> distinct(own.begin(), own.end());
    if (distinct.size() == own.size() && !distinct.contains("")) return own;
    std::set<std::string> taken(parameters.begin(), parameters.end());
    for (std::size_t i = 0; i < own.size(); ++i) {
      std::string name = "x_" + declared_.generators[i].name;
      while (name != own[i] && !taken.insert(name).second) name += '_';
      own[i] = name;
    }
    return own;
  }

  std::vector<Letter> keep_letters() {
    const std::vector<std::string> variables = letter_variables();
    Alphabet& alphabet = program_.alphabet;
    alphabet.runs_together = true;
    std::vector<Letter> kept;
    for (Letter i = 0; i < values_.size(); ++i) {
      alphabet.runs_together &= code_points(declared_.generators[i].name) == 1;
      if (values_[i].is_zero()) continue;
      kept.push_back(i);
      alphabet.names.push_back(declared_.generators[i].name);
      alphabet.probabilities.push_back(values_[i]);
      alphabet.variables.push_back(variables[i]);
    }
    return kept;
  }

  Declarations& declared_;
  Program& program_;
  Budget& budget_;
  Range place_;
  std::vector<Value> written_;
  std::vector<RationalFunction> values_;
};

}  // namespace

void default_probabilities(Declarations& declarations, Diagnostics& diagnostics) {
  const std::optional<Range>& probability = declarations.first(Keyword::Probability);
  const std::optional<Range>& weight = declarations.first(Keyword::Weight);
  if (probability && weight) {
    fail("mixed-weights", std::max(*probability, *weight), "`probability` and `weight` cannot be mixed",
         "weights are divided by their total; use one keyword for all generators");
  }
  const std::optional<Range>& rate = declarations.first(Keyword::Rate);
  if (const std::optional<Range> other = probability ? probability : weight; rate && other) {
    fail("mixed-weights", std::max(*rate, *other),
         fmt::format("`rate` and `{}` cannot be mixed", probability ? "probability" : "weight"),
         "a chain moves in discrete or in continuous time");
  }
  for (WrittenGenerator& generator : declarations.generators) {
    if (generator.probability) continue;
    if (probability || weight || rate) {
      diagnostics.add(
          error("missing-probability", generator.range,
                fmt::format("`{}` has no {}", generator.name, spelling(declarations.chance_keyword())),
                "once one generator has one, all must; 0 leaves a generator out of the walk"));
      continue;
    }
    // The user may have declared the default parameter, or given its name to something else.
    std::string name = "x_" + generator.name;
    const Symbol* symbol = declarations.names.find(name);
    if (symbol == nullptr || symbol->role != Role::Parameter || symbol->range == Range{}) {
      while (declarations.names.find(name) != nullptr) name += '_';
      symbol = &declarations.names.declare(
          {name, Role::Parameter, {}, Value(declarations.formulas.add_parameter(name))});
    }
    generator.probability = {symbol->value, generator.range};
  }
}

std::vector<WrittenSum> sums_of_parameters(const Declarations& declared) {
  std::vector<WrittenSum> sums;
  const auto keep = [&](WrittenSum sum, std::size_t constants = 0) {
    std::set<std::optional<std::uint32_t>> distinct;
    for (const Value& weight : sum.weights) distinct.insert(declared.formulas.as_parameter(weight));
    distinct.erase(std::nullopt);
    if (sum.weights.size() > 1 && !distinct.empty() && distinct.size() + constants == sum.weights.size())
      sums.push_back(std::move(sum));
  };
  const auto constant_in = [](const Code& code) {
    return code.instruction == Instruction::Constant ? code.constant : Value();
  };
  if (declared.formulas.parameters().empty()) return sums;
  for (std::size_t i = 0; declared.network && i < declared.network->groups.size(); ++i) {
    for (const Network::Command& command : declared.network->groups[i]) {
      WrittenSum sum{.places = {command.range}};
      // In PRISM, --const is the usual way to give a parameter its value.
      std::size_t constants = 0;
      for (const Network::Branch& branch : command.branches) {
        sum.weights.push_back(constant_in(branch.weight));
        if (branch.is_named && branch.weight.instruction == Instruction::Constant &&
            sum.weights.back().is_number())
          ++constants;
      }
      keep(std::move(sum), constants);
    }
  }
  for (const TransitionRule& rule : declared.rules) {
    WrittenSum sum;
    for (const TransitionRule::Edge& edge : rule.edges) {
      sum.weights.push_back(edge.probability ? constant_in(*edge.probability) : Value());
      sum.places.push_back(edge.range);
    }
    keep(std::move(sum));
  }
  const auto precedes = [](const Value& a, const Value& b) { return compare(a, b) < 0; };
  std::map<Value, WrittenSum, decltype(precedes)> rows;
  for (std::size_t i = 0; i < declared.transitions.size(); ++i) {
    WrittenSum& row = rows[declared.transitions[i].from.value];
    row.weights.push_back(declared.transition_probabilities[i].value.value_or(Value()));
    row.places.push_back(declared.transitions[i].from.range);
  }
  for (auto& [state, row] : rows) keep(std::move(row));
  return sums;
}

void assume_sums(const Declarations& declared, std::span<const WrittenSum> sums, Program& program,
                 Budget& budget) {
  const auto values_of = [&](const WrittenSum& written) {
    return declared.formulas.evaluate(written.weights, program.point);
  };
  const auto count_open = [&](const WrittenSum& written) {
    const std::vector<RationalFunction> values = values_of(written);
    std::set<FactorId> open;
    if (!is_assumable(values)) return open.size();
    for (const RationalFunction& value : values) {
      if (!value.is_number()) open.insert(value.powers()[0].factor);
    }
    return open.size();
  };
  const auto assume = [&](const WrittenSum& written) {
    std::vector<RationalFunction> values = values_of(written);
    assume_sum(values, program, written.places[0], budget);
  };
  // One value that is inferred may settle another.
  for (auto one = sums.begin(); (one = std::ranges::find(sums, 1U, count_open)) != sums.end();) assume(*one);
  const auto first = std::ranges::find_if(sums, [&](const WrittenSum& own) { return count_open(own) > 1; });
  if (first == sums.end()) return;
  // Answers can be homogeneous in only one sum. Each other is solved for its last parameter of its own.
  for (const WrittenSum& written : sums) {
    const RationalFunction kept = sum(values_of(*first));
    const RationalFunction own = sum(values_of(written));
    for (auto i = static_cast<FactorId>(program.parameters.names().size()); i-- > 0;) {
      if (!mentions(own, i) || mentions(kept, i) || !derivative(own, i).is_number()) continue;
      infer(i, RationalFunction::variable(program.parameters.field, i) + (1 - own) / derivative(own, i),
            program, budget);
      break;
    }
  }
  assume(*first);
  const std::vector<RationalFunction> shares = program.parameters.shares();
  for (RationalFunction& coordinate : program.point) coordinate = composed(coordinate, shares);
}

std::vector<Letter> build_alphabet(Declarations& declarations, Program& program, Budget& budget) {
  return AlphabetBuilder(declarations, program, budget).run();
}

}  // namespace mkc
