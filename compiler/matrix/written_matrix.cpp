// A file may hold millions of numerals, so they have a reader of their own. Any other cell goes to the parser
// of .mkc.

#include "compiler/matrix/written_matrix.h"

#include <fmt/format.h>

#include <algorithm>

#include "compiler/matrix/cell_formula.h"
#include "compiler/program/arithmetic.h"
#include "compiler/syntax/parse.h"
#include "compiler/syntax/syntax_error.h"
#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc {
namespace {

/// A spreadsheet turns 1/2 into 2-Jan or 1/2/2025, and both would pass for arithmetic.
bool is_date(std::string_view text) {
  const auto is_month = [](std::string_view word) {
    return is_among(lowered(word), " jan feb mar apr may jun jul aug sep oct nov dec ");
  };
  const std::size_t cut = text.find_first_of("-/");
  if (cut == 0 || cut == std::string_view::npos) return false;
  const std::string_view first = text.substr(0, cut);
  const std::string_view rest = text.substr(cut + 1);
  if (is_month(first) || is_month(rest.substr(0, rest.find(text[cut]))))
    return first != "1" && (is_numeral(first) || is_numeral(rest));
  return std::count(text.begin(), text.end(), text[cut]) == 2 &&
         std::all_of(text.begin(), text.end(), [&](char c) { return is_digit(c) || c == text[cut]; });
}

[[noreturn]] void fail_cell(const Source& source, Range cell, Hint hint) {
  fail("bad-cell", cell, fmt::format("`{}` is not a probability", excerpt(source.text(cell))),
       std::move(hint));
}

constexpr const char* kCellForms =
    "write a number without grouping its digits, 1/3, 25%, or a formula like 1 - 2*p";

std::string hint_for_formula(std::string_view text) {
  for (const std::string_view c : characters_of(text)) {
    const std::string plain = c.size() > 1 ? plain_spelling(c) : "";
    if (!plain.empty()) return fmt::format("write `{}` for `{}`", plain, c);
  }
  return kCellForms;
}

}  // namespace

void WrittenMatrix::number_states(std::uint64_t count, unsigned first) {
  budget.check(Limit::States, count, [&] { return "this matrix has " + counted(count, "row"); });
  for (std::uint64_t i = 0; i < count; ++i) states.push_back(std::to_string(first + i));
}

std::vector<Rational> WrittenMatrix::sums(bool of_columns) const {
  std::vector<Unreduced> totals(states.size());
  for (const Entry& entry : entries) totals[of_columns ? entry.column : entry.row] += entry.number;
  std::vector<Rational> values;
  values.reserve(totals.size());
  for (const Unreduced& total : totals) values.push_back(total.value());
  return values;
}

Formula WrittenMatrix::parameter(const std::string& name) {
  const auto [entry, is_new] = parameters_.try_emplace(name);
  budget.check(Limit::Names, parameters_.size(), "new parameters kept coming");
  if (is_new) entry->second = formulas.add_parameter(name);
  return entry->second;
}

void WrittenMatrix::add(Vertex row, Vertex column, Range cell) try {
  Entry entry{row, column, cell};
  if (const std::optional<Numeral> numeral = numeral_in(source.text(cell))) {
    entry.number = {*numeral, budget};
    // A short cell such as 1e-99999 is a long number, and the steps stand for its memory.
    budget.spend(Limit::Steps, entry.number.digits().bits() / 64, "the numbers of the matrix kept growing");
    if (numeral->mark != 0) {
      Mark& mark = numeral->mark == '.' ? point : comma;
      const bool may_group = numeral->decimals.size() == 3 && !numeral->whole.empty() &&
                             numeral->whole.size() <= 3 && numeral->whole[0] != '0';
      if (may_group && !mark.may_group) mark.may_group = cell;
      mark.is_decimal |= !may_group;
    }
  } else if (const Value value = expression(cell); value.is_number()) {
    entry.number = value.number();
  } else {
    entry.formula = *value.formula();
  }
  if (entry.formula || entry.number.sign() != 0) entries.push_back(std::move(entry));
} catch (const LimitReached& limit) {
  throw InputError(limit_reached(limit, cell));
}

Value WrittenMatrix::expression(Range cell) {
  const std::string_view text = source.text(cell);
  if (const auto known = expressions_.find(text); known != expressions_.end()) return known->second;
  if (is_among(lowered(text), " na n/a nan null none nil inf -inf infinity missing true false - – — ? "))
    fail_cell(source, cell, "write 0 where there is no transition");
  if (text.starts_with('[') && text.ends_with(']') && text.find(',') != std::string_view::npos)
    fail("not-a-dtmc", cell, "this is an interval chain, whose probabilities are ranges",
         "mkc needs one value for each transition");
  if (text == "#not computed")
    fail("bad-cell", cell, "this formula was never computed",
         "open the workbook in a spreadsheet, and save it again");
  if (is_date(text) || text.starts_with("#date"))
    fail_cell(source, cell, "it looks like a date, which a spreadsheet makes of a fraction");
  budget.spend(Limit::Steps, 20 * text.size(), "the formulas of the matrix kept coming");
  if (!is_sympy) is_sympy = looks_like_sympy(source.text());
  const std::string plain = plain_formula(text, is_latex, *is_sympy);
  const std::optional<Node> parsed = parse_value(plain, budget);
  if (!parsed) fail_cell(source, cell, hint_for_formula(plain));
  return expressions_[text] = evaluate(*parsed, cell);
}

Value WrittenMatrix::evaluate(const Node& node, Range cell) {
  const Arithmetic arithmetic(formulas, budget);
  if (node.is_reference()) {
    std::string name = node.stem().text;
    if (name.starts_with(kKeywordShield)) name.erase(0, kKeywordShield.size());
    for (std::size_t i = 1; i < node.children.size(); ++i) {
      const Value subscript = evaluate(node[i], cell);
      if (subscript.small() == nullptr || *subscript.small() < 0) fail_cell(source, cell, kCellForms);
      name += fmt::format("_{}", *subscript.small());
    }
    return Value(parameter(name));
  }
  if (node.kind == Syntax::Number) return arithmetic.literal(node.text);
  if (node.kind == Syntax::Group) return evaluate(node[0], cell);
  if (node.kind == Syntax::Negative)
    return arithmetic.apply(Operator::Subtract, {Value(std::int64_t{0}), cell},
                            {evaluate(node[0], cell), cell});
  if (node.kind != Syntax::Power && node.kind != Syntax::Chain) fail_cell(source, cell, kCellForms);
  Value value = evaluate(node[0], cell);
  if (node.kind == Syntax::Power) return arithmetic.power({value, cell}, {evaluate(node[1], cell), cell});
  for (std::size_t i = 1; i < node.children.size(); i += 2) {
    const std::string& sign = node[i].text;
    if (!is_among(sign, " + - * / ")) fail_cell(source, cell, kCellForms);
    const Operator op = sign == "+"   ? Operator::Add
                        : sign == "-" ? Operator::Subtract
                        : sign == "*" ? Operator::Multiply
                                      : Operator::Divide;
    value = arithmetic.apply(op, {value, cell}, {evaluate(node[i + 1], cell), cell});
  }
  return value;
}

}  // namespace mkc
