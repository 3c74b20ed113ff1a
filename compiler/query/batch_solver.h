#pragma once

#include <functional>
#include <optional>

#include "compiler/query/conditioned_walk.h"
#include "compiler/query/state_evaluator.h"
#include "runtime/markov/hitting.h"

namespace mkc {

/// For a chain that is a finite part of an endless one.
struct CutOff {
  Analysis* analysis = nullptr;     ///< Of that part, for the long run.
  std::span<const Vertex> outside;  ///< The walk is lost in these states, unless they are goals.
};

/// In the kind of number that the instance of the batch has.
Table<ValueOrLaw> solve_on(const Batch& batch, const Chain& chain, CutOff cut = {});

/// Turns the arguments of a batch into rewards, in one kind of number, and asks the engine for its system.
///
/// Under `given`, the walk is one that remembers what it has met. Each reward is then weighed by the chance
/// of meeting the rest from its state, and each result is divided by that chance at its start.
template <class Number>
class BatchSolver {
 public:
  BatchSolver(const Batch& batch, const Chain& chain, CutOff cut);

  Table<ValueOrLaw> run();

 private:
  /// The rewards that the engine gets. A question has one for each value of its law, and one for each product
  /// of kernels in its reward, since the engine takes only rational functions.
  struct Columns {
    struct Use {
      std::size_t question;
      std::size_t level;  ///< In its law.
      AnswerValue factor;
    };

    std::vector<Sparse<Number>> rewards;
    std::vector<Use> uses;
    std::vector<std::vector<std::string>> labels;  ///< For each question, those of its law.
  };
  /// Finds the values of some rewards, which stand for the columns with these numbers.
  using Solve = std::function<Table<Number>(std::span<const Sparse<Number>>, std::span<const std::size_t>)>;

  // These are in batch_solver.cpp.

  /// A question with no reward counts the chance of `states`.
  Columns columns_in(std::span<const Vertex> states);
  void add_columns(const Reward& reward, std::size_t question, std::size_t level, Columns& columns) const;
  /// 1 on `states`, weighed like any reward.
  Sparse<Number> presence_in(std::span<const Vertex> states) const;
  /// The outcome of each question, from the values of its columns. A law leaves out those that are 0.
  Table<ValueOrLaw> gathered(Table<AnswerValue> table, const Columns& columns) const;
  static Table<AnswerValue> answers_of(Table<Number> table);
  /// `states` are all that matter to `solve`.
  Table<Number> means_by(const Solve& solve, std::span<const Sparse<Number>> rewards,
                         std::span<const Vertex> states) const;

  Vertex start_for(Vertex given) const;
  const WeightedGraph& graph() const { return conditioned_ ? conditioned_->graph : chain_.transitions; }
  Problem problem() const { return problem_from(starts_); }
  Problem problem_from(std::span<const Vertex> starts) const;
  std::vector<Vertex> states_where(const std::function<bool(Vertex)>& is_wanted) const;
  std::vector<Vertex> states_marked(Mark mark) const;
  const FieldPointer& field() const { return instance_.program().parameters.field; }

  Table<ValueOrLaw> long_run();
  Table<ValueOrLaw> reach();
  Table<ValueOrLaw> totals();
  /// Whether the reward of `request` is 0 wherever the walk can stay for ever without its goal.
  bool earns_nothing_for_ever(const Request& request);
  Table<ValueOrLaw> jumps();

  /// This is in batch_solver_paths.cpp.
  Table<ValueOrLaw> path_chances();

  // These are in batch_solver_times.cpp.

  Table<ValueOrLaw> at_times();
  /// The closed form of each of these columns, at the time of its question.
  Table<AnswerValue> in_closed_form(const Columns& columns, std::span<const std::size_t> chosen);
  Table<ValueOrLaw> transforms();
  /// The column with this number, where the walk is not simply killed at some rate.
  std::vector<AnswerValue> transform_by_formula(const Columns& columns, std::size_t column);
  Table<ValueOrLaw> totals_for_ever();
  AnswerValue total_of_either_sign(const Columns& columns, std::size_t question, Vertex start);

  // These are in batch_solver_survival.cpp.

  Table<ValueOrLaw> quantiles();
  AnswerValue quantile_from(Vertex start, const AnswerValue& level, Range range);
  Table<ValueOrLaw> survivors();
  /// Floats fall back on this, on the same chain.
  Table<ValueOrLaw> exactly() const { return BatchSolver<RationalFunction>(batch_, chain_, cut_).run(); }

  const Batch& batch_;
  const Request& first_;
  ChainInstance& instance_;
  const Chain& chain_;
  CutOff cut_;
  StateEvaluator arguments_;
  std::optional<ConditionedWalk> conditioned_;
  std::vector<Number> chances_;  ///< That the conditions of `given` will be met, from each vertex of that.
  std::vector<Vertex> starts_;
  std::vector<Mark> marks_;
};

}  // namespace mkc
