#include "runtime/semigroup/presentation.h"

#include <gtest/gtest.h>

#include <numeric>
#include <string>
#include <string_view>

#include "runtime/semigroup/presented/knuth_bendix.h"
#include "runtime/semigroup/presented/rewriting_system.h"
#include "runtime/semigroup/presented/subsemigroup.h"
#include "runtime/semigroup/presented/todd_coxeter.h"
#include "runtime/support/random.h"

namespace mkc {
namespace {

Word word(std::string_view text) {
  Word letters;
  for (const char letter : text) letters.push_back(letter - 'a');
  return letters;
}

std::string power(std::string_view text, std::size_t exponent) {
  std::string result;
  for (std::size_t i = 0; i < exponent; ++i) result += text;
  return result;
}

/// The letters are a, b, c, ..., and all are generators.
Presentation monoid(Letter letters, const std::vector<std::pair<std::string, std::string>>& relations) {
  Presentation presentation{.letters = letters, .generators = Word(letters)};
  std::iota(presentation.generators.begin(), presentation.generators.end(), 0);
  for (const auto& [left, right] : relations) presentation.relations.emplace_back(word(left), word(right));
  return presentation;
}

Presentation generated_by(std::string_view generators, Presentation presentation) {
  presentation.generators = word(generators);
  return presentation;
}

/// Adds a zero after the other letters.
Presentation with_zero(Presentation presentation) {
  const Letter zero = presentation.letters++;
  presentation.zero = zero;
  for (Letter letter = 0; letter <= zero; ++letter) {
    presentation.relations.push_back({{letter, zero}, {zero}});
    presentation.relations.push_back({{zero, letter}, {zero}});
  }
  return presentation;
}

enum class Family : std::uint8_t { Symmetric, ZeroHecke, Jones };

/// The monoid of degree n in a family whose generators lie on a line and commute unless they are neighbours.
Presentation of_degree(Family family, Letter n) {
  Presentation presentation = monoid(n - 1, {});
  auto& relations = presentation.relations;
  for (Letter i = 0; i + 1 < n; ++i) {
    relations.push_back({{i, i}, family == Family::Symmetric ? Word{} : Word{i}});
    for (Letter j = 0; j < i; ++j) {
      if (j + 1 < i) {
        relations.push_back({{i, j}, {j, i}});
      } else if (family == Family::Jones) {
        relations.push_back({{i, j, i}, {i}});
        relations.push_back({{j, i, j}, {j}});
      } else {
        relations.push_back({{i, j, i}, {j, i, j}});
      }
    }
  }
  return presentation;
}

Presentation triangle_group(std::size_t p, std::size_t q, std::size_t r) {
  return monoid(2, {{power("a", p), ""}, {power("b", q), ""}, {power("ab", r), ""}});
}

Semigroup enumerated(const Presentation& presentation) {
  Budget budget;
  return enumerate(presentation, budget);
}

Budget small_budget() {
  Budget budget;
  budget.set_maximum(Limit::Elements, 20'000);
  budget.set_maximum(Limit::Work, 20'000'000);
  return budget;
}

std::optional<Semigroup> by_todd_coxeter(const Presentation& presentation, Budget budget) try {
  Effort effort(budget, [] { return ""; });
  ToddCoxeter method(presentation, effort);
  while (!method.is_finished()) {
    if (method.is_stuck()) return std::nullopt;
    method.advance();
  }
  return subsemigroup(presentation, method.release());
} catch (const LimitReached&) {
  return std::nullopt;
}

std::optional<Semigroup> by_knuth_bendix(const Presentation& presentation, Budget budget) try {
  Effort effort(budget, [] { return ""; });
  KnuthBendix method(presentation, effort);
  while (!method.is_confluent()) {
    if (method.is_stuck()) return std::nullopt;
    method.advance();
  }
  return subsemigroup(presentation, method.system(), effort);
} catch (const LimitReached&) {
  return std::nullopt;
}

void expect_same(const Semigroup& a, const Semigroup& b) {
  EXPECT_TRUE(a.right == b.right);
  EXPECT_EQ(a.identity, b.identity);
  EXPECT_EQ(a.zero, b.zero);
}

std::optional<Word> witness(const Presentation& presentation) try {
  enumerated(presentation);
  return std::nullopt;
} catch (const InfiniteSemigroup& proof) {
  return proof.witness();
}

std::string refusal(const Presentation& presentation, Budget budget) try {
  enumerate(presentation, budget);
  return "";
} catch (const LimitReached& reached) {
  return reached.what();
}

TEST(Presentation, EachMethodFindsTextbookSizes) {
  const std::vector<std::pair<Presentation, Vertex>> cases{
      {monoid(1, {{"aaaaaaa", "aaa"}}), 6},
      {triangle_group(2, 2, 9), 18},                                                       // Dihedral.
      {triangle_group(2, 3, 5), 60},                                                       // Icosahedral.
      {monoid(2, {{"aba", "b"}, {"bab", "a"}, {"aaaa", ""}}), 8},                          // Quaternion.
      {monoid(2, {{"aa", "a"}, {"bb", "b"}, {"abab", "ab"}, {"baba", "ba"}}), 6},          // Free band.
      {monoid(5, {{"ab", "c"}, {"bc", "d"}, {"cd", "e"}, {"de", "a"}, {"ea", "b"}}), 11},  // Fibonacci.
      {with_zero(monoid(2, {{"aba", "a"}, {"bab", "b"}, {"aa", "c"}, {"bb", "c"}})), 5},   // Brandt.
      {of_degree(Family::Symmetric, 7), 5040},
      {of_degree(Family::ZeroHecke, 7), 5039},
      {of_degree(Family::Jones, 8), 1429},
  };
  for (const auto& [presentation, size] : cases) {
    SCOPED_TRACE(size);
    const Semigroup semigroup = enumerated(presentation);
    EXPECT_EQ(semigroup.size(), size);
    EXPECT_TRUE(commute(semigroup.right, semigroup.left));
    for (const auto method : {by_todd_coxeter, by_knuth_bendix}) {
      expect_same(method(presentation, Budget()).value_or(Semigroup()), semigroup);
    }
  }
}

TEST(Presentation, HoldsOneAndZeroOnlyAsProducts) {
  const Semigroup cyclic = enumerated(with_zero(monoid(1, {{"aaa", ""}})));
  EXPECT_EQ(cyclic.size(), 3);
  EXPECT_EQ(cyclic.identity, 3);
  EXPECT_EQ(cyclic.zero, kNoVertex);
  const Semigroup nilpotent = enumerated(with_zero(monoid(1, {{"aaa", "b"}})));
  EXPECT_EQ(nilpotent.size(), 3);
  EXPECT_EQ(nilpotent.identity, kNoVertex);
  EXPECT_EQ(nilpotent.zero, 3);
  const Semigroup trivial = enumerated(with_zero(monoid(1, {{"", "b"}})));
  EXPECT_EQ(trivial.size(), 1);
  EXPECT_EQ(trivial.identity, 1);
  EXPECT_EQ(trivial.zero, 1);
}

TEST(Presentation, KeepsTheOrderOfTheGenerators) {
  const Semigroup semigroup =
      enumerated(generated_by("ba", monoid(2, {{"aa", "a"}, {"bb", ""}, {"ab", "ba"}})));
  EXPECT_EQ(semigroup.tree.word(semigroup.identity), (Word{0, 0}));
}

TEST(Presentation, FindsAFiniteSemigroupInAnInfiniteMonoid) {
  // The braid relation has no finite confluent system, but a cannot reach it.
  EXPECT_EQ(enumerated(generated_by("a", monoid(3, {{"aaa", "a"}, {"bcb", "cbc"}}))).size(), 2);
  EXPECT_EQ(enumerated(generated_by("b", monoid(2, {{"aa", ""}, {"bbb", ""}}))).size(), 3);
  // Two of the three reflections of the affine symmetric group.
  const Presentation affine =
      monoid(3, {{"aa", ""}, {"bb", ""}, {"cc", ""}, {"aba", "bab"}, {"bcb", "cbc"}, {"aca", "cac"}});
  EXPECT_EQ(enumerated(generated_by("ac", affine)).size(), 6);
}

TEST(Presentation, UsesRelationsThroughOtherLetters) {
  EXPECT_EQ(enumerated(generated_by("a", monoid(2, {{"aa", "b"}, {"bb", "b"}}))).size(), 3);
}

TEST(Presentation, ProvesInfinityByWeights) {
  EXPECT_EQ(witness(monoid(1, {})), word("a"));
  EXPECT_EQ(witness(monoid(2, {{"aba", "bab"}})), word("a"));
  EXPECT_EQ(witness(generated_by("cb", monoid(3, {{"ab", ""}, {"cc", "c"}}))), Word{1});
  // No weights fit all the letters, but some do once c is sent to the zero.
  EXPECT_EQ(witness(with_zero(monoid(3, {{"aba", "bab"}, {"ca", "c"}, {"cb", "d"}}))), word("a"));
}

TEST(Presentation, ProvesInfinityByNormalForms) {
  EXPECT_EQ(witness(monoid(2, {{"aa", "a"}, {"bb", "b"}})), word("ba"));
  EXPECT_NE(witness(triangle_group(3, 3, 3)).value_or(Word{}), Word{});
  // Every long normal form holds c, which is not a generator.
  EXPECT_EQ(witness(generated_by("ab", monoid(3, {{"aa", "a"}, {"bb", "b"}, {"ab", "c"}}))), word("ab"));
}

TEST(Presentation, TakesLongRelations) {
  EXPECT_EQ(enumerated(monoid(1, {{power("a", 200'000), "a"}})).size(), 199'999);
  EXPECT_EQ(enumerated(triangle_group(2, 2, 20'000)).size(), 40'000);
  // The maps x -> ux + v modulo 101, where 2 is a primitive root.
  EXPECT_EQ(enumerated(monoid(2, {{power("a", 101), ""}, {power("b", 100), ""}, {"ab", "baa"}})).size(),
            10'100);
}

TEST(Presentation, TakesManyLetters) {
  constexpr Letter kLetters = 200;
  Presentation left_zero = monoid(kLetters, {});
  for (Letter a = 0; a < kLetters; ++a) {
    for (Letter b = 0; b < kLetters; ++b) left_zero.relations.push_back({{a, b}, {a}});
  }
  EXPECT_EQ(enumerated(left_zero).size(), std::size_t{kLetters});
}

TEST(Presentation, SaysWhatIsUndecided) {
  // Hyperbolic, so infinite, but with neither weights nor a finite confluent system on these letters.
  const Presentation hurwitz = triangle_group(2, 3, 7);
  for (const auto& [limit, maximum] : {std::pair{Limit::Elements, 1000}, {Limit::Work, 100'000}}) {
    Budget budget;
    budget.set_maximum(limit, maximum);
    const std::string message = refusal(hurwitz, budget);
    EXPECT_NE(message.find(describe(limit).unit), std::string::npos) << message;
    EXPECT_TRUE(message.ends_with("it is undecided whether the semigroup is finite")) << message;
  }
}

TEST(Presentation, CountsWhatIsTooLarge) {
  const std::string message = refusal(of_degree(Family::Symmetric, 12), Budget());
  EXPECT_NE(message.find("finite, but with 1 it has 479,001,600 elements"), std::string::npos) << message;
  EXPECT_EQ(enumerated(generated_by("abd", of_degree(Family::Symmetric, 12))).size(), 12);
}

TEST(Presentation, MeetsTheLimitExactly) {
  Budget budget;
  budget.set_maximum(Limit::Elements, 60);
  EXPECT_EQ(refusal(triangle_group(2, 3, 5), budget), "");
  budget.set_maximum(Limit::Elements, 59);
  EXPECT_NE(refusal(triangle_group(2, 3, 5), budget), "");
}

TEST(Presentation, FoldsTheGraphOfAnUnfinishedCompletion) {
  // The words that these rules leave are the 64 of a product of two cyclic groups.
  const Presentation presentation =
      monoid(2, {{power("a", 8), ""}, {power("b", 8), ""}, {"ba", "ab"}, {"aabb", ""}});
  Budget budget;
  Effort effort(budget, [] { return ""; });
  RewritingSystem system(2);
  ASSERT_TRUE(system.assign({{Word(8, 0), {}}, {Word(8, 1), {}}, {word("ba"), word("ab")}}, effort));
  ASSERT_EQ(count_irreducible(system, presentation.generators, effort).count, 64);
  ToddCoxeter method(presentation, effort);
  method.restart(irreducible_graph(system, 64, effort));
  while (!method.is_finished()) method.advance();
  EXPECT_EQ(method.release().size(), 16);
}

Presentation random_presentation(Random& random) {
  const auto letters = static_cast<Letter>(2 + random.below(2));
  Presentation presentation = monoid(letters, {});
  if (random.below(3) == 0) presentation.generators.pop_back();
  if (random.below(3) == 0) {
    presentation.relations.push_back({{0, letters - 1}, {}});
    presentation.relations.push_back({{letters - 1, 0}, {}});
  }
  if (random.below(4) == 0) presentation = with_zero(presentation);
  const auto random_word = [&](std::uint64_t least, std::uint64_t most) {
    Word result(least + random.below(most - least + 1));
    for (Letter& letter : result)
      letter = random.below(random.below(8) == 0 ? presentation.letters : letters);
    return result;
  };
  for (Letter letter = 0; letter < letters; ++letter) {
    if (random.below(4) == 0) continue;
    presentation.relations.emplace_back(Word(3 + random.below(3), letter), Word(random.below(3), letter));
  }
  for (std::uint64_t count = 1 + random.below(3); count > 0; --count) {
    Word left = random_word(2, 6);
    presentation.relations.emplace_back(std::move(left), random_word(random.below(4) == 0 ? 0 : 1, 4));
  }
  return presentation;
}

TEST(Presentation, MethodsAgreeOnRandomInput) {
  Random random(1);
  int finite = 0;
  int infinite = 0;
  for (int trial = 0; trial < 300; ++trial) {
    SCOPED_TRACE(trial);
    const Presentation presentation = random_presentation(random);
    const std::optional<Semigroup> tabled = by_todd_coxeter(presentation, small_budget());
    try {
      Budget budget = small_budget();
      const Semigroup semigroup = enumerate(presentation, budget);
      if (tabled) expect_same(*tabled, semigroup);
      if (const auto rewritten = by_knuth_bendix(presentation, small_budget()))
        expect_same(*rewritten, semigroup);
      ++finite;
    } catch (const InfiniteSemigroup&) {
      EXPECT_FALSE(tabled);
      ++infinite;
    } catch (const LimitReached&) {
      continue;
    }
  }
  EXPECT_GT(finite, 100);
  EXPECT_GT(infinite, 30);
}

}  // namespace
}  // namespace mkc
