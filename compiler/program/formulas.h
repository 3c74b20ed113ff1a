#pragma once

#include <cstdint>
#include <deque>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "compiler/program/value.h"
#include "compiler/syntax/source.h"
#include "runtime/expression/closed_form.h"
#include "runtime/support/hash.h"

namespace mkc {

/// Expressions in the parameters, kept unevaluated. A parameter may be declared after a formula is made, and
/// may get a value from --at, so the field that they lie in is only known at the end.
///
/// An expression that a loop meets again with the same operands is one formula, and is evaluated once.
class Formulas {
 public:
  enum class Operation : std::uint8_t { Parameter, Answer, Infinity, Counter, Sum, Product, Power, Function };
  struct Entry {
    std::uint64_t hash() const;
    bool is_like(const Entry& other) const;
    Kernel::Head function() const { return static_cast<Kernel::Head>(exponent); }

    Operation operation;
    std::vector<Value> operands;
    Range range;
    std::int64_t exponent = 0;    ///< Or the number of an Answer or a Counter, a sign, or the Function.
    std::uint32_t parameter = 0;  ///< One that it mentions, unless it has an answer.
    bool has_answer = false;      ///< Or any other part that only the Oracle can evaluate.
    bool has_question = false;    ///< An Answer.
    bool has_counter = false;
    std::uint8_t uses = 0;  ///< As an operand, counted up to 2.
    /// The first entry of which this is the newest operand. That is in no index, so a long recurrence needs
    /// none.
    std::uint32_t first_user = IndexTable::kAbsent;
  };

  explicit Formulas(Budget& budget) : budget_(budget) {}

  Budget& budget() const { return budget_; }

  Formula add_parameter(std::string name);
  const std::vector<std::string>& parameters() const { return parameters_; }
  /// Whether some code that has been resolved uses the parameter as a time.
  bool is_time(std::uint32_t parameter) const {
    return times_.contains(parameter) ||
           (likely_times_.contains(parameter) && !of_chain_.contains(parameter));
  }
  /// Notes the t in a*t + b, where a and b are numbers that are not negative.
  void note_time(const Value& value);
  /// Notes a parameter that stands where a printed formula has its time, as in `r^t`. It is one unless the
  /// chain has it.
  void note_likely_time(const Value& value) {
    if (const std::optional<std::uint32_t> parameter = as_parameter(value)) likely_times_.insert(*parameter);
  }
  void note_use_in_chain(const Value& value) {
    if (const std::optional<std::uint32_t> parameter = as_parameter(value)) of_chain_.insert(*parameter);
  }

  /// The arguments of functions that are passed on as times.
  std::set<std::uint32_t> slots_of_times;
  // Which questions have a time that is no number: `tail`, which always counts steps, and the others.
  bool has_open_tail = false;
  bool has_open_time = false;

  Formula answer(std::uint32_t number);
  /// The value of a constant that is `inf`, or its negative.
  Formula infinity(int sign);
  /// A new symbol, for rules that are run on many states at once.
  Formula counter();
  /// The sign of an `infinity`, and 0 for any other value.
  int infinite(const Value& value) const;
  bool has_counter(const Value& value) const;

  // Operands are numbers or formulas.
  Formula sum(std::vector<Value> terms, Range range);
  Formula product(std::vector<Value> factors, Range range);
  Formula power(const Value& base, std::int64_t exponent, Range range);
  Formula function(Kernel::Head function, std::vector<Value> arguments, Range range);

  /// The number of the parameter that `value` is, if it is no more than that.
  std::optional<std::uint32_t> as_parameter(const Value& value) const;
  /// The name of one parameter that `formula` mentions.
  const std::string& mentioned_parameter(Formula formula) const {
    return parameters_[entries_[formula.id].parameter];
  }

  /// What `values` come to where parameter i is `point[i]`.
  std::vector<RationalFunction> evaluate(std::span<const Value> values,
                                         std::span<const RationalFunction> point) const;

  const Entry& operator[](Formula formula) const { return entries_[formula.id]; }
  /// The sum, the product or the power.
  RationalFunction apply(const Entry& entry, std::span<const RationalFunction> operands) const;
  /// Calls `settle` with `root` and each formula below it that is not `is_settled`, operands first.
  template <class IsSettled, class Settle>
  void settle_all(Formula root, const IsSettled& is_settled, const Settle& settle) const;

 private:
  Formula add(Entry entry);

  Budget& budget_;
  std::vector<std::string> parameters_;
  std::set<std::uint32_t> times_;
  std::set<std::uint32_t> likely_times_;
  std::set<std::uint32_t> of_chain_;
  std::int64_t counters_ = 0;
  std::deque<Entry> entries_;  ///< Operands come before their uses.
  IndexTable index_;
};

template <class IsSettled, class Settle>
void Formulas::settle_all(Formula root, const IsSettled& is_settled, const Settle& settle) const {
  for (std::vector<Formula> stack{root}; !stack.empty();) {
    const Formula formula = stack.back();
    const std::size_t height = stack.size();
    const std::vector<Value>& operands = entries_[formula.id].operands;
    for (auto operand = operands.rbegin(); operand != operands.rend() && !is_settled(formula); ++operand) {
      if (operand->formula() != nullptr && !is_settled(*operand->formula()))
        stack.push_back(*operand->formula());
    }
    if (stack.size() > height) continue;
    stack.pop_back();
    if (!is_settled(formula)) settle(formula);
  }
}

/// What formulas come to where parameter i is `point[i]`. Each is evaluated when it is first needed. A part
/// that seems to have no other use is then forgotten, but only once, so none is evaluated more than twice.
class FormulaValues {
 public:
  /// Both must outlive this.
  FormulaValues(const Formulas& formulas, std::span<const RationalFunction> point)
      : formulas_(formulas), point_(point) {}

  /// `value` is a number, or a formula with no answer in it.
  RationalFunction operator()(const Value& value);

 private:
  RationalFunction take_operand(const Value& operand);

  const Formulas& formulas_;
  std::span<const RationalFunction> point_;
  std::vector<std::unique_ptr<RationalFunction>> results_;
  std::vector<bool> is_kept_;
};

/// Throws if a number of `bits` bits, raised to `exponent`, has too many digits.
void check_digits(const Budget& budget, std::uint64_t bits, std::uint64_t exponent = 1);

}  // namespace mkc
