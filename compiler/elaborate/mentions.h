#pragma once

#include <cstddef>
#include <cstdint>
#include <string>
#include <unordered_map>
#include <vector>

#include "compiler/program/value.h"
#include "compiler/syntax/ast.h"
#include "runtime/graph/labelled_graph.h"

namespace mkc {

/// A letter of a relation: a generator, its formal inverse, or the zero.
struct WordLetter {
  enum class Kind : std::uint8_t { Generator, Inverse, Zero };
  Kind kind;
  Letter generator = 0;
};
using WrittenWord = std::vector<WordLetter>;

/// How many members of a family, or passes through a statement, an editor shows.
inline constexpr std::size_t kMostShown = 6;

/// A place where a word or a state is written. In a statement that repeats, it stands for several.
struct Mention {
  Range range;
  std::vector<WrittenWord> words;
  std::vector<std::string> states;  ///< Their labels.
  bool has_more = false;
  bool is_listed = false;  ///< Whether it is an item of `states`.
};

/// Records what the words and states of a file come to as it is elaborated, for an editor to show.
class Mentions {
 public:
  void add_word(const Node& node, const WrittenWord& word) {
    if (Mention* mention = with_room(node)) mention->words.push_back(word);
  }
  void add_state(const Node& node, const Value& state, bool is_listed) {
    if (Mention* mention = with_room(node)) {
      state.write(mention->states.emplace_back());
      mention->is_listed = is_listed;
    }
  }

  /// A word comes after the words inside it.
  const std::vector<Mention>& all() const { return all_; }

 private:
  /// Returns null if the mention is full.
  Mention* with_room(const Node& node) {
    const auto [entry, is_new] = places_.try_emplace(&node, all_.size());
    Mention& mention = is_new ? all_.emplace_back(Mention{node.range}) : all_[entry->second];
    mention.has_more = mention.words.size() + mention.states.size() == kMostShown;
    return mention.has_more ? nullptr : &mention;
  }

  std::vector<Mention> all_;
  std::unordered_map<const Node*, std::size_t> places_;
};

}  // namespace mkc
