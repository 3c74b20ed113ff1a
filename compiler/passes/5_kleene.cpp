// Pass 5: Kleene expressions (Rhodes and Schilling, Section 2.7, Algorithms 1 and 2).
//
// A Kleene expression describes a set of words by letters, products, unions and stars, where L* holds every
// product of words of L. That of a loop graph describes the walks from its root to the end of its line.
//
// Going along a line, write each edge's letter and then the star of the loops at its end. A loop is such a
// line too, and a last letter. Vertices are taken from the leaves up, so the star at each one is made once.

#include "compiler/passes/5_kleene.h"

#include <algorithm>
#include <array>
#include <cmath>

#include "runtime/support/text.h"

namespace mkc {
namespace {

using Kind = KleeneTerm::Kind;
constexpr std::uint64_t kLongest = 1ULL << 62U;

/// The weight of a set of words where each letter weighs a small positive number.
struct Weighing {
  double letter(Letter a) const { return (1 + 1.0 / (2 + a)) / scale; }
  static double product(double a, double b) { return a * b; }
  static double star(std::span<const double> loops) {
    double rest = 1;
    for (const double loop : loops) rest -= loop;
    return 1 / rest;
  }

  double scale;
};

}  // namespace

TermId TermMaker::letter(Letter letter) {
  return intern(Kind::Letter, letter, {});
}

TermId TermMaker::product(TermId a, TermId b) {
  return a == kEmptyWord ? b : b == kEmptyWord ? a : intern(Kind::Product, 0, std::array{a, b});
}

TermId TermMaker::star(std::span<const TermId> loops) {
  if (loops.empty()) return kEmptyWord;
  if (unions_ == Unions::Kept) return intern(Kind::Star, 0, loops);
  // {U, b}* = (U* b)* U*.
  TermId result = kEmptyWord;
  for (const TermId loop : loops)
    result = product(intern(Kind::Star, 0, std::array{product(result, loop)}), result);
  return result;
}

TermId TermMaker::intern(Kind kind, Letter letter, std::span<const TermId> operands) {
  const auto fresh = static_cast<TermId>(made_.terms.size());
  const auto progress = [&] { return "the Kleene expressions had " + counted(fresh, "different part"); };
  budget_.spend(Limit::Work, 100, progress);
  const std::uint64_t hash =
      hash_combine(hash_combine(SequenceHash()(operands), letter), static_cast<unsigned>(kind));
  const TermId id = table_.intern(hash, fresh, [&](TermId known) {
    const std::span<const TermId> theirs = made_.operands_of(known);
    return made_.terms[known].kind == kind && made_.terms[known].letter == letter &&
           std::equal(operands.begin(), operands.end(), theirs.begin(), theirs.end());
  });
  if (id != fresh) return id;
  budget_.check(Limit::Terms, fresh, progress);
  KleeneTerm term{kind,
                  letter,
                  static_cast<std::uint32_t>(made_.operands.size()),
                  static_cast<std::uint32_t>(operands.size()),
                  0,
                  operands.empty() ? 1U : 0U};
  term.line_length = term.length;
  for (const TermId operand : operands) {
    term.length = std::min(kLongest, term.length + made_.terms[operand].length);
    if (kind == Kind::Product)
      term.line_length = std::min(kLongest, term.line_length + made_.terms[operand].line_length);
    term.star_height =
        std::max(term.star_height, made_.terms[operand].star_height + (kind == Kind::Star ? 1 : 0));
    made_.operands.push_back(operand);
  }
  made_.terms.push_back(term);
  return fresh;
}

KleeneExpressions kleene(const LoopGraphs& graphs, Unions unions, Budget& budget) {
  KleeneExpressions result{.tree = graphs.tree, .zero = graphs.zero};
  TermMaker make(result, unions, budget);
  const ShortlexTree& tree = graphs.tree;
  const auto size = static_cast<Vertex>(tree.parent.size());
  // The letter into each vertex, and the star there.
  std::vector<TermId> step(size, kEmptyWord);
  std::vector<TermId> loops;
  for (Vertex vertex = size; vertex-- > 0;) {
    loops.clear();
    for (const Loop& loop : graphs.loops_at(vertex)) {
      TermId term = make.letter(loop.letter);
      for (Vertex inner = loop.last; inner != vertex; inner = tree.parent[inner])
        term = make.product(step[inner], term);
      loops.push_back(term);
    }
    const TermId star = make.star(loops);
    step[vertex] = vertex == kRoot ? star : make.product(make.letter(tree.last_letter[vertex]), star);
  }
  std::vector<bool> is_on_line(size);
  for (const IdealPath& path : graphs.paths) is_on_line[path.end] = true;
  for (Vertex vertex = size; vertex-- > 1;) {
    if (is_on_line[vertex]) is_on_line[tree.parent[vertex]] = true;
  }
  // From here on, `step` holds the whole line from the root.
  for (Vertex vertex = 1; vertex < size; ++vertex) {
    if (is_on_line[vertex]) step[vertex] = make.product(step[tree.parent[vertex]], step[vertex]);
  }
  for (const IdealPath& path : graphs.paths) result.paths.push_back({path, step[path.end]});
  return result;
}

void keep_only(KleeneExpressions& expressions, const Word& word) {
  std::erase_if(expressions.paths,
                [&](const IdealPath& path) { return expressions.tree.word(path.end) != word; });
}

void verify_terms(const KleeneExpressions& expressions) {
  std::vector<bool> has_zero(expressions.terms.size());
  for (TermId id = 0; id < expressions.terms.size(); ++id) {
    const KleeneTerm& term = expressions.terms[id];
    const std::span<const TermId> operands = expressions.operands_of(id);
    if (term.kind == Kind::Letter) has_zero[id] = expressions.zero == term.letter;
    if (term.kind == Kind::Product) {
      demand(!has_zero[operands[0]], "nothing can follow □", id);
      has_zero[id] = has_zero[operands[1]];
    }
    for (const TermId loop : term.kind == Kind::Star ? operands : std::span<const TermId>()) {
      demand(!has_zero[loop], "□ cannot stand under a star", id);
      demand(expressions.terms[loop].line_length > 0, "a loop under a star must not match the empty word",
             id);
    }
  }
}

void verify_paths(const KleeneExpressions& expressions) {
  std::vector<bool> is_listed(expressions.tree.parent.size());
  for (std::uint32_t i = 0; i < expressions.paths.size(); ++i) {
    demand(!is_listed[expressions.paths[i].end], "this path is listed twice", i);
    is_listed[expressions.paths[i].end] = true;
    const Word word = expressions.tree.word(expressions.paths[i].end);
    Word line;
    std::vector<TermId> pending{expressions.paths[i].expression};
    const bool is_as_long = expressions.terms[pending[0]].line_length == word.size();
    while (is_as_long && !pending.empty()) {
      const KleeneTerm& term = expressions.terms[pending.back()];
      const std::span<const TermId> operands = expressions.operands_of(pending.back());
      pending.pop_back();
      if (term.kind == Kind::Letter) line.push_back(term.letter);
      if (term.line_length > 0) pending.insert(pending.end(), operands.rbegin(), operands.rend());
    }
    demand(line == word, "the letters outside the stars must spell the word of the path", i);
    demand(!expressions.zero || word.back() == *expressions.zero, "□ must be the last letter of each path",
           i);
  }
}

void verify(const KleeneExpressions& expressions, const LoopGraphs& graphs) {
  for (TermId id = 0; id < expressions.terms.size(); ++id) {
    for (const TermId operand : expressions.operands_of(id))
      ensure(operand < id, "operands precede their uses");
  }
  // The words of an expression must weigh what the paths of its loop graph do. Those are summed here by
  // eliminating vertices from the leaves up, with no terms.
  const ShortlexTree& tree = graphs.tree;
  // The sums converge if the edges out of each vertex weigh less than 1. In a file, those may share letters.
  std::size_t most_edges = 0;
  for (const KleeneTerm& term : expressions.terms)
    most_edges = std::max<std::size_t>(most_edges, term.letter + 1);
  for (Vertex vertex = 0; vertex < graphs.names.size(); ++vertex)
    most_edges = std::max(most_edges, graphs.loops_at(vertex).size() + 1);
  const Weighing weighing{2.0 * static_cast<double>(most_edges)};
  std::vector<double> weight(tree.parent.size(), 1);
  for (auto vertex = static_cast<Vertex>(weight.size()); vertex-- > 0;) {
    double rest = 1;
    for (const Loop& loop : graphs.loops_at(vertex)) {
      double around = weighing.letter(loop.letter);
      for (Vertex inner = loop.last; inner != vertex; inner = tree.parent[inner]) around *= weight[inner];
      rest -= around;
    }
    weight[vertex] = (vertex == kRoot ? 1 : weighing.letter(tree.last_letter[vertex])) / rest;
  }
  for (Vertex vertex = 1; vertex < weight.size(); ++vertex) weight[vertex] *= weight[tree.parent[vertex]];
  const std::vector<double> found = expressions.fold<double>(weighing);
  ensure(found.size() == graphs.paths.size(), "each loop graph has an expression");
  for (std::size_t i = 0; i < found.size(); ++i) {
    const double wanted = weight[graphs.paths[i].end];
    ensure(std::abs(found[i] - wanted) <= 1e-9 * wanted + 1e-290,
           "an expression weighs what its loop graph does");
  }
}

void check_writable(const KleeneExpressions& expressions, const Budget& budget) {
  std::uint64_t letters = 0;
  for (const KleeneExpressions::Path& path : expressions.paths) {
    letters = std::min(kLongest, letters + expressions.terms[path.expression].length);
  }
  budget.check(Limit::Terms, letters, [&] {
    return "written out, the Kleene expressions have " +
           std::string(letters == kLongest ? "more than " : "") + counted(letters, "letter");
  });
}

}  // namespace mkc
