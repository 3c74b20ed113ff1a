#pragma once

#include <cstdint>
#include <span>
#include <string_view>

#include "compiler/program/arithmetic.h"

namespace mkc {

struct BuiltinCall;

/// A built-in function. A function of the file with the same name hides it.
struct Builtin {
  std::string_view name;
  std::uint32_t arity;  ///< 0 if it takes any number of arguments but none.
  Value (*apply)(const BuiltinCall& call);
  std::string_view example;
  std::string_view meaning;
  bool may_lack_last = false;
};

struct BuiltinCall {
  const Builtin& builtin;
  const Arithmetic& arithmetic;
  std::span<const Value> arguments;
  std::span<const Code> written;  ///< The arguments, for their places.
  Range range;
};

std::span<const Builtin> builtins();
/// Returns null if there is none of that name.
const Builtin* find_builtin(std::string_view name);

/// The place, from 0, of the item of `list` that `index` counts to from 1. Fails if there is none.
std::size_t place_in(const List& list, Operand index, const Arithmetic& arithmetic);

}  // namespace mkc
