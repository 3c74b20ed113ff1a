#include "compiler/elaborate/slips.h"

#include <fmt/format.h>

#include <algorithm>
#include <set>

#include "compiler/program/questions.h"

namespace mkc {
namespace {

class SlipFinder {
 public:
  SlipFinder(const Interpreter& interpreter, Diagnostics& diagnostics)
      : interpreter_(interpreter), diagnostics_(diagnostics) {}

  void visit(const Code& code) {
    if (!code.asks) return;
    if (code.instruction == Instruction::Call && seen_.insert(code.index).second)
      visit(interpreter_.function(code.index).body);
    for (const Code& operand : code.operands) visit(operand);
    for (const Question outer :
         {Question::Mean, Question::Prob, Question::Law, Question::Each, Question::Jump}) {
      if (is_question(code, outer)) check(outer, code.operands[0]);
    }
  }

 private:
  /// A question in `code` that is answered from the start, or null.
  const Code* from_start(const Code& code) const {
    // Queries may use one another without bound, so this is a loop.
    for (const Code* next = &code; next->needs_start;) {
      if (next->instruction == Instruction::Question && static_cast<Question>(next->index) < Question::From)
        return next;
      if (const auto inner = std::ranges::find_if(next->operands, &Code::needs_start);
          inner != next->operands.end()) {
        next = &*inner;
      } else if (next->instruction == Instruction::Call || next->instruction == Instruction::Query) {
        next = &interpreter_.function(next->index).body;
      } else {
        break;
      }
    }
    return nullptr;
  }

  void check(Question outer, const Code& argument) {
    if (argument.state_use != StateUse::None ||
        (outer == Question::Jump && is_question(argument, Question::Law)))
      return;
    const Code* inner = from_start(argument);
    if (inner == nullptr) return;
    const std::string_view name = kQuestions[inner->index].name;
    std::string hint = fmt::format("`from(state, {}(...))` asks it from the current state", name);
    if (is_question(*inner, Question::Time) && outer == Question::Mean)
      hint = "`time(C)` is a mean already, and `time(C, 2)` is the mean of the square; " + hint;
    if (is_question(*inner, Question::Time) && (outer == Question::Prob || outer == Question::Law))
      hint = "`time(C)` is a mean, and `within(t, C)` is the chance that the time is at most t; " + hint;
    diagnostics_.add(
        warning("ignores-state", argument.range,
                fmt::format("`{}` ignores the current state, so `{}` sees the same value in every state",
                            name, describe(outer).name),
                hint));
  }

  const Interpreter& interpreter_;
  Diagnostics& diagnostics_;
  std::set<std::uint32_t> seen_;
};

}  // namespace

void warn_of_slips(FunctionId query, const Interpreter& interpreter, Diagnostics& diagnostics) {
  SlipFinder(interpreter, diagnostics).visit(interpreter.function(query).body);
}

}  // namespace mkc
