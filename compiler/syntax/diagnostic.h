#pragma once

#include <cstdint>
#include <optional>
#include <set>
#include <stdexcept>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "compiler/syntax/source.h"
#include "runtime/support/budget.h"

namespace mkc {

/// A reached limit is shown as an error, but says nothing against the input.
enum class Severity : std::uint8_t { Error, Limit, Warning, Note };

/// An edit that would cure a diagnostic.
struct Fix {
  Range range;
  std::string text;
};

struct Hint {
  Hint(std::string advice = {}, std::optional<Fix> edit = {})  // NOLINT(google-explicit-constructor)
      : text(std::move(advice)), fix(std::move(edit)) {}
  Hint(const char* advice) : text(advice) {}  // NOLINT(google-explicit-constructor)

  std::string text;
  std::optional<Fix> fix;
};

struct Diagnostic {
  Severity severity;
  std::string_view name;  ///< A literal. Each name has a test.
  Range range;
  std::string message;
  Hint hint;
};

Diagnostic error(std::string_view name, Range range, std::string message, Hint hint = {});
Diagnostic warning(std::string_view name, Range range, std::string message, Hint hint = {});
Diagnostic limit_reached(const LimitReached& limit, Range range);

/// Abandons the work on one piece of the input.
class InputError : public std::runtime_error {
 public:
  explicit InputError(Diagnostic found) : std::runtime_error(found.message), diagnostic(std::move(found)) {}

  Diagnostic diagnostic;
};

[[noreturn]] void fail(std::string_view name, Range range, std::string message, Hint hint = {});

/// A fault in the command line that only shows once the file is read, such as an unknown name in -D.
class UsageError : public std::runtime_error {
 public:
  explicit UsageError(const std::string& message, std::string advice = {})
      : std::runtime_error(message), hint(std::move(advice)) {}

  std::string hint;
};

class Diagnostics {
 public:
  /// Keeps one diagnostic for each name and place, since a statement that repeats would repeat them.
  void add(Diagnostic diagnostic);

  bool has(Severity severity) const;
  bool has_failed() const { return has(Severity::Error) || has(Severity::Limit); }
  /// Whether there are so many that looking for more helps nobody.
  bool is_full() const { return all_.size() >= 50; }
  /// In the order of the source.
  std::vector<Diagnostic> sorted() const;

 private:
  std::vector<Diagnostic> all_;
  std::set<std::pair<Range, std::string_view>> seen_;
};

/// The candidate that `name` is most likely a slip for, if any is near.
std::optional<std::string> nearest(std::string_view name, const std::vector<std::string>& candidates);

/// "did you mean ...?" with its fix, or else `otherwise`.
Hint did_you_mean(std::string_view name, Range range, const std::vector<std::string>& candidates,
                  std::string otherwise = {});

/// `FILE:LINE:COLUMN: error: ...`, then the line, a caret and the hint.
std::string render(const Diagnostic& diagnostic, const Source& source, bool in_color);

/// An error that has no place in a file.
std::string render_error(std::string_view message, std::string_view hint, bool in_color);

}  // namespace mkc
