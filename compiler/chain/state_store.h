#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

#include "compiler/program/value.h"
#include "runtime/graph/labelled_graph.h"
#include "runtime/support/hash.h"

namespace mkc {

/// Lists of integers, packed and hashed for a StateStore. Any thread may fill one.
class PackedStates {
 public:
  /// Each integer must be less than 2^61 in size.
  void add(std::span<const std::int64_t> integers);
  /// Adds nothing, and returns false, unless `state` is made of lists and such integers.
  bool try_to_add(const Value& state);
  std::size_t size() const { return items_.size(); }
  void clear() { items_.clear(); }

 private:
  friend class StateStore;
  struct Item {
    std::size_t end;
    std::uint64_t hash;
  };

  /// Returns where the next item begins, with room for this many parts.
  char* room_for(std::size_t parts);
  std::string_view operator[](std::size_t i) const;

  std::vector<char> bytes_;
  std::vector<Item> items_;
};

/// Numbers states, and keeps them packed end to end: a small integer takes one byte. A named state refers to
/// the Environment that it came from, which must outlive the store.
class StateStore {
 public:
  Vertex size() const { return static_cast<Vertex>(first_.size() - 1); }

  /// The number of `state`, which is the next one if it is new.
  Vertex add(const Value& state);
  /// The same for item `i` of `states`. Adding them in order hides the waits for memory.
  Vertex add(const PackedStates& states, std::size_t i);
  /// Returns kNoVertex for a state that was never added.
  Vertex find(const Value& state);
  Vertex find(const PackedStates& states, std::size_t i);
  /// The bytes of the state that was last added or looked up.
  std::size_t last_size() const { return last_size_ + long_bytes_; }

  Value value(Vertex state) const;
  /// A state that is given in either of the ways that `add` takes.
  Value value(const PackedStates& states, std::size_t i) const;
  static const Value& value(const Value& state) { return state; }
  /// Reads the first items of a state that is a list of integers.
  void read(Vertex state, std::span<std::int64_t> integers) const;
  /// `3`, `sunny` or `[2,1,3]`.
  std::string label(Vertex state) const;

 private:
  /// Fills `packed_`.
  void pack(const Value& state);
  void append(const Value& part);
  Vertex add_packed(std::string_view packed, std::uint64_t hash);
  bool is_packed(Vertex state, std::string_view packed) const;
  Value unpack(const char*& bytes) const;
  void write(const char*& bytes, std::string& label) const;

  std::string bytes_;
  std::vector<std::size_t> first_{0};
  IndexTable index_;
  std::string packed_;
  std::size_t last_size_ = 0;
  std::size_t long_bytes_ = 0;  ///< Of the long integers that `packed_` refers to.
  /// Named states and long integers are packed as their places here.
  std::vector<Value> atoms_;
  std::unordered_map<std::uint32_t, std::uint32_t> named_places_;
  std::unordered_map<std::string, std::uint32_t> long_places_;
};

}  // namespace mkc
