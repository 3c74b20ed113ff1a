#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "compiler/commands/sweep.h"
#include "runtime/sequence/notation.h"

namespace mkc {

/// The answers to one question as one constant grows, all in the field of one Notation.
class Sizes {
 public:
  struct Entry {
    Scalar value;
    Vertex states;
    double cost;  ///< In operations.
  };

  /// Answers at the first size, where an error is the user's to see.
  Sizes(Compilation& whole, std::string constant, std::int64_t first);

  Notation& notation() { return *notation_; }
  /// At the first size.
  const SweepStep& first_step() const { return first_; }
  const std::map<std::int64_t, Entry>& known() const { return known_; }
  /// The ratios of rates that are most common in the chain, at the latest size where it was small.
  const std::vector<RationalFunction>& likely_bases() const { return bases_; }

  /// Answers at the size n, unless that is known. Returns why not, if it is out of reach or has an error.
  std::optional<std::string> reach(std::int64_t n, double operations, std::uint64_t states);

 private:
  /// Returns the name of a parameter that the first size lacks, if the answer has one.
  std::optional<std::string> record(const SweepStep& step);
  std::vector<RationalFunction> images_of(const Parameters& parameters) const;
  void find_bases(Compilation& compilation);

  Compilation& whole_;
  std::string constant_;
  SweepStep first_;
  std::optional<Notation> notation_;
  std::map<std::int64_t, Entry> known_;
  std::vector<RationalFunction> bases_;
};

}  // namespace mkc
