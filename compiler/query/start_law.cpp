#include "compiler/query/start_law.h"

#include <fmt/format.h>

#include <algorithm>

namespace mkc {
namespace {

AnswerValue mixture(std::span<const AnswerValue> values, std::span<const Rational> shares) {
  return in_each_case(values, [&](std::span<const AnswerValue> own) {
    std::vector<AnswerValue> terms;
    const auto infinite = std::ranges::find_if(own, &AnswerValue::infinite);
    for (const AnswerValue& value : own) {
      if (value.infinite != 0 && value.infinite != infinite->infinite)
        throw NoValue("this is `inf` from one start and `-inf` from another");
      if (infinite == own.end())
        terms.push_back(value * AnswerValue::of(RationalFunction(shares[terms.size()])));
    }
    return infinite != own.end() ? *infinite : sum(terms);
  });
}

/// Each law has its values in order, so a new one goes after the one that came before it there.
std::vector<std::string> merged_labels(std::span<const ValueOrLaw> laws) {
  std::vector<std::string> all;
  for (const ValueOrLaw& law : laws) {
    std::size_t next = 0;
    for (const std::string& label : *law.labels) {
      const std::size_t known = std::ranges::find(all, label) - all.begin();
      const auto is_less = [&](const std::string& other) {
        return std::pair(other.size(), other) < std::pair(label.size(), label);
      };
      while (known == all.size() && next < all.size() && is_less(all[next]) &&
             std::ranges::count(*law.labels, all[next]) == 0)
        ++next;
      const bool is_new = known == all.size();
      if (is_new) all.insert(all.begin() + static_cast<std::ptrdiff_t>(next), label);
      next = (is_new ? next : known) + 1;
    }
  }
  return all;
}

ValueOrLaw mixed(std::span<const ValueOrLaw> outcomes, std::span<const Rational> shares) {
  ValueOrLaw result;
  if (outcomes[0].labels) result.labels = merged_labels(outcomes);
  for (std::size_t i = 0; i < (result.labels ? result.labels->size() : 1); ++i) {
    std::vector<AnswerValue> values;
    for (const ValueOrLaw& own : outcomes) {
      const std::size_t place =
          own.labels ? std::ranges::find(*own.labels, (*result.labels)[i]) - own.labels->begin() : 0;
      values.push_back(place < own.values.size() ? own.values[place] : AnswerValue());
      if (!own.note.empty()) result.note = own.note;
    }
    result.values.push_back(mixture(values, shares));
  }
  return result;
}

}  // namespace

Table<ValueOrLaw> solve_from_law(const Batch& batch,
                                 const std::function<Table<ValueOrLaw>(const Batch&)>& solve) {
  const Request& first = *batch.questions[0];
  const Sparse<Rational>& law = first.context.instance->program().start_law;
  if (law.empty() || batch.starts.back() != kNoVertex) return solve(batch);
  if (first.context.given != nullptr ||
      (first.question >= Question::Quantile && first.question <= Question::Decay)) {
    fail("no-start", first.range,
         fmt::format("`{}` needs one state to start from, and not a distribution",
                     first.context.given != nullptr ? "given" : describe(first.question).name),
         "`from` gives it one");
  }
  Batch each = batch;
  each.starts.pop_back();
  std::vector<Rational> shares;
  for (const auto& [state, share] : law) {
    each.starts.push_back(state);
    shares.push_back(share);
  }
  Table<ValueOrLaw> table = solve(each);
  std::vector<ValueOrLaw> row;
  for (std::size_t j = 0; j < batch.questions.size(); ++j) {
    std::vector<ValueOrLaw> outcomes;
    for (std::vector<ValueOrLaw>& own : std::span(table).last(law.size()))
      outcomes.push_back(std::move(own[j]));
    row.push_back(mixed(outcomes, shares));
  }
  table.resize(batch.starts.size());
  table.back() = std::move(row);
  return table;
}

}  // namespace mkc
