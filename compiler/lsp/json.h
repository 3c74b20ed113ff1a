#pragma once

#include <concepts>
#include <cstdint>
#include <initializer_list>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

namespace mkc::lsp {

/// The error codes of JSON-RPC and of LSP.
enum class Fault : std::int32_t {
  Parse = -32700,
  InvalidRequest = -32600,
  MethodNotFound = -32601,
  InvalidParams = -32602,
  Internal = -32603,
  NotInitialized = -32002,
  Cancelled = -32800,
  ContentModified = -32801,
  RequestFailed = -32803,
};

/// Answers a request with an error.
class Refusal : public std::runtime_error {
 public:
  Refusal(Fault code, const std::string& message) : std::runtime_error(message), fault(code) {}

  Fault fault;
};

/// A JSON value. It never changes, so copies share their parts.
class Json {
 public:
  using Array = std::vector<Json>;
  using Object = std::vector<std::pair<std::string, Json>>;

  // NOLINTBEGIN(google-explicit-constructor): a message should read like the JSON that it is.
  Json() = default;
  template <class Number>
  requires std::is_arithmetic_v<Number> Json(Number number)
      : kind_(std::same_as<Number, bool> ? Kind::Truth : Kind::Number),
        number_(static_cast<double>(number)) {}
  Json(std::string_view text);
  Json(const std::string& text);
  Json(const char* text);
  Json(Array items);
  Json(Object members);
  // NOLINTEND(google-explicit-constructor)
  Json(const Json& other);
  Json(Json&& other) noexcept = default;
  Json& operator=(Json other) noexcept;
  ~Json();

  bool is_null() const { return kind_ == Kind::Null; }
  bool is_true() const { return kind_ == Kind::Truth && number_ != 0; }
  bool is_number() const { return kind_ == Kind::Number; }
  bool is_text() const { return kind_ == Kind::Text; }
  bool is(std::string_view wanted) const { return is_text() && text() == wanted; }

  // These three refuse a value of another kind, as invalid parameters.
  double number() const;
  std::uint32_t count() const;
  const std::string& text() const;

  // These two are empty for a value of another kind.
  const Array& items() const;
  const Object& members() const;
  /// Null if there is no such member.
  const Json& operator[](std::string_view key) const;
  bool has(std::string_view key) const;

  std::string written() const;

 private:
  enum class Kind : std::uint8_t { Null, Truth, Number, Text, Array, Object };

  void write(std::string& out) const;

  Kind kind_ = Kind::Null;
  double number_ = 0;
  std::shared_ptr<const void> parts_;
};

Json object(std::initializer_list<std::pair<const char*, Json>> members);

/// Returns nullopt if `text` is not JSON, or nests more deeply than any message does.
std::optional<Json> read_json(std::string text);

}  // namespace mkc::lsp
