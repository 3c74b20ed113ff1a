#pragma once

#include <functional>
#include <map>
#include <vector>

#include "compiler/chain/counters.h"

namespace mkc {

/// Runs the code of a program on states whose counters are symbols, and so on many states at once. The
/// interpreter is the usual one. A subclass says what the symbols range over, and so how comparisons come
/// out.
///
/// Its functions throw Irregular where they cannot follow the code.
class SymbolicRun : private Oracle {
 public:
  struct Move {
    Value to;
    RationalFunction weight;  ///< Never 0.
    Range range;
  };
  /// A function of the symbols, times 1 or a formula without them that is no rational function.
  struct Summand {
    Value factor;
    RationalFunction function;
  };
  /// What code of a query needs.
  struct Query {
    Oracle* oracle = nullptr;
    /// The value of a formula, if it is a rational function.
    std::function<std::optional<RationalFunction>(const Value&)> rational;
  };

  /// The variables of `field` are the parameters, and then the symbols.
  SymbolicRun(const Program& program, FieldPointer field, Query query);

  const FieldPointer& field() const { return field_; }
  const Arithmetic& arithmetic() const { return interpreter_.arithmetic(); }
  /// A number, or a formula that stands for `function`.
  Value value_for(const RationalFunction& function);

  /// Makes `state` the current one, and lists its moves. Several may have one target.
  std::vector<Move> moves(const Value& state);
  /// Those of the rules that it can follow. Their weights are right only in being positive.
  std::vector<Move> some_moves(const Value& state) {
    const Scoped partial(may_skip_, true);
    return moves(state);
  }

  // These are for the code of a query, which runs in `state`.
  bool holds(const Code& condition, const Value& state);
  Value value_of(const Code& code, const Value& state);
  /// `operand` is a number, a condition or a formula.
  std::vector<Summand> summands_of(Operand operand);

  /// `operand` is a number or a formula of the rules.
  RationalFunction function_of(Operand operand);

 protected:
  /// Whether `function`, whose coefficients are numbers, stands in the relation `op` to 0.
  virtual bool decide(const RationalFunction& function, Operator op) = 0;
  /// Is told of each weight and each divisor, which are taken not to be 0.
  virtual void expect_nonzero(const RationalFunction& function) = 0;
  /// `function` less its floor.
  virtual Rational fraction_of(const RationalFunction& function, Range range) = 0;

  bool has_symbol(const RationalFunction& function) const;
  bool has_parameter(const RationalFunction& function) const;

 private:
  Value ask(const Code& question) override;
  Value recall(FunctionId query) override;
  std::optional<Value> labelled(const std::string& /*label*/) override { return {}; }
  bool is_in_state() const override { return true; }
  Value logic(Instruction instruction, std::span<const Operand> operands) override;
  void refuse_open(Operand condition) override;
  Value compare(Operator op, Operand a, Operand b) override;
  Value extreme(Operand a, Operand b, bool is_greatest) override;
  Value floor(Operand operand) override;
  Value remainder(Operand a, const Rational& divisor) override;

  /// Runs `work` with this as the oracle. Any error in it is one that the symbols may have caused.
  template <class Work>
  auto following(bool is_query, const Work& work);
  /// Runs `work` on the oracle of the query.
  template <class Work>
  auto asking(Range range, const Work& work);
  std::vector<Summand> combined(const Formulas::Entry& entry, std::vector<std::vector<Summand>> operands);
  /// Fails if it has a parameter.
  RationalFunction compared(Operand operand);
  /// Of `flow`.
  Value sum_over_moves(const Code& code);

  // These are in symbolic_moves.cpp.
  std::vector<Move> moves_of(const Value& state);
  /// Runs the work of one rule. False if that failed, and may be skipped.
  bool follow(const std::function<void()>& work);
  RationalFunction weight_of(const Code& code);
  bool is_same(const Value& a, const Value& b);
  std::vector<Move> moves_of(const Acting& acting, const Value& state);
  std::vector<Move> moves_of(const Diagram& diagram, const Value& state, bool fits);
  std::vector<Move> moves_of(const Network& network, const Value& state);

  const Program& program_;
  FieldPointer field_;
  Query query_;
  Interpreter& interpreter_ = program_.environment->interpreter;
  Formulas& formulas_ = program_.environment->formulas;
  FormulaValues in_rules_{formulas_, program_.point};
  bool may_skip_ = false;
  bool is_query_ = false;                                ///< Of the code that is running.
  std::map<std::uint32_t, RationalFunction> functions_;  ///< By the ids of the formulas that stand for them.
};

/// A run with one symbol, the level, which is an integer that is large enough for each comparison to have
/// settled. That the results hold on all levels from `least_level` on is thereby proved.
class LargeLevel final : public SymbolicRun {
 public:
  /// A floor or a remainder needs levels that are so many times as long.
  struct LongerPeriod : std::exception {
    explicit LongerPeriod(std::int64_t times) : factor(times) {}
    std::int64_t factor;
  };

  explicit LargeLevel(const Program& program, Query query = {});

  /// The state that is `first` on level 1, and moves by `stride` with each level.
  Value on_every_level(const Value& first, const Stride& stride) const {
    return shifted(first, stride, above_first_, arithmetic());
  }
  /// `state` on that level. Each of its parts must be a linear function of the level.
  Value on_level(const Value& state, std::int64_t level, Range range);
  RationalFunction on_level(const RationalFunction& function, std::int64_t level) const;

  /// The least level, from 1 up, from which all that was decided since the last call holds.
  std::int64_t take_least_level() { return std::exchange(least_level_, 1); }
  std::int64_t least_level() const { return least_level_; }

 private:
  bool decide(const RationalFunction& function, Operator op) override;
  void expect_nonzero(const RationalFunction& function) override;
  Rational fraction_of(const RationalFunction& function, Range range) override;
  /// The last sign of a polynomial in the level alone. It notes from where that holds, or if `may_vanish`,
  /// from where the opposite does not.
  int last_sign(const Polynomial& polynomial, bool may_vanish);

  Value above_first_;
  std::int64_t least_level_ = 1;
};

}  // namespace mkc
