#pragma once

// A counter is an integer in the state that grows without end.

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "compiler/program/program.h"
#include "compiler/syntax/diagnostic.h"

namespace mkc {

/// A part of a state: its place in each list around it, from the outermost in.
using StatePath = std::vector<std::uint32_t>;

/// Null if `state` has no such part.
const Value* part_at(const Value& state, const StatePath& path);
/// `state` must have that part.
Value with_part(const Value& state, std::span<const std::uint32_t> path, const Value& part);
/// The name that the file gives to the part, or else one such as `state[2]`.
std::string name_of_part(const Program& program, const StatePath& path);

/// How much each of some counters grows along a cycle of moves. None is 0.
using Stride = std::vector<std::pair<StatePath, std::int64_t>>;

/// `to` less `from`. Absent unless they differ, and only in small integers.
std::optional<Stride> stride_between(const Value& from, const Value& to);
Stride scaled(Stride stride, std::int64_t factor);
/// The shortest that is parallel to it, with its first counter rising.
Stride shortest(Stride stride);
/// `state` plus `times` the stride. `times` may be a formula. Throws Irregular if `state` lacks a counter.
Value shifted(const Value& state, const Stride& stride, const Value& times, const Arithmetic& arithmetic);

struct Bound {
  StatePath counter;
  std::int64_t low;
  std::int64_t high;
};

/// The first of `bounds` that `state` lies outside.
std::optional<std::size_t> first_passed(std::span<const Bound> bounds, const Value& state);

/// "`a` and `b`".
std::string names_of_counters(const Program& program, std::span<const Stride> strides);
/// Advice on making the chain finite.
std::string how_to_bound(const Program& program, const Stride& stride);

/// It is proved that the chain has no end. As an error, it says that a finite one is needed.
class Endless : public InputError {
 public:
  Endless(const Program& program, Stride proved);

  Stride stride;
};

/// Some code does with a counter what mkc cannot follow for all its values at once. The message is a clause.
class Irregular : public InputError {
 public:
  Irregular(Range range, std::string clause) : InputError(error("no-method", range, std::move(clause))) {}
};

inline constexpr const char* kCounterInQuestion = "a question here depends on the counter";

}  // namespace mkc
