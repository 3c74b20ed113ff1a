#include "compiler/query/pending_questions.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/support/scoped.h"

namespace mkc {
namespace {

std::uint32_t id_of(const std::optional<Argument>& argument) {
  return argument ? argument->id : 0;
}

/// Whether an argument depends on the answer to another question.
bool is_nested(const Request& request) {
  const auto asks = [](const std::optional<Argument>& argument) {
    return argument && (argument->code->asks || argument->holds_answer);
  };
  return asks(request.reward) || asks(request.goal) || asks(request.barred);
}

bool passes_start_on(const Request& request) {
  const auto needs_start = [](const std::optional<Argument>& argument) {
    return argument && argument->code->needs_start;
  };
  return needs_start(request.reward) || needs_start(request.goal) || needs_start(request.barred);
}

/// The first question that has the same kind of system.
Question system_of(Question question) {
  return question <= Question::Law      ? Question::Prob
         : question == Question::Total  ? Question::Time
         : question == Question::During ? Question::After
                                        : question;
}

[[noreturn]] void fail_law(Range range) {
  fail("wrong-kind", range, "this must be a number, but it is a law",
       "`prob(X == v)` is one value of `law(X)`");
}

}  // namespace

Value PendingQuestions::add(ValueOrLaw known) {
  atoms_.push_back({.outcome = std::move(known)});
  return Value(environment_.formulas.answer(static_cast<std::uint32_t>(atoms_.size() - 1)));
}

const AnswerValue* PendingQuestions::amount_of(const Request& request) {
  const AnswerValue& amount = request.amount;
  const std::pair key(request.context.instance, amount.ball ? amount.ball->hash() : amount.value.hash());
  for (auto [known, end] = amounts_.equal_range(key); known != end; ++known) {
    if (known->second.value == amount.value && known->second.ball == amount.ball) return &known->second;
  }
  return &amounts_.emplace(key, amount)->second;
}

Value PendingQuestions::add(Request request) {
  ChainInstance* const instance = request.context.instance;
  const Vertex start = request.context.start;
  const SystemKey system(instance, request.context.given, system_of(request.question), id_of(request.goal),
                         id_of(request.barred));
  Family& family = families_[{system, request.question, request.is_law, id_of(request.reward),
                              amount_of(request), passes_start_on(request) ? start : kNoVertex}];
  // The inner questions of a nested one are solved first, and may have the same system.
  family.waiting = is_nested(request) ? &family.waiting_alone : &waiting_[system];
  if (request.is_long_run() || is_nested(request)) needs_whole_.insert(instance);

  const auto [entry, is_new] = family.atoms.try_emplace(start, atoms_.size());
  if (is_new) {
    // A request is kept, so its steps stand for its memory.
    compiled_.budget.spend(Limit::Steps, 700, "questions kept coming");
    family.waiting->push_back(entry->second);
    atoms_.push_back({std::move(request), &family});
  }
  return Value(environment_.formulas.answer(entry->second));
}

void PendingQuestions::solve_together(std::span<const std::uint32_t> atoms, bool takes_all_starts) {
  const QuestionContext wanted = atoms_[atoms[0]].request->context;
  Batch batch{.may_stop_early = !needs_whole_.contains(wanted.instance) || wanted.instance->has_failed(),
              .solver = solver_,
              .context = context_,
              .interpreter = environment_.interpreter,
              .budget = compiled_.budget,
              .timings = compiled_.timings,
              .value_of = [this](Operand operand) { return value_of(operand); }};
  std::vector<Family*> families;
  std::set<Family*> seen;
  std::set<Vertex> starts;
  for (const std::uint32_t number : atoms) {
    const Atom& atom = atoms_[number];
    if (atom.family->outcomes.contains(atom.request->context.start)) continue;
    starts.insert(atom.request->context.start);
    if (!seen.insert(atom.family).second) continue;
    families.push_back(atom.family);
    batch.questions.push_back(&*atom.request);
  }
  for (Vertex state = 0; takes_all_starts && state < wanted.instance->analysis().chain().size(); ++state)
    starts.insert(state);
  batch.starts.assign(starts.begin(), starts.end());
  compiled_.budget.spend(Limit::Steps, 100 * starts.size() * families.size(),
                         "questions were being asked from many starts");

  const Interpreter::Aside aside(environment_.interpreter);
  const Scoped inside(context_, QuestionContext{wanted.instance, wanted.start, wanted.given, true});
  const std::uint64_t guesses = guesses_;
  // A solve may need those of its inner questions, and a `def` that calls itself can nest them without end.
  constexpr std::uint32_t kLevelsOfASolve = 4;
  const Interpreter::Deeper deeper(environment_.interpreter, kLevelsOfASolve, batch.questions[0]->range,
                                   "questions within questions kept coming");
  Table<ValueOrLaw> table;
  try {
    table = solve(batch);
  } catch (const std::exception&) {
    has_shared_failure_ = families.size() > 1 || (!batch.may_stop_early && wanted.instance->has_failed());
    throw;
  }
  for (std::size_t j = 0; j < families.size(); ++j) {
    for (std::size_t i = 0; i < table.size(); ++i) {
      for (AnswerValue& value : table[i][j].values) value.is_guessed |= guesses_ > guesses;
      families[j]->outcomes.try_emplace(batch.starts[i], std::move(table[i][j]));
    }
  }
}

const ValueOrLaw& PendingQuestions::outcome_of(std::uint32_t atom) {
  if (atoms_[atom].outcome) return *atoms_[atom].outcome;
  const Request& request = *atoms_[atom].request;
  Family& family = *atoms_[atom].family;
  const auto found = [&]() -> const ValueOrLaw& {
    const ValueOrLaw& outcome = family.outcomes.at(request.context.start);
    if (!outcome.note.empty()) note(outcome.note);
    return outcome;
  };
  if (family.outcomes.contains(request.context.start)) return found();

  std::vector<std::uint32_t> atoms = std::exchange(*family.waiting, {});
  std::erase(atoms, atom);
  atoms.insert(atoms.begin(), atom);
  // Comparisons need their answers one by one. From the third start on, all the others are likely to follow.
  const bool takes_all_starts = ++family.solves > 2 && family.may_take_all_starts &&
                                !request.context.instance->has_failed() &&
                                request.context.start != kNoVertex && !passes_start_on(request);
  try {
    solve_together(atoms, takes_all_starts);
  } catch (const InputError& failure) {
    // The fault may be that of another question, which will fail in its own turn, or of a start that nobody
    // asks for.
    if ((atoms.size() == 1 && !takes_all_starts) || failure.diagnostic.severity != Severity::Error) throw;
    if (takes_all_starts) family.may_take_all_starts = false;
    solve_together({&atom, 1}, false);
  }
  return found();
}

void PendingQuestions::note(std::string clause) {
  if (std::ranges::count(notes_, clause) == 0) notes_.push_back(std::move(clause));
}

bool PendingQuestions::has_answer(const Value& value) const {
  return value.formula() != nullptr && environment_.formulas[*value.formula()].has_answer;
}

ValueOrLaw PendingQuestions::outcome(Operand operand) {
  const Formula* formula = operand.value.formula();
  if (formula == nullptr || environment_.formulas[*formula].operation != Formulas::Operation::Answer)
    return {{value_of(operand)}};
  const ValueOrLaw& found = outcome_of(static_cast<std::uint32_t>(environment_.formulas[*formula].exponent));
  if (std::ranges::any_of(found.values, &AnswerValue::is_guessed)) ++guesses_;
  return found;
}

AnswerValue PendingQuestions::value_of(Operand operand) {
  const Formulas& formulas = environment_.formulas;
  std::unordered_map<std::uint32_t, AnswerValue>& values = values_[context_.instance];
  const auto known = [&](const Value& value) {
    return has_answer(value) ? values.at(value.formula()->id)
                             : AnswerValue{context_.instance->value_of(value)};
  };
  const auto is_settled = [&](Formula formula) {
    return !formulas[formula].has_answer || values.contains(formula.id);
  };
  const auto settle = [&](Formula formula) {
    if (formulas[formula].operation == Formulas::Operation::Answer) {
      const auto atom = static_cast<std::uint32_t>(formulas[formula].exponent);
      const ValueOrLaw& found = outcome_of(atom);
      if (found.labels) fail_law(atoms_[atom].request ? atoms_[atom].request->range : operand.range);
      values[formula.id] = found.values[0];
      return;
    }
    if (formulas[formula].has_counter) throw Irregular(operand.range, kCounterInQuestion);
    if (const int sign = formulas.infinite(Value(formula)); sign != 0) {
      values[formula.id] = AnswerValue::infinity(sign);
      return;
    }
    std::vector<AnswerValue> operands;
    for (const Value& value : formulas[formula].operands) operands.push_back(known(value));
    // Finding the domain may add formulas, and so move this one.
    values[formula.id] = combine(formulas, Formulas::Entry(formulas[formula]), operands,
                                 [&]() -> const Domain& { return context_.instance->domain(); });
  };
  // Solving overwrites the slot that the operand may live in.
  const Value value = operand.value;
  if (has_answer(value)) formulas.settle_all(*value.formula(), is_settled, settle);
  AnswerValue found = known(value);
  if (found.is_guessed) ++guesses_;
  return found;
}

}  // namespace mkc
