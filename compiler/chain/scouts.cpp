#include "compiler/chain/scouts.h"

#include <algorithm>
#include <set>

#include "runtime/support/parallel.h"

namespace mkc {
namespace {

/// A state that takes more is left to the explorer, which has the true limit.
constexpr std::uint64_t kMostSteps = 200'000;
constexpr std::uint64_t kStepsInABatch = 4'000'000;
constexpr std::size_t kFewStates = 128;

bool is_plain(const Code& code, const Interpreter& interpreter, std::set<std::uint32_t>& called) {
  if (code.asks || code.instruction == Instruction::Label || code.constant.find_formula() != nullptr)
    return false;
  if (code.instruction == Instruction::Call && called.insert(code.index).second &&
      !is_plain(interpreter.function(code.index).body, interpreter, called))
    return false;
  return std::ranges::all_of(code.operands,
                             [&](const Code& operand) { return is_plain(operand, interpreter, called); });
}

}  // namespace

void Scouts::Trail::add(const Value& target) {
  if (!targets.try_to_add(target)) throw Interpreter::Stranded();
}

bool Scouts::can_run(const Code& code, const Interpreter& interpreter) {
  std::set<std::uint32_t> called;
  return is_plain(code, interpreter, called);
}

Scouts::Report Scouts::visit(Scout& scout, Vertex state, Trail& trail) const {
  Report report{&trail, trail.targets.size(), 0, trail.values.size()};
  const Budget::Account own(scout.budget, Limit::Steps);
  try {
    job_(scout.interpreter, states_.value(state), trail);
  } catch (const std::exception&) {
    report.trail = nullptr;
  }
  report.end = trail.targets.size();
  report.steps = scout.budget.spent(Limit::Steps);
  return report;
}

void Scouts::send_out(std::size_t count) {
  const unsigned workers = workers_for(budget_, trails_.size(), 3'000 * static_cast<double>(count));
  while (scouts_.size() < workers)
    scouts_.emplace_back(interpreter_, budget_).budget.set_maximum(Limit::Steps, kMostSteps);
  reports_.assign(count, {});
  parallel_for(workers, trails_.size(), [&](unsigned worker, std::size_t share) {
    // It is moved here so that no two threads write to one line of the cache.
    Trail trail = std::move(trails_[share]);
    trail.targets.truncate(0);
    trail.edges.clear();
    trail.values.clear();
    std::uint64_t steps = 0;
    for (std::size_t i = share * count / trails_.size();
         i < (share + 1) * count / trails_.size() && steps < kStepsInABatch; ++i) {
      Report& report = reports_[i] = visit(scouts_[worker], static_cast<Vertex>(first_ + i), trail);
      if (report.trail != nullptr) report.trail = &trails_[share];
      steps += report.steps;
    }
    trails_[share] = std::move(trail);
  });
  // Only the explorer can warn of a rounding. And where most states fail, trying them first is a waste.
  const bool has_rounded = std::ranges::any_of(scouts_, [](const Scout& scout) {
    return scout.interpreter.arithmetic().first_rounding().has_value();
  });
  if (has_rounded || 4 * std::ranges::count(reports_, nullptr, &Report::trail) > std::ssize(reports_))
    job_ = nullptr;
}

const Scouts::Report* Scouts::report_on(Vertex state) {
  if (job_ && state - first_ >= reports_.size()) {
    std::uint64_t steps = 1;
    for (const Report& report : reports_) steps += report.steps + 50;
    const std::size_t wanted = std::max<std::size_t>(
        kFewStates, std::min(2 * reports_.size(), reports_.size() * kStepsInABatch / steps));
    first_ = state;
    reports_.clear();
    if (const std::size_t count = std::min<std::size_t>(wanted, states_.size() - state); count >= kFewStates)
      send_out(count);
  }
  if (!job_ || state - first_ >= reports_.size()) return nullptr;
  return reports_[state - first_].trail != nullptr ? &reports_[state - first_] : nullptr;
}

}  // namespace mkc
