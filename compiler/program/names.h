#pragma once

#include <cstdint>
#include <deque>
#include <exception>
#include <string>
#include <string_view>
#include <unordered_set>
#include <vector>

#include "compiler/program/value.h"
#include "compiler/syntax/diagnostic.h"
#include "runtime/support/hash.h"

namespace mkc {

enum class Role : std::uint8_t {
  Constant,
  Function,
  Parameter,
  Generator,
  State,
  CurrentState,
  Expression,
  Query
};

std::string_view noun_for(Role role);

struct Symbol {
  std::string name;
  Role role;
  Range range;
  Value value;              ///< Of a constant, a parameter or a state.
  std::uint32_t index = 0;  ///< Of a function, a named expression, a query or a generator; or the slot of the
                            ///< current state or its part.
  std::uint32_t order = 0;  ///< How many names were declared before it.
};

/// Fails if the symbol is not a value.
const Value& value_of(const Symbol& symbol, Range use);

/// The use of a name whose declaration had an error. There is nothing more to tell the user.
class AlreadyReported : public std::exception {};

/// The names that a file declares, under their plain spellings.
class Names {
 public:
  Names(const Source& source, const Budget& budget) : source_(source), budget_(budget) {}

  Symbol& declare(Symbol symbol);
  std::uint32_t count() const { return static_cast<std::uint32_t>(symbols_.size()); }
  const std::deque<Symbol>& all() const { return symbols_; }

  /// Null unless it is among the first `visible` names.
  const Symbol* find(std::string_view name, std::uint32_t visible = UINT32_MAX) const;
  /// Whether some name is `stem` with subscripts.
  bool has_family(const std::string& stem) const { return stems_.contains(stem); }
  std::vector<std::string> with_role(Role role) const;

  /// `find` passes over these, so that code gets the built-in words that it had where it was written.
  void hide(std::vector<std::string> words) { hidden_ = std::move(words); }

  /// Marks a name, and its family, as lost to an error.
  void poison(const std::string& stem) { poisoned_.insert(stem); }
  /// Throws AlreadyReported if `name` may be, or be made of, names that were lost.
  void excuse(std::string_view name, bool may_be_product) const;

  /// `locals` are the other names in scope.
  [[noreturn]] void fail_unknown(const std::string& name, Range range,
                                 std::vector<std::string> locals = {}) const;

 private:
  const Source& source_;
  const Budget& budget_;
  std::deque<Symbol> symbols_;
  IndexTable by_name_;
  std::unordered_set<std::string> stems_;
  std::unordered_set<std::string> poisoned_;
  std::vector<std::string> hidden_;
};

/// Appends a subscript to a plain spelling: `_1`, `_m1` for -1, `_sunny`, or `_1_2` for a list.
void append_subscript(std::string& name, const Value& subscript);

}  // namespace mkc
