#include "compiler/syntax/diagnostic.h"

#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <numeric>

namespace mkc {
namespace {

/// Insertions, deletions, changes and swaps of neighbours. A change of case is free.
std::size_t edit_distance(std::string_view a, std::string_view b) {
  const auto same = [](unsigned char x, unsigned char y) { return std::tolower(x) == std::tolower(y); };
  std::vector<std::size_t> older(b.size() + 1);
  std::vector<std::size_t> old = older;
  std::vector<std::size_t> row = older;
  std::iota(row.begin(), row.end(), 0);
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      row[j] = std::min({old[j] + 1, row[j - 1] + 1, old[j - 1] + (same(a[i - 1], b[j - 1]) ? 0 : 1)});
      if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1])) {
        row[j] = std::min(row[j], older[j - 2] + 1);
      }
    }
  }
  return row.back();
}

}  // namespace

Diagnostic error(std::string_view name, Range range, std::string message, Hint hint) {
  return {Severity::Error, name, range, std::move(message), std::move(hint)};
}

Diagnostic warning(std::string_view name, Range range, std::string message, Hint hint) {
  return {Severity::Warning, name, range, std::move(message), std::move(hint)};
}

Diagnostic limit_reached(const LimitReached& limit, Range range) {
  return {Severity::Limit, "limit", range, limit.what(), limit.hint()};
}

void fail(std::string_view name, Range range, std::string message, Hint hint) {
  throw InputError(error(name, range, std::move(message), std::move(hint)));
}

void Diagnostics::add(Diagnostic diagnostic) {
  const bool has_room = !is_full() || !has(diagnostic.severity);
  if (has_room && seen_.emplace(diagnostic.range, diagnostic.name).second)
    all_.push_back(std::move(diagnostic));
}

bool Diagnostics::has(Severity severity) const {
  return std::any_of(all_.begin(), all_.end(), [&](const Diagnostic& d) { return d.severity == severity; });
}

std::vector<Diagnostic> Diagnostics::sorted() const {
  std::vector<Diagnostic> result = all_;
  std::stable_sort(result.begin(), result.end(),
                   [](const Diagnostic& a, const Diagnostic& b) { return a.range.begin < b.range.begin; });
  return result;
}

std::optional<std::string> nearest(std::string_view name, const std::vector<std::string>& candidates) {
  constexpr std::size_t kLongest = 64;
  constexpr std::size_t kMostCompared = 20'000;
  if (name.size() > kLongest) return {};
  std::optional<std::string> best;
  std::size_t bound = name.size() / 3 + 1;
  for (std::size_t i = 0; i < std::min(candidates.size(), kMostCompared); ++i) {
    if (candidates[i] == name || candidates[i].size() >= name.size() + bound) continue;
    if (const std::size_t distance = edit_distance(name, candidates[i]); distance < bound) {
      bound = distance;
      best = candidates[i];
    }
  }
  return best;
}

Hint did_you_mean(std::string_view name, Range range, const std::vector<std::string>& candidates,
                  std::string otherwise) {
  const std::optional<std::string> meant = nearest(name, candidates);
  if (!meant) return otherwise;
  return {fmt::format("did you mean `{}`?", *meant), Fix{range, *meant}};
}

}  // namespace mkc
