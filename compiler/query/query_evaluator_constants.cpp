// The part of the QueryEvaluator that asks a question under another value of a constant.

#include <fmt/format.h>

#include <algorithm>

#include "compiler/chain/numbering.h"
#include "compiler/program/kept_syntax.h"
#include "compiler/query/query_evaluator.h"

namespace mkc {

struct QueryEvaluator::Variant {
  using Key = std::tuple<ChainInstance*, std::string, std::optional<std::string>>;

  Variant(Key identity, std::shared_ptr<const CompiledChain> compiled, SolverChoice solver)
      : key(std::move(identity)),
        chain(std::move(compiled)),
        instances(*chain, std::get<0>(key)->in_floats()),
        evaluator(*chain, instances, solver) {
    instances.assume_stable(std::get<0>(key)->assumes_stable());
  }

  Key key;
  std::shared_ptr<const CompiledChain> chain;
  InstancePool instances;
  QueryEvaluator evaluator;
};

QueryEvaluator::Variant& QueryEvaluator::variant(const std::string& name,
                                                 const std::optional<std::string>& text) {
  constexpr std::size_t kMostKept = 64;
  constexpr std::uint64_t kMostStatesKept = 1'000'000;
  Variant::Key key(context_.instance, name, text);
  if (const auto known = std::ranges::find(variants_, key, [](const auto& own) { return own->key; });
      known != variants_.end()) {
    std::rotate(known, known + 1, variants_.end());
    return *variants_.back();
  }
  std::uint64_t states = 0;
  for (const auto& kept : variants_) states += kept->instances.states_built();
  for (; variants_.size() >= kMostKept || states > kMostStatesKept; variants_.pop_front())
    states -= variants_.front()->instances.states_built();
  return *variants_.emplace_back(std::make_shared<Variant>(
      std::move(key), compiled_.variant(name, text, context_.instance->values()), solver_));
}

Value QueryEvaluator::adopted(const Value& value, QueryEvaluator& source, Range range) {
  Environment& here = *compiled_.program.environment;
  const Formulas& theirs = source.compiled_.program.environment->formulas;
  const auto named = [&](const std::string& name, Role role) {
    if (const Symbol* symbol = here.names.find(name); symbol != nullptr && symbol->role == role)
      return symbol->value;
    if (const std::optional<Value> state = role == Role::State ? labelled(name) : std::nullopt) return *state;
    fail("unknown-name", range,
         fmt::format("`{}` is a {} under only one of the two values of the constant", name, noun_for(role)));
  };
  std::map<std::uint32_t, Value> copies;
  const auto copy = [&](Formula formula) {
    const Formulas::Entry& entry = theirs[formula];
    std::vector<Value> operands = entry.operands;
    for (Value& operand : operands) {
      if (operand.formula() != nullptr) operand = copies.at(operand.formula()->id);
    }
    using Operation = Formulas::Operation;
    if (entry.operation == Operation::Answer)
      fail("answered-outside", range, "a variable around this holds an answer, which cannot be asked again",
           "write the question itself there, or name it with `query` or `def`");
    copies[formula.id] =
        entry.operation == Operation::Parameter ? named(theirs.parameters()[entry.parameter], Role::Parameter)
        : entry.operation == Operation::Sum     ? Value(here.formulas.sum(operands, entry.range))
        : entry.operation == Operation::Product ? Value(here.formulas.product(operands, entry.range))
        : entry.operation == Operation::Power
            ? Value(here.formulas.power(operands[0], entry.exponent, entry.range))
            : Value(here.formulas.function(entry.function(), operands, entry.range));
  };
  return mapped(value, [&](const Value& part) {
    if (part.named_state() != nullptr) return named(*part.named_state()->name, Role::State);
    if (part.formula() == nullptr) return part;
    theirs.settle_all(
        *part.formula(), [&](Formula own) { return copies.contains(own.id); }, copy);
    return copies.at(part.formula()->id);
  });
}

Value QueryEvaluator::at_constant(const std::string& name, const std::optional<Value>& plain,
                                  const AnswerValue& value, const Code& question) {
  const Code& syntax = question.operands.back();
  const Range range = syntax.range;
  constexpr std::uint64_t kLevelsOfAVariant = 16;
  compiled_.budget.check(Limit::Nesting, depth_ + kLevelsOfAVariant, "each `at` had another inside it");
  std::optional<std::string> text;
  if (plain) plain->write(text.emplace());
  Variant* made = nullptr;
  try {
    made = &variant(name, text);
  } catch (const UsageError& failure) {
    fail("wrong-kind", question.range, fmt::format("`{}` cannot have this value: {}", name, failure.what()));
  }
  QueryEvaluator& other = made->evaluator;
  ChainInstance& outer = *context_.instance;
  ChainInstance& inner = made->instances.first();
  const Interpreter::Consulting consulting(other.interpreter_, &other);
  const Scoped deeper(other.depth_, depth_ + kLevelsOfAVariant);
  const Scoped inside(other.context_, QuestionContext{&inner, kNoVertex, nullptr, context_.is_in_state});
  const auto resolved = [&](const Closure& closure) -> const Code& {
    const Value variables = other.adopted(closure.variables, *this, range);
    return other.interpreter_.function(made->chain->define(*closure.syntax, variables.list()->items)).body;
  };
  for (const Closure& closure : given_closures_[context_.given]) {
    const Argument condition = other.arguments_.capture(resolved(closure));
    other.context_.given = other.given_also(condition, condition.id,
                                            {closure.syntax, other.adopted(closure.variables, *this, range)});
  }
  if (context_.start != kNoVertex) {
    const Value state = outer.state(outer.analysis().chain(), context_.start);
    other.context_.start = inner.find(other.adopted(state, *this, range));
    if (other.context_.start == kNoVertex)
      fail("not-a-state", question.range,
           fmt::format("`{}` is not a state once `{}` has that value", shown(state), name));
  }
  const Code& asked = resolved({syntax.kept, interpreter_.run(syntax)});
  if (asked.state_use != StateUse::None) {
    if (question.state_use == StateUse::None)
      fail("misplaced-state", range, "this needs the current state, but there is none here");
    other.interpreter_.enter(other.adopted(interpreter_.slot(Interpreter::kStateSlot), *this, range));
  }
  const std::uint64_t guesses = other.guesses_;
  const std::vector<std::string>& declared = other.interpreter_.arithmetic().formulas().parameters();
  const Value found =
      plain ? other.interpreter_.run(asked)
            : other.at_parameter(
                  static_cast<std::uint32_t>(std::ranges::find(declared, name) - declared.begin()),
                  by_names(value, outer, inner, range), asked, question.operands[1].range);
  const Value result = brought_back(
      found, other, QuestionContext(other.context_),
      [&](const AnswerValue& answer) { return by_names(answer, inner, outer, range); }, range);
  guesses_ += other.guesses_ - guesses;
  for (Diagnostic& warning : other.take_doubts()) doubt(std::move(warning));
  instances_.note_states(made->instances.states_built());
  return result;
}

Value QueryEvaluator::optimum_over_constant(Question question, const std::string& name, const Code& code) {
  const bool is_greatest = question == Question::Maximum || question == Question::Argmax;
  const Range range = code.operands[0].range;
  const Value& own = compiled_.program.environment->names.find(name)->value;
  if (!own.is_integer())
    fail("not-a-parameter", code.operands[1].range,
         fmt::format("`{}` is a constant, but not an integer, so it has no range to run over", name),
         fmt::format("--param {} opens it as a parameter", name));
  std::array<std::int64_t, 2> ends{};
  for (std::size_t i = 0; i < 2; ++i) {
    const AnswerValue end = evaluated(code.operands[2 + i], "an end of the range");
    const std::optional<std::int64_t> whole =
        end.number() != nullptr ? end.number()->to_int64() : std::nullopt;
    if (!whole)
      fail("wrong-kind", code.operands[2 + i].range, "a constant runs over integers, so this must be one",
           "--param opens a constant as a parameter, which takes all values");
    ends[i] = *whole;
  }
  if (ends[0] > ends[1]) fail("empty-range", code.operands[2].range, "this range is empty");
  compiled_.budget.foresee(1e6 * (static_cast<double>(ends[1]) - static_cast<double>(ends[0])),
                           [] { return std::string("each value of the constant needs a chain of its own"); });
  const auto value_at = [&](std::int64_t k) {
    const Value found = at_constant(name, Value(k), {}, code);
    return Value(interpreter_.arithmetic().number_or_formula({found, range}, "what is optimised"));
  };
  Value best = value_at(ends[0]);
  Value place(ends[0]);
  int open = 0;
  for (std::int64_t k = ends[0]; k++ < ends[1];) {
    const Value next = value_at(k);
    if (question == Question::Argmax || question == Question::Argmin) {
      const Value wins =
          compare(is_greatest ? Operator::Greater : Operator::Less, {next, range}, {best, range});
      constexpr int kMostCases = 8;
      if (wins.truth() == nullptr && ++open > kMostCases)
        throw InputError({Severity::Limit, "unsolved", code.range,
                          fmt::format("which `{}` is best depends on the parameters in too many ways", name),
                          "give them values with --at"});
      const Value here(k);
      place = wins.truth() != nullptr
                  ? (*wins.truth() ? here : place)
                  : logic(Instruction::Conditional,
                          std::array{Operand{wins, range}, Operand{here, range}, Operand{place, range}});
    }
    best = extreme({best, range}, {next, range}, is_greatest);
  }
  return question == Question::Argmax || question == Question::Argmin ? place : best;
}

}  // namespace mkc
