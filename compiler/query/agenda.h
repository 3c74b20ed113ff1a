#pragma once

#include <deque>
#include <map>
#include <set>
#include <unordered_map>

#include "compiler/query/request.h"

namespace mkc {

/// The questions that have been asked. None is solved until its value is needed, and then all that share its
/// system are.
class Agenda {
 public:
  /// `context` is that of the code that is running. `tolerance` is the relative error at which floats may
  /// stop.
  Agenda(const Subject& subject, Context& context, double tolerance)
      : subject_(subject),
        environment_(*subject.program.environment),
        context_(context),
        tolerance_(tolerance) {}

  /// Fills in the system and the key of `request`. Returns a formula that stands for its answer.
  Value add(Request request);
  Value add(Outcome known);

  /// `operand` is a number or a formula.
  Outcome outcome(Operand operand);
  /// The same, but fails for a law.
  Estimate estimate(Operand operand);

 private:
  struct Atom {
    std::optional<Request> request;
    std::optional<Outcome> outcome;
  };
  /// The requests that differ only in their starts.
  struct Family {
    std::unordered_map<Vertex, std::uint32_t> atoms;  ///< By start.
    std::unordered_map<Vertex, Outcome> outcomes;
    int solves = 0;
  };

  const Outcome& outcome_of(std::uint32_t atom);
  void solve_system(const Request& wanted, std::span<const std::uint32_t> atoms);
  bool has_answer(const Value& value) const;

  const Subject& subject_;
  Environment& environment_;
  Context& context_;
  double tolerance_;
  std::deque<Atom> atoms_;
  std::map<Setting*, std::size_t> numbers_;
  std::set<Setting*> needs_whole_;
  std::unordered_map<std::string, Family> families_;                     ///< By key.
  std::unordered_map<std::string, std::vector<std::uint32_t>> waiting_;  ///< By system.
  std::unordered_map<std::uint32_t, Estimate> estimates_;                ///< Of formulas that hold an answer.
};

}  // namespace mkc
