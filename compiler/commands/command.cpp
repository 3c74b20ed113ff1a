#include "compiler/commands/command.h"

#include <fmt/format.h>

#include <algorithm>
#include <charconv>

#include "runtime/support/text.h"

namespace mkc {

void Flags::add_count(const std::string& flag, const std::string& help, std::uint64_t least,
                      std::uint64_t most, const std::function<void(std::uint64_t)>& set) {
  add_value(flag, "N", help, [=](const std::string& given) {
    std::string digits = given;
    std::erase_if(digits, [](char c) { return c == ',' || c == '_'; });
    std::uint64_t count = 0;
    const auto [end, problem] = std::from_chars(digits.data(), digits.data() + digits.size(), count);
    if (problem != std::errc() || end != digits.data() + digits.size() || count < least || count > most) {
      throw UsageError(fmt::format("{} takes a whole number from {} to {}, not `{}`", flag, least,
                                   grouped(most), excerpt(given)));
    }
    set(count);
  });
}

void Flags::add_choice(const std::string& flag, const std::string& help,
                       const std::vector<std::string>& names, const std::function<void(std::size_t)>& set) {
  add_value(flag, joined(names, "|"), help, [=](const std::string& given) {
    const auto found = std::find(names.begin(), names.end(), given);
    if (found == names.end())
      throw UsageError(fmt::format("{} cannot be `{}` here", flag, excerpt(given)),
                       "it is one of: " + joined(names, ", "));
    set(found - names.begin());
  });
}

}  // namespace mkc
