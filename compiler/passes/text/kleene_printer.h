#pragma once

#include <string>
#include <unordered_map>
#include <vector>

#include "compiler/passes/5_kleene.h"

namespace mkc {

/// Writes Kleene expressions as the paper does. With `names_loops`, long loops have names.
class KleenePrinter {
 public:
  KleenePrinter(const Alphabet& alphabet, const KleeneExpressions& expressions, bool names_loops);

  /// `is_straight_line` is true for the expression of a path, and false for the definition of a loop.
  std::string text(TermId whole, bool is_straight_line);
  Phrase phrase(TermId whole, bool is_straight_line);

  /// The loops that have been given a name, in order. Writing one may name more.
  const std::vector<TermId>& named() const { return named_; }
  /// `ℓ1` for the first.
  std::string name(std::size_t loop) const { return stem_ + std::to_string(loop + 1); }
  Phrase typeset_name(std::size_t loop) const {
    return {Phrase::Kind::Name, stem_ + '_' + std::to_string(loop + 1)};
  }

 private:
  /// A term, or else a sign.
  struct Pending {
    TermId term = 0;
    bool is_loop = false;
    Phrase::Kind kind = Phrase::Kind::Sign;
    std::string_view sign;
  };

  /// Calls `put(kind, text)` for each piece, and `put_name(loop)` for each name.
  template <class Put, class PutName>
  void spell(TermId whole, bool is_straight_line, const Put& put, const PutName& put_name);
  bool has_name(TermId loop, bool is_straight_line) const;
  void push_operands(TermId id, bool is_straight_line, std::vector<Pending>& pending) const;

  const Alphabet& alphabet_;
  const KleeneExpressions& expressions_;
  bool names_loops_;
  std::string stem_ = "ℓ";
  std::vector<TermId> named_;
  std::unordered_map<TermId, std::size_t> numbers_;
};

/// Throws LimitReached if the expressions are too long to write even with names for their loops.
void check_printable(const KleeneExpressions& expressions, const Budget& budget);

}  // namespace mkc
