#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "compiler/commands/sizes.h"
#include "runtime/sequence/law.h"

namespace mkc {

/// A law that agrees with every size that was answered, from `from` on.
struct Conjecture {
  Law law;
  /// If the answers are no numbers, the value that the law's 1 stands for.
  std::optional<Special> constant;
  std::int64_t from;
  std::vector<std::int64_t> checked;  ///< The sizes that agree, and played no part in the fit.
};

struct SizeRange {
  std::int64_t first;
  std::int64_t last;
  bool is_given;                     ///< Then a law is tested on all of it, and on no other size.
  std::vector<std::int64_t> wanted;  ///< Sizes to predict. They are checked too, if that is cheap.
};

/// Answers one size after another until a law holds. If none does, `why_stopped` says why it went no further.
std::optional<Conjecture> find_conjecture(Sizes& sizes, const SizeRange& range, std::string& why_stopped);

}  // namespace mkc
