#include "compiler/program/value.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/support/text.h"

namespace mkc {
namespace {

template <class T>
int three_way(const T& a, const T& b) {
  return a < b ? -1 : b < a ? 1 : 0;
}

}  // namespace

Value::Value(const Rational& number) {
  if (const auto integer = number.to_int64()) {
    held_ = *integer;
  } else {
    held_ = std::make_shared<const Rational>(number);
  }
}

Value::Value(std::vector<Value> items) : Value(std::move(items), nullptr) {}

Value::Value(std::vector<Value> items, std::shared_ptr<const std::vector<Value>> keys) {
  auto made = std::make_shared<List>();
  made->keys = std::move(keys);
  for (const Value& item : items) {
    made->size += item.size();
    if (item.small() != nullptr) continue;
    made->has_formula |= item.formula() != nullptr;
    if (const List* inner = item.list()) {
      made->depth = std::max(made->depth, inner->depth + 1);
      made->has_formula |= inner->has_formula;
    } else if (item.is_number()) {
      made->size += item.pointer<Rational>()->bits() / 64;
    }
  }
  made->items = std::move(items);
  held_ = std::shared_ptr<const List>(std::move(made));
}

const Formula* Value::find_formula() const {
  if (list() == nullptr || !list()->has_formula) return formula();
  for (const Value& item : list()->items) {
    if (const Formula* found = item.find_formula()) return found;
  }
  return nullptr;
}

const Value* Value::find_non_state() const {
  if (list() == nullptr) return is_integer() || named_state() != nullptr ? nullptr : this;
  for (const Value& item : list()->items) {
    if (item.small() != nullptr) continue;
    if (const Value* found = item.find_non_state()) return found;
  }
  return nullptr;
}

void Value::write(std::string& out) const {
  if (const std::int64_t* integer = small()) {
    const fmt::format_int digits(*integer);
    out.append(digits.data(), digits.size());
  } else if (list() != nullptr) {
    out += '[';
    for (const Value& item : list()->items) item.write(&item != list()->items.data() ? out += ',' : out);
    out += ']';
  } else if (is_number()) {
    out += number().to_string();
  } else if (named_state() != nullptr) {
    out += *named_state()->name;
  } else {
    out += truth() == nullptr ? "..." : *truth() ? "true" : "false";
  }
}

std::string Value::describe() const {
  if (formula() != nullptr) return "a formula in the parameters";
  std::string text;
  write(text);
  const char* kind = list() != nullptr    ? "the list "
                     : is_number()        ? "the number "
                     : truth() != nullptr ? ""
                                          : "the state ";
  return fmt::format("{}`{}`", kind, excerpt(text));
}

int compare(const Value& a, const Value& b) {
  if (a.small() != nullptr && b.small() != nullptr) return three_way(*a.small(), *b.small());
  if (a.is_number() && b.is_number()) return three_way(a.number(), b.number());
  if (a.held_.index() != b.held_.index()) return three_way(a.held_.index(), b.held_.index());
  if (a.truth() != nullptr) return three_way(*a.truth(), *b.truth());
  if (a.named_state() != nullptr) return three_way(a.named_state()->order, b.named_state()->order);
  const std::vector<Value>& left = a.list()->items;
  const std::vector<Value>& right = b.list()->items;
  for (std::size_t i = 0; i < std::min(left.size(), right.size()); ++i) {
    if (const int order = compare(left[i], right[i])) return order;
  }
  return three_way(left.size(), right.size());
}

}  // namespace mkc
