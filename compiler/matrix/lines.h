#pragma once

#include <fmt/format.h>

#include <algorithm>
#include <charconv>
#include <functional>

#include "compiler/matrix/written_matrix.h"
#include "compiler/syntax/diagnostic.h"
#include "runtime/support/text.h"

namespace mkc {

using Text = std::string_view;

/// Removes the first word of `text`, and returns it.
inline Text take_word(Text& text) {
  const std::size_t end = std::min(text.find_first_of(" \t"), text.size());
  const Text word = trimmed(text.substr(0, end));
  text = trimmed(text.substr(end));
  return word;
}

/// Walks over the lines that are neither blank nor comments.
class Lines {
 public:
  Lines(WrittenMatrix& matrix, Text comment) : matrix_(matrix), comment_(comment) {}

  bool next() {
    const Source& source = matrix_.source;
    while (number_ < source.line_count()) {
      const Text text = trimmed(source.text(source.line(number_++)));
      if (text.starts_with(comment_) && on_comment && !on_comment(text)) number_ = source.line_count();
      if (text.empty() || text.starts_with(comment_)) continue;
      rest = line = text;
      return true;
    }
    return false;
  }

  Range place() const { return line.empty() ? Range{} : matrix_.source.range_of(line); }

  [[noreturn]] void expected(Text what) const { fail("bad-line", place(), fmt::format("expected {}", what)); }

  /// `form` shows what the line should be.
  std::uint64_t count(Text word, Text form) const {
    std::uint64_t value = 0;
    const auto [end, problem] = std::from_chars(word.data(), word.data() + word.size(), value);
    if (problem != std::errc() || end != word.data() + word.size()) expected(form);
    return value;
  }

  /// The state that `word` numbers, counting from `first`. Without states, any number within the limit.
  Vertex state(Text word, unsigned first, Text form) const {
    const std::uint64_t number = count(word, form);
    const std::size_t size = matrix_.states.size();
    if (size == 0) {
      matrix_.budget.check(Limit::States, std::max(number, number + 1),
                           [&] { return fmt::format("line {} names the state {}", number_, number); });
    } else if (number < first || number - first >= size) {
      fail("not-a-state", matrix_.source.range_of(word), fmt::format("there is no state {}", number),
           fmt::format("the header declares the states {} to {}", first, size - 1 + first));
    }
    return static_cast<Vertex>(number - first);
  }

  void declare_states(std::uint64_t size, unsigned first) const {
    if (size == 0) fail("no-matrix", place(), "this matrix has no rows");
    matrix_.number_states(size, first);
  }

  void add(Vertex from, Vertex to, Text value, Text form) const {
    if (value.empty()) expected(form);
    matrix_.add(from, to, matrix_.source.range_of(value));
  }

  std::function<bool(Text)> on_comment;  ///< If it returns false, the text ends there.
  Text line;
  Text rest;  ///< What has not been taken from the line.

 private:
  WrittenMatrix& matrix_;
  Text comment_;
  std::uint32_t number_ = 0;
};

inline void check_count(Range header, std::uint64_t declared, std::uint64_t found) {
  if (declared == found) return;
  fail("entry-count", header,
       fmt::format("the header declares {}, but the file has {}", counted(declared, "entry", "entries"),
                   grouped(found)),
       found < declared ? "the file may have been cut short" : "");
}

}  // namespace mkc
