#pragma once

#include <ginac/ginac.h>

#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace mkc {

/// The label and the probability of each state, in the chain's order.
using Distribution = std::vector<std::pair<std::string, GiNaC::ex>>;

struct Answer {
  /// False after an error or a limit, and then only `diagnostics` is filled in.
  bool ok = false;
  /// Errors, warnings and notes, as the command line prints them.
  std::vector<std::string> diagnostics;

  /// The symbols in the formulas, by name.
  std::map<std::string, GiNaC::symbol> parameters;
  /// If present, the formulas hold only where this sum of parameters is 1.
  std::optional<GiNaC::ex> assumed_sum;

  /// Over all states. Absent unless the chain has exactly one stationary distribution.
  std::optional<Distribution> stationary;
  /// The stationary distribution of each closed class, over its own states.
  std::vector<Distribution> closed_classes;
  /// The long-run distribution over all states, if the chain has a start.
  std::optional<Distribution> from_start;
};

/// Solves the chain in `source`. `file_name` is for the diagnostics, and its extension chooses the format, as
/// on the command line. No file is read. Like GiNaC, this must be used on one thread only.
Answer compile(const std::string& source, const std::string& file_name = "chain.mkc");

struct Reply {
  std::string name;
  /// One value with an empty label, or those of a list or a law, each with its place or label, such as `2,1`.
  /// It is empty if the question failed.
  std::vector<std::pair<std::string, GiNaC::ex>> values;
};

struct Replies {
  /// False after an error or a limit. The questions that did not fail may still have their values.
  bool ok = false;
  // These three are as in an Answer.
  std::vector<std::string> diagnostics;
  std::map<std::string, GiNaC::symbol> parameters;
  std::optional<GiNaC::ex> assumed_sum;

  /// The symbol that stands for infinity.
  GiNaC::symbol infinity;
  std::vector<Reply> replies;
};

/// Answers `questions`, or if there are none, the queries in `source`.
///
/// A truth is 1 or 0. Besides GiNaC's functions, a value may hold
/// `holds(RELATION)`, `cases(CONDITION, THEN, ELSE)`, `min` and `inverse`, which go once `subs` has made
/// their arguments numbers, and `root` and `rootsum`, which `evalf` computes. Its floats are estimates, as
/// all of GiNaC's are.
Replies ask(const std::string& source, const std::vector<std::string>& questions = {},
            const std::string& file_name = "chain.mkc");

}  // namespace mkc
