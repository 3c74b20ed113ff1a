// The door to libsodium.

#include "runtime/support/digest.h"

#include <sodium.h>

#include <utility>

#include "runtime/support/ensure.h"

namespace mkc {
namespace {

const unsigned char* bytes_of(const void* data) {
  return static_cast<const unsigned char*>(data);
}

unsigned char* writable_bytes_of(void* data) {
  return static_cast<unsigned char*>(data);
}

}  // namespace

std::uint64_t HashStream::operator()() {
  if (drawn_ % block_.size() == 0) {
    const std::array message{key_[0], key_[1], key_[2], key_[3], drawn_};
    crypto_generichash(writable_bytes_of(block_.data()), sizeof block_, bytes_of(message.data()),
                       sizeof message, nullptr, 0);
  }
  return block_[drawn_++ % block_.size()];
}

struct Digest::State {
  crypto_generichash_state raw;
};

Digest::Digest(std::string_view purpose) : state_(std::make_unique<State>()) {
  static const bool is_ready = sodium_init() >= 0;
  ensure(is_ready, "libsodium starts");
  crypto_generichash_init(&state_->raw, nullptr, 0, sizeof(HashStream::Key));
  add(std::as_bytes(std::span(purpose)));
}

Digest::~Digest() = default;

void Digest::flush() {
  crypto_generichash_update(&state_->raw, bytes_of(buffer_.data()),
                            std::exchange(buffered_, 0) * sizeof buffer_[0]);
}

void Digest::add(std::span<const std::byte> bytes) {
  add(bytes.size());
  flush();
  crypto_generichash_update(&state_->raw, bytes_of(bytes.data()), bytes.size());
}

HashStream Digest::finish() {
  flush();
  HashStream::Key key{};
  crypto_generichash_final(&state_->raw, writable_bytes_of(key.data()), sizeof key);
  return HashStream(key);
}

}  // namespace mkc
