#include "compiler/chain/network_tables.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/algebra/decimal.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

template <class Table, class Learn>
WeightId remembered(Table& table, const typename Table::key_type& key, bool may_learn, const Learn& learn) {
  if (const auto known = std::as_const(table).find(key); known != table.cend()) return known->second;
  return may_learn ? table.emplace(key, learn()).first->second : NetworkTables::kUnknown;
}

/// How far `total` can be from 1 where no parameter is above 1 in size. Absent if it has a denominator.
std::optional<Rational> distance_from_one(const RationalFunction& total) {
  const RationalFunction excess = total - 1;
  if (excess.is_number()) return excess.coefficient().abs();
  if (std::ranges::any_of(excess.powers(), [](const Power& power) { return power.exponent < 0; })) return {};
  Rational size;
  for (const Term& term : to_polynomial(excess / excess.coefficient(), excess.field()).terms())
    size += term.coefficient.abs();
  return size * excess.coefficient().abs();
}

}  // namespace

NetworkTables::NetworkTables(const Program& program, WeightTable& weights, Budget& budget,
                             Diagnostics& diagnostics)
    : program_(program),
      network_(*program.network()),
      weights_(weights),
      budget_(budget),
      diagnostics_(diagnostics),
      interpreter_(program.environment->interpreter),
      value_of_(program.environment->formulas, program.point) {
  weights.intern(1);
  std::uint64_t cells = kMostCells;
  for (const std::vector<Network::Command>& commands : network_.groups) {
    std::vector<Command>& group = groups_.emplace_back();
    for (const Network::Command& command : commands) {
      group.push_back({&command, Guard(command.guard, network_, interpreter_, cells)});
      for (const Network::Branch& branch : command.branches) {
        Branch& own = group.back().branches.emplace_back(
            Branch{&branch, lookup_for(branch.weight, network_, interpreter_, cells)});
        for (const Network::Write& write : branch.writes)
          own.values.push_back(lookup_for(write.value, network_, interpreter_, cells));
      }
    }
  }
}

void NetworkTables::enter(std::span<const std::int64_t> state) {
  state_ = state;
  is_entered_ = false;
}

Interpreter& NetworkTables::interpreter() {
  if (!std::exchange(is_entered_, true)) interpreter_.enter_parts(network_.first_slot, state_);
  return interpreter_;
}

WeightId NetworkTables::weight_of(const Code& code) {
  const std::size_t before = weights_.size();
  const WeightId id = weights_.intern(value_of_(interpreter().run(code)));
  const RationalFunction& weight = weights_[id];
  if (id == before) budget_.spend(Limit::Steps, weight.is_number() ? 100 : 1'000, "new weights kept coming");
  if (weight.is_number() && weight.coefficient().sign() < 0) {
    fail("negative-probability", code.range,
         fmt::format("this {} is {}{}, which is negative", is_discrete() ? "probability" : "rate",
                     excerpt(to_string(weight)), program_.parameters.where_fixed()));
  }
  return id;
}

std::int64_t NetworkTables::written(const Network::Write& write) {
  constexpr std::int64_t kLargest = (std::int64_t{1} << 61U) - 1;
  const Value value = interpreter().run(write.value);
  const Network::Variable& variable = network_.variables[write.variable];
  const std::int64_t low = std::max(variable.low, -kLargest);
  const std::int64_t high = std::min(variable.high, kLargest);
  if (value.small() != nullptr && low <= *value.small() && *value.small() <= high) return *value.small();
  fail("leaves-states", write.range,
       fmt::format(
           "this sets `{}` to {}, which is outside its range {}..{}", variable.name,
           excerpt(
               interpreter_.arithmetic().integer({value, write.range}, "the new value").number().to_string()),
           low, high),
       "widen the range, or strengthen the guard");
}

WeightId NetworkTables::product(WeightId a, WeightId b, bool may_learn) {
  return remembered(products_, std::uint64_t{a} << 32U | b, may_learn, [&] {
    budget_.spend(Limit::Steps, 200, "new weights kept coming");
    return weights_.intern(weights_[a] * weights_[b]);
  });
}

WeightId NetworkTables::scale(const Network::Command& command, const std::vector<WeightId>& parts,
                              bool may_learn) {
  return remembered(scales_, parts, may_learn, [&] { return check_sum(command, parts); });
}

WeightId NetworkTables::share(std::int64_t choices, bool may_learn) {
  return remembered(shares_, choices, may_learn, [&] { return weights_.intern(Rational(1, choices)); });
}

WeightId NetworkTables::check_sum(const Network::Command& command, std::vector<WeightId> parts) {
  if (parts.empty() && !is_discrete())
    fail("zero-total", command.range,
         "this command is enabled, but its rates are all 0" + program_.parameters.where_fixed(),
         "strengthen its guard");
  const WeightId id = !is_discrete() ? kOne : parts.empty() ? weights_.intern(0) : weights_.sum_of(parts);
  if (id == kOne) return kOne;
  const RationalFunction total = weights_[id];
  // A small term in a formula may be meant, so there only the rounding of floats passes.
  const std::optional<Rational> distance = distance_from_one(total);
  if (!distance || *distance > Rational(1, total.is_number() ? 100'000 : 1'000'000'000)) {
    fail("row-sum", command.range,
         fmt::format("the probabilities of this command sum to {}{}, not to 1",
                     excerpt(to_string(program_.parameters.simplified(total))),
                     program_.parameters.where_fixed()),
         total.is_number()             ? ""
         : program_.parameters.assumed ? *program_.parameters.assumption() + " is assumed"
                                       : "tie the parameters together, as in --at q=1-p");
  }
  if (!std::exchange(has_scaled_, true)) {
    diagnostics_.add(
        warning("rounded-sums", command.range,
                fmt::format("probabilities are scaled to sum to 1; the first that do not are off by {}",
                            decimal(*distance, 2)),
                "write them as fractions, such as 1/3"));
  }
  return weights_.intern(total.inverse());
}

}  // namespace mkc
