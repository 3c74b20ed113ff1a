#pragma once

#include <cstdint>
#include <vector>

#include "compiler/program/interpreter.h"
#include "compiler/program/network.h"

namespace mkc {

/// Remembers what some code came to, by the values of the variables of a network that it mentions. Most
/// mention one or two, so the interpreter runs a few times, and then a state costs one look at a table.
class Lookup {
 public:
  /// It has no table if that would have over `most` cells, or if the code depends on more than the variables.
  Lookup(const Code& code, const Network& network, const Interpreter& interpreter, std::uint64_t most);

  bool has_table() const { return size_ > 0; }
  std::uint64_t size() const { return size_; }
  std::size_t variables() const { return digits_.size(); }

  /// What `compute` gives, which is less than UINT32_MAX. It is called only if that is not known.
  template <class Compute>
  std::uint32_t operator()(const std::int64_t* state, const Compute& compute) {
    if (size_ == 0) return compute();
    if (cells_.empty()) [[unlikely]]
      cells_.resize(size_);
    std::uint32_t& cell = cells_[place(state)];
    if (cell == 0) [[unlikely]]
      cell = compute() + 1;
    return cell - 1;
  }

  /// Returns kUnknown if it has not been computed. Several threads may ask at once.
  std::uint32_t known(const std::int64_t* state) const {
    return (cells_.empty() ? 0 : cells_[place(state)]) - 1;
  }

  static constexpr std::uint32_t kUnknown = UINT32_MAX;
  static constexpr std::uint64_t kSmallTable = 512;
  static constexpr std::uint64_t kLargeTable = 1U << 18U;

 private:
  std::int64_t place(const std::int64_t* state) const {
    std::int64_t place = 0;
    for (const Digit& digit : digits_) place += (state[digit.variable] - digit.low) * digit.stride;
    return place;
  }

  struct Digit {
    std::uint32_t variable;
    std::int32_t stride;
    std::int64_t low;
  };

  std::vector<Digit> digits_;
  std::uint64_t size_ = 0;
  std::vector<std::uint32_t> cells_;
};

/// A condition, cut at `and`, `or` and `not` into parts that have small tables.
class Guard {
 public:
  /// `cells` is how many the tables may yet take. `code` must outlive the guard.
  Guard(const Code& code, const Network& network, const Interpreter& interpreter, std::uint64_t& cells);

  /// `test` runs a part of the code in `state`.
  template <class Test>
  bool holds(const std::int64_t* state, const Test& test) {
    if (parts_.empty()) return lookup_(state, [&] { return test(*code_) ? 1U : 0U; }) != 0;
    if (code_->instruction == Instruction::Not) return !parts_[0].holds(state, test);
    const bool decisive = code_->instruction == Instruction::Or;
    for (Guard& part : parts_) {
      if (part.holds(state, test) == decisive) return decisive;
    }
    return !decisive;
  }

  /// 0, 1 or Lookup::kUnknown.
  std::uint32_t known(const std::int64_t* state) const {
    return parts_.empty() ? lookup_.known(state) : known_by_parts(state);
  }

 private:
  std::uint32_t known_by_parts(const std::int64_t* state) const;

  const Code* code_;
  Lookup lookup_;
  std::vector<Guard> parts_;
};

/// Whether `code` depends on nothing but the variables of a network.
bool depends_only_on_variables(const Code& code, const Interpreter& interpreter);

/// A lookup with as large a table as is worth having, which it takes from `cells`.
Lookup lookup_for(const Code& code, const Network& network, const Interpreter& interpreter,
                  std::uint64_t& cells);

/// How many cells the tables of one job may have.
inline constexpr std::uint64_t kMostCells = 16'000'000;

}  // namespace mkc
