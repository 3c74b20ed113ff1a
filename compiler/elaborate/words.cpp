#include "compiler/elaborate/declarations.h"

#include <fmt/format.h>

#include <algorithm>

#include "runtime/support/text.h"

namespace mkc {
namespace {

using Kind = WordLetter::Kind;

class WordEvaluator {
 public:
  WordEvaluator(Declarations& declarations, Budget& budget) : declared_(declarations), budget_(budget) {}

  WrittenWord evaluate(const Node& node) {
    switch (node.kind) {
      case Syntax::Word: return product(node);
      case Syntax::Group: return evaluate(node[0]);
      case Syntax::Power: return power(node);
      case Syntax::Number:
        if (node.text == "1") return {};
        if (node.text == "0") return {{Kind::Zero}};
        fail("number-in-word", node.range,
             fmt::format("the number `{}` cannot stand in a word", excerpt(node.text)),
             "only `1` and `0` can; a power is written with `^`");
      default: return letters(node);
    }
  }

 private:
  void check_length(std::uint64_t length) const {
    budget_.check(Limit::WordLength, budget_.spent(Limit::WordLength) + length, "this word goes past it");
    budget_.spend(Limit::Steps, length / 16, "words kept growing");
  }

  WrittenWord product(const Node& node) {
    WrittenWord word;
    for (const Node& factor : node.children) {
      const WrittenWord part = evaluate(factor);
      budget_.check(Limit::WordLength, word.size() + part.size(), "this word goes past it");
      word.insert(word.end(), part.begin(), part.end());
    }
    if (declared_.mentions) declared_.mentions->add_word(node, word);
    return word;
  }

  Rational exponent(const Node& node) {
    const Node& literal = node.kind == Syntax::Negative ? node[0] : node;
    // In `a^2e1` the lexer sees the number 20, where the user may mean a letter e1.
    if (literal.kind == Syntax::Number && literal.text.find_first_of("eE") != std::string::npos) {
      fail("number-in-word", literal.range,
           fmt::format("the exponent `{}` is ambiguous", excerpt(literal.text)),
           "put a space before the next letter, or the exponent in parentheses");
    }
    Evaluator& evaluator = declared_.evaluator;
    return evaluator.arithmetic().integer({evaluator.evaluate(node), node.range}, "an exponent").number();
  }

  WrittenWord power(const Node& node) {
    WrittenWord word = evaluate(node[0]);
    const Rational times = exponent(node[1]);
    if (word.empty()) return word;
    // In `ab^2` the exponent binds to the last letter.
    const auto first = node[0].is_reference() ? word.end() - 1 : word.begin();
    WrittenWord base(first, word.end());
    word.erase(first, word.end());
    if (times.sign() < 0) {
      std::reverse(base.begin(), base.end());
      for (WordLetter& letter : base) {
        if (letter.kind == Kind::Zero) fail("inverse-of-zero", node.range, "`0` has no inverse");
        letter.kind = letter.kind == Kind::Inverse ? Kind::Generator : Kind::Inverse;
      }
    }
    const auto count = std::min<std::uint64_t>(times.abs().to_int64().value_or(INT64_MAX), UINT32_MAX);
    check_length(count * base.size());
    for (std::uint64_t i = 0; i < count; ++i) word.insert(word.end(), base.begin(), base.end());
    return word;
  }

  WrittenWord letters(const Node& reference) {
    if (reference.kind == Syntax::Name && declared_.evaluator.is_shadowed(reference)) {
      fail("not-a-generator", reference.range,
           fmt::format("`{}` is a `for` variable, not a generator", reference.text),
           "it can be a subscript, as in `s[i]`");
    }
    const std::string name = declared_.evaluator.name_of(reference);
    const Symbol* symbol = declared_.names.find(name);
    if (symbol == nullptr) return split(name, reference.range);
    if (symbol->role != Role::Generator) fail_generator(declared_.names, name, reference.range);
    return {{Kind::Generator, symbol->index}};
  }

  /// The one way to read `name` as a product of generators.
  WrittenWord split(const std::string& name, Range range) const {
    std::size_t longest = 0;
    for (const WrittenGenerator& generator : declared_.generators)
      longest = std::max(longest, generator.name.size());
    budget_.spend(Limit::Steps, declared_.generators.size() + name.size() * longest * (2 + longest / 16),
                  "a long name was being split into generators");
    // For each suffix, up to two generators that start a reading of it.
    std::vector<std::vector<const Symbol*>> heads(name.size());
    for (std::size_t from = name.size(); from-- > 0;) {
      for (std::size_t to = from + 1; to <= std::min(name.size(), from + longest) && heads[from].size() < 2;
           ++to) {
        if (to < name.size() && heads[to].empty()) continue;
        const Symbol* head = declared_.names.find(std::string_view(name).substr(from, to - from));
        if (head != nullptr && head->role == Role::Generator) heads[from].push_back(head);
      }
    }
    if (heads[0].empty()) fail_generator(declared_.names, name, range);
    const auto reading = [&](bool takes_last) {
      std::vector<const Symbol*> symbols;
      for (std::size_t at = 0; at < name.size(); at += symbols.back()->name.size()) {
        symbols.push_back(takes_last ? heads[at].back() : heads[at].front());
      }
      return symbols;
    };
    const auto spelled = [&](bool takes_last) {
      std::vector<std::string> parts;
      for (const Symbol* symbol : reading(takes_last)) parts.push_back(symbol->name);
      return excerpt(joined(parts, " "));
    };
    if (reading(false) != reading(true)) {
      fail("ambiguous-word", range,
           fmt::format("`{}` splits into generators in more than one way", excerpt(name)),
           fmt::format("write `{}` or `{}`", spelled(false), spelled(true)));
    }
    WrittenWord word;
    for (const Symbol* symbol : reading(false)) word.push_back({Kind::Generator, symbol->index});
    return word;
  }

  Declarations& declared_;
  Budget& budget_;
};

}  // namespace

WrittenWord evaluate_word(const Node& word, Declarations& declarations, Budget& budget) {
  WrittenWord result = WordEvaluator(declarations, budget).evaluate(word);
  budget.spend(Limit::WordLength, std::max<std::size_t>(result.size(), 1), "this word goes past it");
  return result;
}

void fail_generator(const Names& names, const std::string& name, Range range) {
  if (const Symbol* symbol = names.find(name)) {
    fail("not-a-generator", range,
         fmt::format("`{}` is a {}, not a generator", name, noun_for(symbol->role)));
  }
  names.excuse(name, true);
  const std::vector<std::string> known = names.with_role(Role::Generator);
  std::string listing = known.empty() ? "declare it earlier, with `generators`"
                        : known.size() > 8
                            ? fmt::format("the generators run from `{}` to `{}`", known[0], known.back())
                            : "the generators are " + joined(known, ", ");
  if (name == "e" || name == "id") listing += "; the identity is written `1`";
  // A neighbour in the same family is no likelier than any other member.
  const std::size_t mark = name.rfind('_');
  const bool is_member = mark != std::string::npos && names.has_family(name.substr(0, name.find('_')));
  fail("unknown-generator", range, fmt::format("`{}` is not a generator", excerpt(name)),
       is_member ? listing : did_you_mean(name, range, known, listing));
}

}  // namespace mkc
