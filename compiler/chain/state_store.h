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

/// Numbers states, and keeps them packed end to end: a small integer takes one byte. A named state refers to
/// the Environment that it came from, which must outlive the store.
class StateStore {
 public:
  Vertex size() const { return static_cast<Vertex>(first_.size() - 1); }

  /// The number of `state`, which is the next one if it is new.
  Vertex add(const Value& state);
  /// Queues a list of integers, each less than 2^61 in size. Looking up many at once hides the waits for
  /// memory.
  void queue(std::span<const std::int64_t> integers);
  /// Adds those that are queued, in order, and gives their numbers.
  void add_queued(std::vector<Vertex>& numbers);
  /// Returns kNoVertex for a state that was never added.
  Vertex find(const Value& state);
  /// The bytes of the state that was last added or looked up.
  std::size_t last_size() const { return packed_.size() + long_bytes_; }

  Value value(Vertex state) const;
  /// The state must be such a list.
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
  std::vector<char> queued_;
  std::vector<std::pair<std::size_t, std::uint64_t>> queued_ends_;  ///< Each with its hash.
  std::size_t long_bytes_ = 0;  ///< Of the long integers that `packed_` refers to.
  /// Named states and long integers are packed as their places here.
  std::vector<Value> atoms_;
  std::unordered_map<std::uint32_t, std::uint32_t> named_places_;
  std::unordered_map<std::string, std::uint32_t> long_places_;
};

}  // namespace mkc
