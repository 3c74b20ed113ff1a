#pragma once

#include <optional>
#include <string>
#include <vector>

#include "compiler/program/questions.h"
#include "compiler/query/closure.h"
#include "compiler/query/estimate.h"
#include "compiler/query/setting.h"

namespace mkc {

/// What the answer to a question depends on, besides its arguments.
struct Context {
  auto operator<=>(const Context&) const = default;

  Setting* setting = nullptr;
  Vertex start = kNoVertex;  ///< In the whole chain, as `from` gave it.
  bool is_in_state = false;  ///< Whether an argument of a question is being evaluated.
};

/// One of the questions that are solved from a start, as it was asked.
struct Request {
  bool is_long_run() const { return question <= Question::Law; }
  bool is_timed() const { return question >= Question::After && question <= Question::During; }

  Question question;
  Range range;
  Context context;
  std::optional<Closure> reward;
  std::optional<Closure> goal;
  std::optional<Closure> barred;
  Rational amount;  ///< A time, or the order of a moment.
};

/// A number, or a law.
struct Outcome {
  std::vector<Estimate> values;
  std::optional<std::vector<std::string>> labels;  ///< Of the values of a law.
};

}  // namespace mkc
