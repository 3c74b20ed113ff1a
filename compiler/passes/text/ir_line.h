#pragma once

#include <optional>
#include <string>
#include <string_view>

#include "compiler/syntax/diagnostic.h"

namespace mkc {

/// Reads one line of a .mkir file from left to right. Spaces and a final `//` comment do not count. A
/// function that finds something other than it needs throws InputError.
class IrLine {
 public:
  struct Text {
    std::string text;
    Range range;
  };

  IrLine(const Source& source, Range line) : source_(&source), at_(line.begin), end_(line.end) {
    skip_spaces();
  }

  bool is_over() const { return at_ == end_ || rest().starts_with("//"); }
  bool starts_with(char sign) const { return !is_over() && rest()[0] == sign; }
  bool is_at_name() const;
  /// From `begin` to the end of the last thing that was read.
  Range since(std::uint32_t begin) const { return {begin, read_until_}; }
  std::uint32_t offset() const { return at_; }

  /// Reads `sign` if it comes next.
  bool take(std::string_view sign);
  void expect(std::string_view sign);
  /// Reads `keyword:` if it comes next.
  bool take_heading(std::string_view keyword);
  /// A run of letters, digits, `_` and `'`.
  Text name(std::string_view what);
  /// Several such runs, joined by single spaces.
  Text names(std::string_view what);
  /// The names in `[...]`, if that comes next.
  std::optional<Text> element();
  /// All that is left of the line.
  std::string remainder();
  void expect_end() const;

  [[noreturn]] void fail_expected(std::string_view what) const;

 private:
  std::string_view rest() const { return source_->text({at_, end_}); }
  void advance(std::size_t bytes);
  void skip_spaces();

  const Source* source_;
  std::uint32_t at_;
  std::uint32_t end_;
  std::uint32_t read_until_ = at_;
};

/// The lines of a .mkir file that are not blank.
class IrLines {
 public:
  explicit IrLines(const Source& source) : source_(source) { skip_blank_lines(); }

  bool is_over() const { return next_ == source_.line_count(); }
  /// At the end of the file, this is an empty line.
  IrLine peek() const;
  IrLine take();
  /// Whether the next line is `keyword:` and nothing else.
  bool is_at_heading(std::string_view keyword) const;
  /// Reads such a line if it comes next.
  bool take_heading(std::string_view keyword);
  void expect_heading(std::string_view keyword);

 private:
  void skip_blank_lines();

  const Source& source_;
  std::uint32_t next_ = 0;
};

}  // namespace mkc
