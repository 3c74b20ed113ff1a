#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "compiler/model/declarations.h"

namespace mkc::lsp {

/// How many members of a family, or passes through a statement, a hover shows.
inline constexpr std::size_t kMostShown = 6;

/// A place where a word or a state is written. In a statement that repeats, it stands for several.
struct Mention {
  Range range;
  std::vector<WrittenWord> words;
  std::vector<std::string> states;  ///< Their labels.
  bool has_more = false;
  bool is_listed = false;  ///< Whether it is an item of `states`.
};

/// For a text that declares a chain without errors. A word comes after the words inside it.
std::vector<Mention> find_mentions(const Source& source, const Ast& ast, Budget budget);

}  // namespace mkc::lsp
