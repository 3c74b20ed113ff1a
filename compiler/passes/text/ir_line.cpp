#include "compiler/passes/text/ir_line.h"

#include <fmt/format.h>

#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc {
namespace {

constexpr std::string_view kNoBreakSpace = "\u00A0";

std::size_t name_length(std::string_view text) {
  std::size_t length = 0;
  while (length < text.size() && (is_word_byte(text[length]) || (length > 0 && text[length] == '\'')) &&
         !text.substr(length).starts_with(kNoBreakSpace))
    ++length;
  return length;
}

}  // namespace

void IrLine::skip_spaces() {
  while (at_ < end_) {
    const std::size_t length = rest()[0] == ' ' || rest()[0] == '\t' ? 1
                               : rest().starts_with(kNoBreakSpace)   ? kNoBreakSpace.size()
                                                                     : 0;
    if (length == 0) return;
    at_ += length;
  }
}

void IrLine::advance(std::size_t bytes) {
  read_until_ = at_ += bytes;
  skip_spaces();
}

bool IrLine::is_at_name() const {
  return at_ < end_ && is_word_byte(rest()[0]);
}

bool IrLine::take(std::string_view sign) {
  if (is_over() || !rest().starts_with(sign)) return false;
  advance(sign.size());
  return true;
}

void IrLine::expect(std::string_view sign) {
  if (!take(sign)) fail_expected(fmt::format("`{}`", sign));
}

bool IrLine::take_heading(std::string_view keyword) {
  IrLine ahead = *this;
  if (!ahead.take(keyword) || !ahead.take(":")) return false;
  *this = ahead;
  return true;
}

IrLine::Text IrLine::name(std::string_view what) {
  if (!is_at_name()) fail_expected(what);
  const std::uint32_t begin = at_;
  advance(name_length(rest()));
  return {std::string(source_->text(since(begin))), since(begin)};
}

IrLine::Text IrLine::names(std::string_view what) {
  Text whole = name(what);
  while (is_at_name()) whole.text.append(" ").append(name(what).text);
  whole.range = since(whole.range.begin);
  return whole;
}

std::optional<IrLine::Text> IrLine::element() {
  if (!take("[")) return {};
  Text label = names("an element");
  expect("]");
  return label;
}

std::string IrLine::remainder() {
  std::string text(trimmed(rest()));
  advance(end_ - at_);
  return text;
}

void IrLine::expect_end() const {
  if (!is_over()) fail_expected("the end of the line");
}

void IrLine::fail_expected(std::string_view what) const {
  if (is_over())
    fail("ir-syntax", {read_until_, read_until_}, fmt::format("expected {}, but nothing follows", what));
  const auto length = static_cast<std::uint32_t>(std::max<std::size_t>(name_length(rest()), 1));
  fail("ir-syntax", {at_, at_ + length},
       fmt::format("expected {}, but found `{}`", what, excerpt(rest().substr(0, length))));
}

void IrLines::skip_blank_lines() {
  while (!is_over() && peek().is_over()) ++next_;
}

IrLine IrLines::peek() const {
  const auto end = static_cast<std::uint32_t>(source_.text().size());
  return {source_, is_over() ? Range{end, end} : source_.line(next_)};
}

IrLine IrLines::take() {
  const IrLine line = peek();
  if (!is_over()) ++next_;
  skip_blank_lines();
  return line;
}

bool IrLines::is_at_heading(std::string_view keyword) const {
  IrLine line = peek();
  return line.take_heading(keyword) && line.is_over();
}

bool IrLines::take_heading(std::string_view keyword) {
  if (!is_at_heading(keyword)) return false;
  take();
  return true;
}

void IrLines::expect_heading(std::string_view keyword) {
  if (!take_heading(keyword)) peek().fail_expected(fmt::format("the line `{}:`", keyword));
}

}  // namespace mkc
