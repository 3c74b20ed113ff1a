#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "compiler/passes/4_pict.h"
#include "runtime/support/hash.h"
#include "runtime/support/id.h"

namespace mkc {

using TermId = Id<struct TermTag>;
inline constexpr TermId kEmptyWord = UINT32_MAX;

/// A node of a Kleene expression.
struct KleeneTerm {
  enum class Kind : std::uint8_t {
    Letter,
    Product,  ///< Of two operands.
    Star,     ///< Of the union of its operands.
  };
  Kind kind;
  Letter letter = 0;
  std::uint32_t first_operand = 0;
  std::uint32_t operand_count = 0;
  std::uint32_t star_height = 0;
  std::uint64_t length = 1;       ///< Its letters when written out, up to 2^62.
  std::uint64_t line_length = 1;  ///< Those of them that stand under no star.
};

/// The expression for each loop graph. Equal subexpressions are one term, and operands precede their uses.
struct KleeneExpressions {
  struct Path : IdealPath {
    TermId expression;
  };

  std::span<const TermId> operands_of(TermId term) const {
    return {operands.data() + terms[term].first_operand, terms[term].operand_count};
  }

  /// Computes a value for each term from those of its operands, and returns those of the paths.
  template <class Value, class Algebra>
  std::vector<Value> fold(const Algebra& algebra) const;

  std::vector<KleeneTerm> terms;
  std::vector<TermId> operands;
  std::vector<Path> paths;
  ShortlexTree tree;  ///< For the words of the paths.
  std::optional<Letter> zero;
};

enum class Unions : std::uint8_t { Kept, Zimin };

/// Adds terms to expressions, each once.
class TermMaker {
 public:
  TermMaker(KleeneExpressions& made, Unions unions, Budget& budget)
      : made_(made), unions_(unions), budget_(budget) {}

  TermId letter(Letter letter);
  TermId product(TermId a, TermId b);
  /// The star of the union of `loops`.
  TermId star(std::span<const TermId> loops);

 private:
  TermId intern(KleeneTerm::Kind kind, Letter letter, std::span<const TermId> operands);

  KleeneExpressions& made_;
  Unions unions_;
  Budget& budget_;
  IndexTable table_;
};

KleeneExpressions kleene(const LoopGraphs& graphs, Unions unions, Budget& budget);

/// Keeps only the paths with this word.
void keep_only(KleeneExpressions& expressions, const Word& word);

/// Checks that each star is a convergent series, and that nothing follows □. IllFormed names a term.
void verify_terms(const KleeneExpressions& expressions);
/// Checks that each expression belongs to the word of its path. IllFormed names a path.
void verify_paths(const KleeneExpressions& expressions);
/// Checks that they are the expressions of `graphs`.
void verify(const KleeneExpressions& expressions, const LoopGraphs& graphs);

/// Throws if writing out the expressions of all the paths would pass the limit on terms.
void check_writable(const KleeneExpressions& expressions, const Budget& budget);

// `algebra` has letter(a), product(x, y) and star(values).
template <class Value, class Algebra>
std::vector<Value> KleeneExpressions::fold(const Algebra& algebra) const {
  std::vector<std::uint32_t> uses_left(terms.size());
  for (const TermId operand : operands) ++uses_left[operand];
  for (const Path& path : paths) ++uses_left[path.expression];
  std::vector<Value> values(terms.size());
  std::vector<Value> parts;
  for (TermId id = 0; id < terms.size(); ++id) {
    parts.clear();
    for (const TermId operand : operands_of(id)) {
      parts.push_back(--uses_left[operand] == 0 ? std::move(values[operand]) : values[operand]);
    }
    const KleeneTerm& term = terms[id];
    values[id] = term.kind == KleeneTerm::Kind::Letter    ? algebra.letter(term.letter)
                 : term.kind == KleeneTerm::Kind::Product ? algebra.product(parts[0], parts[1])
                                                          : algebra.star(parts);
  }
  std::vector<Value> results;
  results.reserve(paths.size());
  for (const Path& path : paths) results.push_back(values[path.expression]);
  return results;
}

}  // namespace mkc
