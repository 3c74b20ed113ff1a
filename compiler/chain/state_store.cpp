// A state is packed as its parts in prefix order. Each part is one number in base 128, whose lowest two bits
// say what the rest is: an integer that is not negative, one that is, the length of a list, or an atom.

#include "compiler/chain/state_store.h"

#include <array>
#include <string_view>

namespace mkc {
namespace {

enum Tag : std::uint8_t { kNatural, kNegative, kList, kAtom };

struct Part {
  Tag tag;
  std::uint64_t number;
};

constexpr std::size_t kLongestPart = 10;

char* put(char* bytes, Tag tag, std::uint64_t number) {
  std::uint64_t rest = number << 2U | tag;
  for (; rest >= 0x80; rest >>= 7U) *bytes++ = static_cast<char>(rest | 0x80U);
  *bytes++ = static_cast<char>(rest);
  return bytes;
}

void put(std::string& bytes, Tag tag, std::uint64_t number) {
  if (number < 0x20) return bytes.push_back(static_cast<char>(number << 2U | tag));
  std::array<char, kLongestPart> part{};
  bytes.append(part.data(), put(part.data(), tag, number));
}

constexpr std::int64_t kLargest = std::int64_t{1} << 61U;

/// Returns null if `part` has an atom.
char* put_plain(char* bytes, const Value& part) {
  if (const std::int64_t* integer = part.small();
      integer != nullptr && -kLargest < *integer && *integer < kLargest)
    return put(bytes, *integer < 0 ? kNegative : kNatural, std::abs(*integer));
  if (part.list() == nullptr) return nullptr;
  bytes = put(bytes, kList, part.list()->items.size());
  for (auto item = part.list()->items.begin(); item != part.list()->items.end() && bytes != nullptr; ++item)
    bytes = put_plain(bytes, *item);
  return bytes;
}

std::uint64_t hash_of(std::string_view packed) {
  return std::hash<std::string_view>()(packed);
}

Part take(const char*& bytes) {
  std::uint64_t whole = 0;
  for (unsigned shift = 0;; shift += 7) {
    const auto byte = static_cast<unsigned char>(*bytes++);
    whole |= std::uint64_t{byte & 0x7FU} << shift;
    if (byte < 0x80) return {static_cast<Tag>(whole & 3U), whole >> 2U};
  }
}

Value integer_of(Part part) {
  const auto size = static_cast<std::int64_t>(part.number);
  return Value(part.tag == kNatural ? size : -size);
}

}  // namespace

void StateStore::append(const Value& part) {
  if (const std::int64_t* integer = part.small();
      integer != nullptr && -kLargest < *integer && *integer < kLargest)
    return put(packed_, *integer < 0 ? kNegative : kNatural, std::abs(*integer));
  if (const List* list = part.list()) {
    put(packed_, kList, list->items.size());
    for (const Value& item : list->items) append(item);
    return;
  }
  const auto next = static_cast<std::uint32_t>(atoms_.size());
  const std::uint32_t place = part.named_state() != nullptr
                                  ? named_places_.try_emplace(part.named_state()->order, next).first->second
                                  : long_places_.try_emplace(part.number().to_string(), next).first->second;
  if (place == next) atoms_.push_back(part);
  if (part.is_number()) long_bytes_ += part.number().bits() / 8;
  put(packed_, kAtom, place);
}

void StateStore::pack(const Value& state) {
  packed_.clear();
  long_bytes_ = 0;
  append(state);
  last_size_ = packed_.size();
}

bool StateStore::is_packed(Vertex state, std::string_view packed) const {
  return std::string_view(bytes_.data() + first_[state], first_[state + 1] - first_[state]) == packed;
}

Vertex StateStore::add_packed(std::string_view packed, std::uint64_t hash) {
  const Vertex vertex = index_.intern(hash, size(), [&](Vertex known) { return is_packed(known, packed); });
  if (vertex == size()) first_.push_back((bytes_ += packed).size());
  return vertex;
}

Vertex StateStore::add(const Value& state) {
  pack(state);
  return add_packed(packed_, hash_of(packed_));
}

Vertex StateStore::find(const Value& state) {
  pack(state);
  return index_.find(hash_of(packed_), [&](Vertex known) { return is_packed(known, packed_); });
}

char* PackedStates::room_for(std::size_t parts) {
  const std::size_t used = items_.empty() ? 0 : items_.back().end;
  if (const std::size_t most = used + kLongestPart * parts; bytes_.size() < most) bytes_.resize(2 * most);
  return bytes_.data() + used;
}

std::string_view PackedStates::operator[](std::size_t i) const {
  return {bytes_.data() + (i == 0 ? 0 : items_[i - 1].end), bytes_.data() + items_[i].end};
}

bool PackedStates::try_to_add(const Value& state) {
  char* const first = room_for(state.size());
  const char* const end = put_plain(first, state);
  if (end != nullptr)
    items_.push_back({static_cast<std::size_t>(end - bytes_.data()), hash_of({first, end})});
  return end != nullptr;
}

void PackedStates::add(std::span<const std::int64_t> integers) {
  char* const first = room_for(integers.size() + 1);
  char* const body = put(first, kList, integers.size());
  char* end = body;
  // Mostly each takes one byte.
  std::uint64_t all = 0;
  for (const std::int64_t integer : integers) {
    all |= static_cast<std::uint64_t>(integer);
    *end++ = static_cast<char>(static_cast<std::uint64_t>(integer) << 2U);
  }
  if (all >= 0x20) {
    end = body;
    for (const std::int64_t integer : integers)
      end = put(end, integer < 0 ? kNegative : kNatural, std::abs(integer));
  }
  items_.push_back({static_cast<std::size_t>(end - bytes_.data()), hash_of({first, end})});
}

Vertex StateStore::add(const PackedStates& states, std::size_t i) {
  constexpr std::size_t kAhead = 16;
  if (i + kAhead < states.size()) index_.prefetch(states.items_[i + kAhead].hash);
  last_size_ = states[i].size();
  long_bytes_ = 0;
  return add_packed(states[i], states.items_[i].hash);
}

Vertex StateStore::find(const PackedStates& states, std::size_t i) {
  last_size_ = states[i].size();
  long_bytes_ = 0;
  return index_.find(states.items_[i].hash, [&](Vertex known) { return is_packed(known, states[i]); });
}

void StateStore::read(Vertex state, std::span<std::int64_t> integers) const {
  const char* bytes = bytes_.data() + first_[state];
  take(bytes);
  for (std::int64_t& integer : integers) {
    const auto byte = static_cast<unsigned char>(*bytes);
    integer = (byte & 0x83U) == 0 ? (++bytes, byte >> 2U) : *integer_of(take(bytes)).small();
  }
}

Value StateStore::unpack(const char*& bytes) const {
  const Part part = take(bytes);
  if (part.tag == kAtom) return atoms_[part.number];
  if (part.tag != kList) return integer_of(part);
  std::vector<Value> items;
  items.reserve(part.number);
  while (items.size() < part.number) items.push_back(unpack(bytes));
  return Value(std::move(items));
}

void StateStore::write(const char*& bytes, std::string& label) const {
  const Part part = take(bytes);
  if (part.tag == kAtom) return atoms_[part.number].write(label);
  if (part.tag != kList) return integer_of(part).write(label);
  label += '[';
  for (std::uint64_t i = 0; i < part.number; ++i) write(bytes, i > 0 ? label += ',' : label);
  label += ']';
}

Value StateStore::value(Vertex state) const {
  const char* bytes = bytes_.data() + first_[state];
  return unpack(bytes);
}

Value StateStore::value(const PackedStates& states, std::size_t i) const {
  const char* bytes = states[i].data();
  return unpack(bytes);
}

std::string StateStore::label(Vertex state) const {
  const char* bytes = bytes_.data() + first_[state];
  std::string label;
  write(bytes, label);
  return label;
}

}  // namespace mkc
