#include "compiler/query/agenda.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/query/batch.h"
#include "runtime/support/scoped.h"

namespace mkc {
namespace {

std::string signature_of(const std::optional<Closure>& closure) {
  return closure ? closure->signature : "-";
}

/// Whether an argument depends on the answer to another question.
bool is_nested(const Request& request) {
  const auto asks = [](const std::optional<Closure>& closure) {
    return closure && (closure->code->asks || closure->holds_answer);
  };
  return asks(request.reward) || asks(request.goal) || asks(request.barred);
}

bool passes_start_on(const Request& request) {
  const auto needs_start = [](const std::optional<Closure>& closure) {
    return closure && closure->code->needs_start;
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

Value Agenda::add(Outcome known) {
  atoms_.push_back({std::nullopt, std::move(known)});
  return Value(environment_.formulas.answer(static_cast<std::uint32_t>(atoms_.size() - 1)));
}

Value Agenda::add(Request request) {
  const auto [setting, start, is_in_state] = request.context;
  request.system = fmt::format("{} {} {} {}", numbers_.try_emplace(setting, numbers_.size()).first->second,
                               static_cast<int>(system_of(request.question)), signature_of(request.goal),
                               signature_of(request.barred));
  request.key = fmt::format("{} {} {} {}", request.system, static_cast<int>(request.question),
                            signature_of(request.reward), request.amount.to_string());
  // The inner questions are solved first, and may be asked from the same start.
  if (is_nested(request))
    request.system = request.key += fmt::format(" {}", passes_start_on(request) ? start : kNoVertex);
  if (request.is_long_run() || request.question == Question::Jump || is_nested(request))
    needs_whole_.insert(setting);
  const auto [entry, is_new] = families_[request.key].atoms.try_emplace(start, atoms_.size());
  if (is_new) {
    // A request is kept, so its steps stand for its memory.
    subject_.budget.spend(Limit::Steps, 500 + 2 * request.key.size(), "questions kept coming");
    waiting_[request.system].push_back(entry->second);
    atoms_.push_back({std::move(request)});
  }
  return Value(environment_.formulas.answer(entry->second));
}

void Agenda::solve_system(const Request& wanted, std::span<const std::uint32_t> atoms) {
  Interpreter& interpreter = environment_.interpreter;
  Setting& setting = *wanted.context.setting;
  Batch batch{{},
              {},
              !needs_whole_.contains(&setting),
              tolerance_,
              interpreter,
              subject_.budget,
              subject_.timings,
              [this](Operand operand) { return estimate(operand); }};
  std::set<std::string_view> keys;
  std::set<Vertex> starts;
  for (const std::uint32_t atom : atoms) {
    const Request& request = *atoms_[atom].request;
    if (families_[request.key].outcomes.contains(request.context.start)) continue;
    if (keys.insert(request.key).second) batch.questions.push_back(&request);
    starts.insert(request.context.start);
  }
  // Comparisons need their answers one by one. From the third start on, all the others are likely to follow.
  if (++families_[wanted.key].solves > 2 && wanted.context.start != kNoVertex && !passes_start_on(wanted)) {
    for (Vertex state = 0; state < setting.analysis().chain().size(); ++state) starts.insert(state);
  }
  batch.starts.assign(starts.begin(), starts.end());
  subject_.budget.spend(Limit::Steps, 100 * starts.size() * keys.size(),
                        "questions were being asked from many starts");
  const Interpreter::Aside aside(interpreter);
  const Scoped inside(context_, Context{&setting, wanted.context.start, true});
  Table<Outcome> table = solve(batch);
  for (std::size_t j = 0; j < batch.questions.size(); ++j) {
    Family& family = families_[batch.questions[j]->key];
    for (std::size_t i = 0; i < table.size(); ++i)
      family.outcomes.try_emplace(batch.starts[i], std::move(table[i][j]));
  }
}

const Outcome& Agenda::outcome_of(std::uint32_t atom) {
  if (atoms_[atom].outcome) return *atoms_[atom].outcome;
  const Request& request = *atoms_[atom].request;
  const Family& family = families_[request.key];
  if (!family.outcomes.contains(request.context.start)) {
    std::vector<std::uint32_t> atoms = std::exchange(waiting_[request.system], {});
    std::erase(atoms, atom);
    atoms.insert(atoms.begin(), atom);
    try {
      solve_system(request, atoms);
    } catch (const InputError& failure) {
      // The fault may be that of another question, which will then fail in its own turn.
      if (atoms.size() == 1 || failure.diagnostic.severity != Severity::Error) throw;
      solve_system(request, {&atom, 1});
    }
  }
  return family.outcomes.at(request.context.start);
}

bool Agenda::has_answer(const Value& value) const {
  return value.formula() != nullptr && environment_.formulas[*value.formula()].has_answer;
}

Outcome Agenda::outcome(Operand operand) {
  const Formula* formula = operand.value.formula();
  if (formula == nullptr || environment_.formulas[*formula].operation != Formulas::Operation::Answer)
    return {{estimate(operand)}};
  return outcome_of(static_cast<std::uint32_t>(environment_.formulas[*formula].exponent));
}

Estimate Agenda::estimate(Operand operand) {
  const Formulas& formulas = environment_.formulas;
  const auto known = [&](const Value& value) {
    return has_answer(value) ? estimates_.at(value.formula()->id)
                             : Estimate{context_.setting->value_of(value)};
  };
  const auto is_settled = [&](Formula formula) {
    return !formulas[formula].has_answer || estimates_.contains(formula.id);
  };
  const auto settle = [&](Formula formula) {
    if (formulas[formula].operation == Formulas::Operation::Answer) {
      const auto atom = static_cast<std::uint32_t>(formulas[formula].exponent);
      const Outcome& found = outcome_of(atom);
      if (found.labels) fail_law(atoms_[atom].request ? atoms_[atom].request->range : operand.range);
      estimates_[formula.id] = found.values[0];
      return;
    }
    std::vector<Estimate> operands;
    for (const Value& value : formulas[formula].operands) operands.push_back(known(value));
    estimates_[formula.id] =
        combine(formulas, formulas[formula], operands,
                [&](const RationalFunction& factor) { return context_.setting->domain().sign(factor); });
  };
  // Solving overwrites the slot that the operand may live in.
  const Value value = operand.value;
  if (has_answer(value)) formulas.settle_all(*value.formula(), is_settled, settle);
  return known(value);
}

}  // namespace mkc
