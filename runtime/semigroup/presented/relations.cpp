#include "runtime/semigroup/presented/relations.h"

#include <algorithm>
#include <numeric>
#include <set>

namespace mkc {
namespace {

bool holds_zero(const Presentation& presentation, const Word& word) {
  return presentation.zero && std::ranges::find(word, *presentation.zero) != word.end();
}

void put_in_order(std::vector<Relation>& relations) {
  std::erase_if(relations, [](const Relation& relation) { return relation.first == relation.second; });
  for (auto& [greater, less] : relations) {
    if (shortlex_less(greater, less)) greater.swap(less);
  }
  std::ranges::sort(relations, [](const Relation& a, const Relation& b) {
    return a.first != b.first ? shortlex_less(a.first, b.first) : shortlex_less(a.second, b.second);
  });
  relations.erase(std::unique(relations.begin(), relations.end()), relations.end());
}

}  // namespace

std::uint64_t total_length(const Presentation& presentation) {
  std::uint64_t length = 0;
  for (const auto& [left, right] : presentation.relations) length += left.size() + right.size();
  return length;
}

std::size_t common_period(const Relation& relation) {
  const auto& [longer, shorter] = relation;
  if (shorter.size() > longer.size() || !std::equal(shorter.begin(), shorter.end(), longer.begin())) return 0;
  const std::size_t multiple = std::gcd(longer.size(), shorter.size());
  for (std::size_t period = 1; period <= multiple; ++period) {
    if (multiple % period == 0 && std::ranges::equal(std::span(longer).subspan(period),
                                                     std::span(longer).first(longer.size() - period)))
      return period;
  }
  return 0;
}

std::vector<Letter> inverse_letters(const Presentation& presentation) {
  std::set<std::pair<Letter, Letter>> cancelling;
  for (const auto& [left, right] : presentation.relations) {
    if (left.size() == 2 && right.empty()) cancelling.emplace(left[0], left[1]);
    if (right.size() == 2 && left.empty()) cancelling.emplace(right[0], right[1]);
  }
  std::vector<Letter> inverse(presentation.letters, kNoLetter);
  for (const auto& [a, b] : cancelling) {
    if (inverse[a] == kNoLetter && cancelling.contains({b, a})) inverse[a] = b;
  }
  return inverse;
}

Reach::Reach(const Presentation& presentation)
    : presentation_(presentation), sides_with_letter_(presentation.letters) {
  const auto add_side = [&](const Word& word) {
    const std::size_t side = letters_of_side_.size();
    std::vector<Letter>& letters = letters_of_side_.emplace_back();
    if (presentation.zero && holds_zero(presentation, word)) {
      letters.push_back(*presentation.zero);
      return;
    }
    for (const Letter letter : word) {
      std::vector<std::size_t>& sides = sides_with_letter_[letter];
      if (!sides.empty() && sides.back() == side) continue;
      sides.push_back(side);
      letters.push_back(letter);
    }
  };
  for (const auto& [left, right] : presentation.relations) {
    add_side(left);
    add_side(right);
  }
}

Reach::Part Reach::from(std::span<const Letter> letters) const {
  Part part;
  std::vector<bool> reached(presentation_.letters, false);
  const auto reach = [&](std::span<const Letter> more) {
    for (const Letter letter : more) {
      if (!reached[letter]) part.letters.push_back(letter);
      reached[letter] = true;
    }
  };
  std::vector<bool> used(presentation_.relations.size(), false);
  const auto use = [&](std::size_t side) {
    if (!used[side / 2]) part.relations.push_back(side / 2);
    used[side / 2] = true;
    reach(letters_of_side_[side ^ 1U]);
  };
  reach(letters);
  std::vector<std::size_t> missing(letters_of_side_.size());
  for (std::size_t side = 0; side < missing.size(); ++side) {
    missing[side] = letters_of_side_[side].size();
    if (missing[side] == 0) use(side);
  }
  for (std::size_t next = 0; next < part.letters.size();) {
    for (const std::size_t side : sides_with_letter_[part.letters[next++]]) {
      if (--missing[side] == 0) use(side);
    }
  }
  part.has_zero = presentation_.zero && reached[*presentation_.zero];
  return part;
}

Presentation relevant_part(const Presentation& presentation) {
  const Reach::Part part = Reach(presentation).from(presentation.generators);
  const std::vector<Letter> inverse = inverse_letters(presentation);
  Presentation result;
  std::vector<Letter> number(presentation.letters, kNoLetter);
  // With inverses apart, even a free abelian group has no finite confluent system.
  for (const Letter letter : part.letters) {
    if (number[letter] == kNoLetter) number[letter] = result.letters++;
    if (inverse[letter] != kNoLetter && number[inverse[letter]] == kNoLetter) {
      number[inverse[letter]] = result.letters++;
    }
  }
  for (const Letter letter : presentation.generators) result.generators.push_back(number[letter]);
  if (presentation.zero && part.has_zero) {
    const Letter zero = number[*presentation.zero];
    result.zero = zero;
    for (Letter letter = 0; letter < result.letters; ++letter) {
      result.relations.push_back({{zero, letter}, {zero}});
      result.relations.push_back({{letter, zero}, {zero}});
    }
  }
  const auto renamed = [&](Word word) {
    if (result.zero && holds_zero(presentation, word)) return Word{*result.zero};
    for (Letter& letter : word) letter = number[letter];
    return word;
  };
  for (const std::size_t index : part.relations) {
    const auto& [left, right] = presentation.relations[index];
    result.relations.emplace_back(renamed(left), renamed(right));
  }
  put_in_order(result.relations);
  return result;
}

}  // namespace mkc
