#include "runtime/support/budget.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr std::uint64_t kIndexCeiling = 1'000'000'000;
constexpr std::uint64_t kTotalCeiling = 1'000'000'000'000'000'000;

constexpr std::array<LimitInfo, kLimitCount> kLimits{{
    {"--max-file-size", "bytes in a file", 256'000'000, kIndexCeiling, "state the chain with `for` clauses"},
    {"--max-nesting", "levels of nesting", 500, 1'000, "name an inner part with `const`"},
    {"--max-steps", "evaluation steps", 600'000'000, kTotalCeiling, "use shorter ranges"},
    {"--max-list-size", "items in one list or state", 1'000'000, kIndexCeiling,
     "check that no list grows without end"},
    {"--max-word-length", "letters in the relations", 1'000'000, kIndexCeiling, "use smaller exponents"},
    {"--max-digits", "digits in one number", 100'000, 100'000'000, "use smaller numbers"},
    {"--max-degree", "as an exponent in a formula", 100'000, 100'000'000, "give parameters values with --at"},
    {"--max-names", "declared names", 1'000'000, kIndexCeiling, "declare smaller families"},
    {"--max-states", "states", 20'000'000, kIndexCeiling,
     "check that the chain is finite, or make it smaller"},
    {"--max-letters", "letters", 10'000, 1'000'000,
     "use fewer generators; for a diagram, use --route states or give parameters values with --at"},
    {"--max-elements", "semigroup elements", 5'000'000, kIndexCeiling,
     "make the chain smaller; a chain with states needs no semigroup under --route states"},
    {"--max-kr", "vertices of the Karnofsky-Rhodes expansion", 5'000'000, kIndexCeiling,
     "solve with --route classes, or dump a single --path"},
    {"--max-mc", "vertices of the McCammond expansion", 5'000'000, kIndexCeiling,
     "solve with --route classes, or dump a single --path"},
    {"--max-terms", "terms in one formula", 5'000'000, kIndexCeiling,
     "give parameters values with --at, or choose another --route or --form"},
    {"--max-work", "arithmetic operations", 100'000'000'000, kTotalCeiling,
     "make the problem smaller, or give any parameters values with --at; with numbers, solve and query "
     "go much further with --float"},
}};

}  // namespace

const LimitInfo& describe(Limit limit) {
  return kLimits.at(static_cast<std::size_t>(limit));
}

LimitReached::LimitReached(Limit limit, std::uint64_t maximum, std::string_view progress)
    : std::runtime_error(
          fmt::format("reached the limit of {} {}: {}", grouped(maximum), describe(limit).unit, progress)),
      limit_(limit) {}

std::string LimitReached::hint() const {
  return fmt::format("{}; {} N raises the limit", describe(limit_).advice, describe(limit_).flag);
}

Budget::Budget() {
  for (std::size_t i = 0; i < kLimitCount; ++i) maximum_[i] = kLimits[i].standard;
}

void Budget::refuse(double estimate, const std::string& progress) const {
  throw LimitReached(Limit::Work, maximum(Limit::Work),
                     fmt::format("{}, and {:.0e} or more lay ahead", progress, estimate));
}

Budget::Trial::Trial(Budget& budget, std::initializer_list<std::pair<Limit, std::uint64_t>> allowances)
    : Scoped(budget.maximum_, budget.maximum_) {
  for (const auto& [limit, allowance] : allowances) {
    budget.set_maximum(limit, std::min(budget.maximum(limit), budget.spent(limit) + allowance));
  }
}

bool Budget::attempt(std::initializer_list<std::pair<Limit, std::uint64_t>> allowances,
                     const std::function<void()>& work) {
  try {
    const Trial trial(*this, allowances);
    work();
    return true;
  } catch (const LimitReached&) {
    return false;
  }
}

}  // namespace mkc
