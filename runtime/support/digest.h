#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>

namespace mkc {

/// An endless stream of random words that is fixed by a cryptographic hash.
class HashStream {
 public:
  using Key = std::array<std::uint64_t, 4>;

  explicit HashStream(const Key& key) : key_(key) {}

  std::uint64_t operator()();

 private:
  Key key_;
  std::array<std::uint64_t, 8> block_{};
  std::uint64_t drawn_ = 0;
};

/// The BLAKE2b hash of all that is added to it.
class Digest {
 public:
  /// Digests with different purposes are independent, even of the same data.
  explicit Digest(std::string_view purpose);
  ~Digest();
  Digest(const Digest&) = delete;
  Digest& operator=(const Digest&) = delete;

  void add(std::uint64_t word) {
    if (buffered_ == buffer_.size()) flush();
    buffer_[buffered_++] = word;
  }
  /// Adds the length too, so that no two sequences of calls run together.
  void add(std::span<const std::byte> bytes);

  /// Ends the hash. Nothing may be added afterwards.
  HashStream finish();

 private:
  struct State;

  void flush();

  std::unique_ptr<State> state_;
  std::array<std::uint64_t, 512> buffer_{};
  std::size_t buffered_ = 0;
};

}  // namespace mkc
