#pragma once

#include <fmt/core.h>

#include <concepts>
#include <cstdint>
#include <functional>
#include <string>

namespace mkc {

/// A place in one kind of table. It counts and indexes as an integer does, but it cannot be passed as an id
/// of another kind, or compared with one, without a cast.
template <class Tag>
class Id {
 public:
  Id() = default;
  // NOLINTNEXTLINE(google-explicit-constructor): an id counts as an integer does.
  constexpr Id(std::uint32_t index) : index_(index) {}

  // NOLINTNEXTLINE(google-explicit-constructor): an id indexes as an integer does.
  constexpr operator std::uint32_t() const { return index_; }

  constexpr Id& operator++() { return *this += 1; }
  constexpr Id& operator--() { return *this -= 1; }
  constexpr Id operator++(int) { return index_++; }
  constexpr Id operator--(int) { return index_--; }
  constexpr Id& operator+=(std::uint32_t count) { return *this = index_ + count; }
  constexpr Id& operator-=(std::uint32_t count) { return *this = index_ - count; }

 private:
  std::uint32_t index_;
};

template <class Tag, class Other>
requires(!std::same_as<Tag, Other>) bool operator==(Id<Tag>, Id<Other>) = delete;

template <class Tag, class Other>
requires(!std::same_as<Tag, Other>) bool operator<=>(Id<Tag>, Id<Other>) = delete;

}  // namespace mkc

template <class Tag>
struct std::hash<mkc::Id<Tag>> : std::hash<std::uint32_t> {};

template <class Tag>
struct fmt::formatter<mkc::Id<Tag>> {
  constexpr auto parse(format_parse_context& context) { return context.begin(); }
  auto format(mkc::Id<Tag> id, format_context& context) const {
    // fmt's own formatter for integers needs <fmt/format.h>, which is too slow to include everywhere.
    auto out = context.out();
    for (const char digit : std::to_string(id)) *out++ = digit;
    return out;
  }
};
