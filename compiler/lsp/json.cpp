#include "compiler/lsp/json.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>

namespace mkc::lsp {
namespace {

void write_text(std::string& out, std::string_view text) {
  out += '"';
  for (const char c : text) {
    if (c == '"' || c == '\\') out += '\\';
    if (static_cast<unsigned char>(c) >= ' ') {
      out += c;
    } else {
      out += c == '\n' ? "\\n" : fmt::format("\\u{:04x}", static_cast<int>(c));
    }
  }
  out += '"';
}

void write_number(std::string& out, double number) {
  std::array<char, 32> digits{};
  const bool is_integer = std::abs(number) < 1e18 && number == std::floor(number);
  char* const last = digits.data() + digits.size();
  out.append(digits.data(), is_integer ? std::to_chars(digits.data(), last, std::llround(number)).ptr
                                       : std::to_chars(digits.data(), last, number).ptr);
}

}  // namespace

Json::Json(std::string_view text) : kind_(Kind::Text), parts_(std::make_shared<std::string>(text)) {}
Json::Json(const std::string& text) : Json(std::string_view(text)) {}
Json::Json(const char* text) : Json(std::string_view(text)) {}
Json::Json(Array items) : kind_(Kind::Array), parts_(std::make_shared<Array>(std::move(items))) {}
Json::Json(Object members) : kind_(Kind::Object), parts_(std::make_shared<Object>(std::move(members))) {}
Json::Json(const Json& other) = default;
Json::~Json() = default;

Json& Json::operator=(Json other) noexcept {
  kind_ = other.kind_;
  number_ = other.number_;
  parts_ = std::move(other.parts_);
  return *this;
}

double Json::number() const {
  if (!is_number()) throw Refusal(Fault::InvalidParams, "a number is missing from the parameters");
  return number_;
}

std::uint32_t Json::count() const {
  if (number() < 0) throw Refusal(Fault::InvalidParams, "a count in the parameters is negative");
  return static_cast<std::uint32_t>(std::min<double>(number_, UINT32_MAX));
}

const std::string& Json::text() const {
  if (!is_text()) throw Refusal(Fault::InvalidParams, "a string is missing from the parameters");
  return *static_cast<const std::string*>(parts_.get());
}

const Json::Array& Json::items() const {
  static const Array none;
  return kind_ == Kind::Array ? *static_cast<const Array*>(parts_.get()) : none;
}

const Json::Object& Json::members() const {
  static const Object none;
  return kind_ == Kind::Object ? *static_cast<const Object*>(parts_.get()) : none;
}

const Json& Json::operator[](std::string_view key) const {
  static const Json null;
  for (const auto& [name, value] : members()) {
    if (name == key) return value;
  }
  return null;
}

bool Json::has(std::string_view key) const {
  return std::any_of(members().begin(), members().end(), [&](const auto& each) { return each.first == key; });
}

std::string Json::written() const {
  std::string out;
  write(out);
  return out;
}

void Json::write(std::string& out) const {
  switch (kind_) {
    case Kind::Null: out += "null"; return;
    case Kind::Truth: out += is_true() ? "true" : "false"; return;
    case Kind::Number: return write_number(out, number_);
    case Kind::Text: return write_text(out, text());
    case Kind::Array:
      out += '[';
      for (const Json& item : items()) {
        if (&item != items().data()) out += ',';
        item.write(out);
      }
      out += ']';
      return;
    case Kind::Object:
      out += '{';
      for (const auto& member : members()) {
        if (&member != members().data()) out += ',';
        write_text(out, member.first);
        member.second.write(out += ':');
      }
      out += '}';
  }
}

Json object(std::initializer_list<std::pair<const char*, Json>> members) {
  return Json::Object(members.begin(), members.end());
}

}  // namespace mkc::lsp
