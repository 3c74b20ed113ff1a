#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string>
#include <unordered_map>
#include <utility>
#include <vector>

#include "compiler/model/evaluator.h"
#include "runtime/graph/labelled_graph.h"

namespace mkc {

/// A value and the place where it was written.
struct Written {
  Value value;
  Range range;
};

/// A letter of a relation: a generator, its formal inverse, or the zero.
struct WordLetter {
  enum class Kind : std::uint8_t { Generator, Inverse, Zero };
  Kind kind;
  Letter generator = 0;
};
using WrittenWord = std::vector<WordLetter>;

struct WrittenArrow {
  Written from;
  Written to;
};

struct WrittenAction {
  Range range;
  std::optional<std::uint32_t> rule;  ///< A function of the machine. Without one, the table holds.
  std::vector<WrittenArrow> table;
};

struct WrittenGenerator {
  std::string name;
  Range range;
  std::optional<WrittenAction> action;
  std::optional<Written> probability;  ///< Or its weight.
};

/// Everything that the statements of a file say, before it is checked as a whole.
struct Declarations {
  Declarations(const Source& source, Budget& budget)
      : names(source, budget), formulas(budget), evaluator(names, formulas, budget) {}

  /// The keyword of the first statement of that kind, if there is one.
  std::optional<Range>& first(Keyword keyword) { return firsts[static_cast<std::size_t>(keyword)]; }

  Names names;
  Formulas formulas;
  Evaluator evaluator;

  std::array<std::optional<Range>, kKeywords.size()> firsts;
  std::vector<WrittenGenerator> generators;
  std::vector<std::pair<WrittenWord, WrittenWord>> relations;
  std::vector<Value> states;
  std::optional<Written> start;
  std::vector<WrittenArrow> transitions;
  std::vector<Written> transition_probabilities;
};

}  // namespace mkc
