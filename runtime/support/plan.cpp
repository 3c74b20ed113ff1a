#include "runtime/support/plan.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/support/text.h"

namespace mkc {

void Plan::begin_part(const std::function<std::string()>& title) {
  if (!parts_.empty()) parts_.push_back({title()});
}

void Plan::record(Method method, std::uint64_t size, const std::function<std::string()>& sentence) {
  if (parts_.empty()) return;
  std::vector<Step>& steps = parts_.back().steps;
  const auto known = std::ranges::find(steps, method, &Step::method);
  if (known == steps.end()) return steps.push_back({method, sentence(), size});
  if (size > known->size) *known = {method, sentence(), size, known->uses};
  ++known->uses;
  // The test ends a part, however many systems went into it.
  if (method == Method::Test) std::rotate(known, known + 1, steps.end());
}

bool Plan::has_used(Method method) const {
  return std::ranges::any_of(
      parts_, [&](const Part& part) { return std::ranges::count(part.steps, method, &Step::method) > 0; });
}

std::string Plan::explained() const {
  std::string text;
  for (const Part& part : parts_) {
    if (part.steps.empty()) continue;
    if (!part.title.empty()) text += part.title + ":\n";
    for (const Step& step : part.steps) {
      text += fmt::format(
          "{}{}{}\n", part.title.empty() ? "" : "  ", step.text,
          step.uses > 1 ? fmt::format(" (The largest of {} such steps.)", grouped(step.uses)) : "");
    }
  }
  return text.empty() ? "Nothing had to be explored or solved.\n" : text;
}

}  // namespace mkc
