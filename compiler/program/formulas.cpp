#include "compiler/program/formulas.h"

#include <algorithm>
#include <cmath>

#include "compiler/syntax/diagnostic.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

std::uint64_t magnitude(std::int64_t exponent) {
  return exponent < 0 ? 0 - static_cast<std::uint64_t>(exponent) : static_cast<std::uint64_t>(exponent);
}

/// The bound also keeps every exponent far from overflow.
void check_size(const Budget& budget, const RationalFunction& value, std::uint64_t exponent) {
  if (!value.is_zero() && !value.coefficient().abs().is_one())
    check_digits(budget, value.coefficient().bits(), exponent);
  double degree = value.cofactor() ? static_cast<double>(value.cofactor().degree()) : 0;
  for (const Power& power : value.powers())
    degree = std::max(degree, static_cast<double>(magnitude(power.exponent)));
  budget.check(Limit::Degree, work_units(degree * static_cast<double>(exponent)),
               "this formula goes past it");
}

}  // namespace

void check_digits(const Budget& budget, std::uint64_t bits, std::uint64_t exponent) {
  const std::uint64_t digits =
      work_units(std::log10(2) * static_cast<double>(std::max<std::uint64_t>(bits, 1) - 1) *
                 static_cast<double>(exponent));
  budget.check(Limit::Digits, digits,
               [&] { return "this number would have at least " + counted(digits, "digit"); });
}

std::uint64_t Formulas::Entry::hash() const {
  std::uint64_t hash = hash_combine(hash_combine(range.begin, range.end), exponent);
  if (operation == Operation::Parameter) hash = hash_combine(hash, parameter);
  for (const Value& operand : operands)
    hash = hash_combine(hash, operand.formula() != nullptr ? operand.formula()->id : operand.number().hash());
  return hash;
}

bool Formulas::Entry::is_like(const Entry& other) const {
  const auto is_same = [](const Value& a, const Value& b) {
    if (a.is_number() || b.is_number()) return a.is_number() && b.is_number() && compare(a, b) == 0;
    return *a.formula() == *b.formula();
  };
  return operation == other.operation && range == other.range && exponent == other.exponent &&
         (operation != Operation::Parameter || parameter == other.parameter) &&
         std::equal(operands.begin(), operands.end(), other.operands.begin(), other.operands.end(), is_same);
}

Formula Formulas::add(Entry entry) {
  constexpr std::string_view kGrowing = "formulas kept growing";
  // Entries are never freed, so steps must bound their memory.
  constexpr std::uint64_t kStepsForAnEntry = 140;
  const auto is_like = [&](std::uint32_t known) { return entries_[known].is_like(entry); };
  budget_.spend(Limit::Steps, 10 + 4 * entry.operands.size(), kGrowing);
  std::optional<std::uint32_t> newest;
  for (const Value& operand : entry.operands) {
    if (operand.formula() != nullptr) newest = std::max(newest.value_or(0), operand.formula()->id);
  }
  const bool is_first_user = newest && entries_[*newest].first_user == IndexTable::kAbsent;
  const std::uint64_t hash = is_first_user ? 0 : entry.hash();
  if (!is_first_user) {
    if (const std::uint32_t known = index_.find(hash, is_like); known != IndexTable::kAbsent) return {known};
    if (newest && is_like(entries_[*newest].first_user)) return {entries_[*newest].first_user};
  }
  budget_.spend(Limit::Steps, kStepsForAnEntry + 12 * entry.operands.size(), kGrowing);
  const auto id = static_cast<std::uint32_t>(entries_.size());
  if (is_first_user) {
    entries_[*newest].first_user = id;
  } else {
    index_.intern(hash, id, is_like);
  }
  for (auto operand = entry.operands.rbegin(); operand != entry.operands.rend(); ++operand) {
    if (operand->formula() == nullptr) continue;
    Entry& part = entries_[operand->formula()->id];
    entry.parameter = part.parameter;
    entry.has_answer |= part.has_answer;
    entry.has_question |= part.has_question;
    entry.has_counter |= part.has_counter;
    if (part.uses < 2) ++part.uses;
  }
  entries_.push_back(std::move(entry));
  return {id};
}

void Formulas::note_time(const Value& value) {
  for (const Value* part = &value; part->formula() != nullptr;) {
    const Entry& entry = (*this)[*part->formula()];
    if (entry.operation == Operation::Parameter) times_.insert(entry.parameter);
    const auto is_open = [](const Value& own) { return !own.is_number() || own.number().sign() < 0; };
    if ((entry.operation != Operation::Sum && entry.operation != Operation::Product) ||
        std::ranges::count_if(entry.operands, is_open) != 1)
      return;
    part = &*std::ranges::find_if(entry.operands, is_open);
  }
}

Formula Formulas::add_parameter(std::string name) {
  // A member of a family is used without its name.
  if (name.find('_') != std::string::npos) of_chain_.insert(static_cast<std::uint32_t>(parameters_.size()));
  parameters_.push_back(std::move(name));
  return add(
      {.operation = Operation::Parameter, .parameter = static_cast<std::uint32_t>(parameters_.size() - 1)});
}

Formula Formulas::answer(std::uint32_t number) {
  return add({.operation = Operation::Answer, .exponent = number, .has_answer = true, .has_question = true});
}

Formula Formulas::infinity(int sign) {
  return add({.operation = Operation::Infinity, .exponent = sign, .has_answer = true});
}

Formula Formulas::counter() {
  return add(
      {.operation = Operation::Counter, .exponent = counters_++, .has_answer = true, .has_counter = true});
}

int Formulas::infinite(const Value& value) const {
  const Entry* entry = value.formula() != nullptr ? &entries_[value.formula()->id] : nullptr;
  return entry != nullptr && entry->operation == Operation::Infinity ? static_cast<int>(entry->exponent) : 0;
}

bool Formulas::has_counter(const Value& value) const {
  if (value.formula() != nullptr) return entries_[value.formula()->id].has_counter;
  return value.find_formula() != nullptr &&
         std::ranges::any_of(value.list()->items, [&](const Value& item) { return has_counter(item); });
}

Formula Formulas::sum(std::vector<Value> terms, Range range) {
  // With their numbers joined, sums such as `n - i + x - j` are far fewer.
  if (terms.size() == 2 && terms[0].formula() != nullptr && terms[1].small() != nullptr) {
    const Entry& inner = (*this)[*terms[0].formula()];
    const auto number = std::ranges::find_if(inner.operands, &Value::small);
    if (inner.operation == Operation::Sum && inner.operands.size() == 2 && !inner.has_answer &&
        number != inner.operands.end())
      terms = {inner.operands[number == inner.operands.begin() ? 1 : 0],
               Value(number->number() + terms[1].number())};
  }
  return add({Operation::Sum, std::move(terms), range});
}

Formula Formulas::product(std::vector<Value> factors, Range range) {
  return add({Operation::Product, std::move(factors), range});
}

Formula Formulas::power(const Value& base, std::int64_t exponent, Range range) {
  return add({Operation::Power, {base}, range, exponent});
}

Formula Formulas::function(Kernel::Head function, std::vector<Value> arguments, Range range) {
  return add(
      {Operation::Function, std::move(arguments), range, static_cast<std::int64_t>(function), 0, true});
}

std::optional<std::uint32_t> Formulas::as_parameter(const Value& value) const {
  if (value.formula() == nullptr || entries_[value.formula()->id].operation != Operation::Parameter)
    return {};
  return entries_[value.formula()->id].parameter;
}

RationalFunction Formulas::apply(const Entry& entry, std::span<const RationalFunction> operands) const {
  try {
    if (entry.operation == Operation::Power) {
      check_size(budget_, operands[0], magnitude(entry.exponent));
      return operands[0].pow(entry.exponent);
    }
    if (entry.operation == Operation::Sum) return mkc::sum(operands);
    RationalFunction product = operands.size() < 2 ? 1 : operands[0] * operands[1];
    for (const RationalFunction& factor : operands.subspan(operands.size() < 2 ? 0 : 2))
      product = product * factor;
    check_size(budget_, product, 1);
    return product;
  } catch (const DivisionByZero&) {
    fail("division-by-zero", entry.range, "division by zero",
         "the divisor is 0 once the parameters are put in");
  } catch (const LimitReached& limit) {
    throw InputError(limit_reached(limit, entry.range));
  }
}

std::vector<RationalFunction> Formulas::evaluate(std::span<const Value> values,
                                                 std::span<const RationalFunction> point) const {
  FormulaValues value_of(*this, point);
  std::vector<RationalFunction> results;
  results.reserve(values.size());
  for (const Value& value : values) results.push_back(value_of(value));
  return results;
}

RationalFunction FormulaValues::take_operand(const Value& operand) {
  if (operand.formula() == nullptr) return operand.number();
  const std::uint32_t id = operand.formula()->id;
  if (formulas_[*operand.formula()].uses > 1 || is_kept_[id]) return *results_[id];
  is_kept_[id] = true;
  return std::move(*std::exchange(results_[id], nullptr));
}

RationalFunction FormulaValues::operator()(const Value& value) {
  if (value.formula() == nullptr) return value.number();
  results_.resize(std::max<std::size_t>(results_.size(), value.formula()->id + 1));
  is_kept_.resize(results_.size());
  is_kept_[value.formula()->id] = true;
  const auto is_settled = [&](Formula formula) { return results_[formula.id] != nullptr; };
  formulas_.settle_all(*value.formula(), is_settled, [&](Formula formula) {
    const Formulas::Entry& entry = formulas_[formula];
    std::vector<RationalFunction> operands;
    operands.reserve(entry.operands.size());
    for (const Value& operand : entry.operands) operands.push_back(take_operand(operand));
    results_[formula.id] = std::make_unique<RationalFunction>(
        entry.operation == Formulas::Operation::Parameter ? point_[entry.parameter]
                                                          : formulas_.apply(entry, operands));
  });
  return *results_[value.formula()->id];
}

}  // namespace mkc
