#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compiler/program/questions.h"
#include "compiler/query/answer_value.h"
#include "compiler/query/argument.h"
#include "compiler/query/chain_instance.h"

namespace mkc {

/// What the answer to a question depends on, besides its arguments.
struct QuestionContext {
  auto operator<=>(const QuestionContext&) const = default;

  ChainInstance* instance = nullptr;
  Vertex start = kNoVertex;  ///< In the whole chain, as `from` gave it.
  const std::vector<Argument>* given =
      nullptr;               ///< The conditions of each `given` around it, if there is one.
  bool is_in_state = false;  ///< Whether an argument of a question is being evaluated.
  bool is_solving = false;   ///< Whether `==` is an equation, and not a test for being the same function.
};

/// One of the questions that are solved from a start, as it was asked.
struct Request {
  bool is_long_run() const { return question <= Question::Law; }
  bool is_timed() const { return question >= Question::After && question <= Question::During; }

  Question question;
  Range range;
  QuestionContext context;
  std::optional<Argument> reward;
  std::optional<Argument> goal;
  std::optional<Argument> barred;
  AnswerValue amount;   ///< A time, a discount, a level, or the order of a moment.
  bool is_law = false;  ///< Whether it asks for each value of the reward, and not for their mean.
  /// In rising order. If there are any, the law is that of the band: 2i below the cut i, and 2i + 1 on it.
  std::vector<Rational> cuts;
};

/// A number, or a law.
struct ValueOrLaw {
  std::vector<AnswerValue> values;
  std::optional<std::vector<std::string>> labels;  ///< Of the values of a law.
  std::string note;                                ///< A clause on when it holds, or on why it is so.
};

}  // namespace mkc
