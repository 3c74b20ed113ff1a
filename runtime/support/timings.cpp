#include "runtime/support/timings.h"

#include <algorithm>

namespace mkc {

Timings::Scope::Scope(Timings& owner, std::string_view stage)
    : owner_(owner),
      stage_(stage),
      counted_before_(owner.counted_),
      outer_(owner.current_.exchange(stage.data())) {}

Timings::Scope::~Scope() {
  const double whole = std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  const double own = whole - (owner_.counted_ - counted_before_);
  owner_.counted_ += own;
  owner_.current_ = outer_;
  std::vector<Entry>& entries = owner_.entries_;
  const auto known =
      std::find_if(entries.begin(), entries.end(), [&](const Entry& e) { return e.stage == stage_; });
  (known != entries.end() ? *known : entries.emplace_back(Entry{stage_})).seconds += own;
}

}  // namespace mkc
