#pragma once

#include <cstdint>
#include <memory>
#include <string>
#include <variant>
#include <vector>

#include "runtime/algebra/rational.h"

namespace mkc {

struct NamedState {
  const std::string* name;  ///< Owned by the table of names.
  std::uint32_t order;
};

/// A node of `Formulas`: a value that depends on a parameter.
struct Formula {
  std::uint32_t id;

  bool operator==(const Formula&) const = default;
};

struct List;

/// What an expression evaluates to. Small integers, which are nearly all values, need no allocation.
class Value {
 public:
  Value() = default;
  explicit Value(std::int64_t integer) : held_(integer) {}
  explicit Value(bool truth) : held_(truth) {}
  explicit Value(NamedState state) : held_(state) {}
  explicit Value(Formula formula) : held_(formula) {}
  explicit Value(const Rational& number);
  explicit Value(std::vector<Value> items);
  /// A list whose items are shown under `keys`, unless that is null.
  Value(std::vector<Value> items, std::shared_ptr<const std::vector<Value>> keys);

  // Each of these is null if the value is of another kind.
  const std::int64_t* small() const { return std::get_if<std::int64_t>(&held_); }
  const bool* truth() const { return std::get_if<bool>(&held_); }
  const NamedState* named_state() const { return std::get_if<NamedState>(&held_); }
  const Formula* formula() const { return std::get_if<Formula>(&held_); }
  const List* list() const { return pointer<List>(); }

  bool is_number() const { return small() != nullptr || pointer<Rational>() != nullptr; }
  bool is_integer() const { return small() != nullptr || (is_number() && pointer<Rational>()->is_integer()); }
  Rational number() const { return small() != nullptr ? Rational(*small()) : *pointer<Rational>(); }

  /// The values in it at every depth, itself included.
  std::uint64_t size() const;
  /// The first part of it that is a formula, or null.
  const Formula* find_formula() const;
  /// The first part of it that cannot be part of a state, or null.
  const Value* find_non_state() const;

  /// Appends `3`, `sunny` or `[2,1,3]`. Different values that hold no formula are written differently.
  void write(std::string& out) const;
  /// For a message: "the list `[1,2]`".
  std::string describe() const;

  /// Numbers by size, named states by declaration, lists lexicographically. Neither may hold a formula.
  friend int compare(const Value& a, const Value& b);

 private:
  template <class T>
  const T* pointer() const {
    const auto* held = std::get_if<std::shared_ptr<const T>>(&held_);
    return held != nullptr ? held->get() : nullptr;
  }

  std::variant<std::int64_t, std::shared_ptr<const Rational>, bool, NamedState, std::shared_ptr<const List>,
               Formula>
      held_;
};

struct List {
  std::vector<Value> items;
  std::uint64_t size = 1;
  std::uint32_t depth = 1;
  bool has_formula = false;
  /// In a query, the state or the value of `for` that each item belongs to. They are no part of its value.
  std::shared_ptr<const std::vector<Value>> keys;
};

inline std::uint64_t Value::size() const {
  return list() != nullptr ? list()->size : 1;
}

}  // namespace mkc
