#include "runtime/support/text.h"

#include <algorithm>

#include "runtime/support/unicode.h"

namespace mkc {

std::string grouped(std::uint64_t number) {
  std::string digits = std::to_string(number);
  for (std::size_t end = digits.size(); end > 3; end -= 3) digits.insert(end - 3, 1, ',');
  return digits;
}

std::string counted(std::uint64_t number, std::string_view noun, std::string_view plural) {
  std::string text = grouped(number) + ' ';
  if (number == 1) return text.append(noun);
  return plural.empty() ? text.append(noun) + 's' : text.append(plural);
}

std::string joined(std::span<const std::string> parts, std::string_view separator) {
  std::string text;
  for (const std::string& part : parts) {
    if (&part != parts.data()) text += separator;
    text += part;
  }
  return text;
}

std::string padded(std::string_view text, std::size_t width) {
  return std::string(text).append(width - std::min(width, code_points(text)), ' ');
}

std::string excerpt(std::string_view text) {
  std::size_t length = 100;
  if (text.size() <= length) return std::string(text);
  while (length > 0 && !starts_code_point(text[length])) --length;
  return std::string(text.substr(0, length)) + "...";
}

std::string fresh_name(std::string name, std::span<const std::string> taken) {
  while (std::find(taken.begin(), taken.end(), name) != taken.end()) name += '_';
  return name;
}

}  // namespace mkc
