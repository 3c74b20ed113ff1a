// The part of the FormulaPrinter that is for a reader. It tries three things: a numerator factored, factors
// multiplied into a sum of plain monomials, and a polynomial written in p and 1 - p.

#include <algorithm>

#include "runtime/algebra/formula_printer.h"

namespace mkc {
namespace {

bool has_same_variables(const Polynomial& a, const Polynomial& b) {
  return std::ranges::equal(a.degrees(), b.degrees(),
                            [](std::int64_t x, std::int64_t y) { return (x > 0) == (y > 0); });
}

bool has_unit_coefficients(const Polynomial& polynomial) {
  return std::ranges::all_of(polynomial.terms(), &Rational::is_one, &Term::coefficient);
}

/// A longer form has to earn its parentheses.
std::optional<Spelling> with_complements(const Polynomial& polynomial, std::size_t length) {
  std::optional<Spelling> spelling = spell_with_complements(polynomial);
  return spelling && 10 * spelling->text.size() <= 9 * length ? spelling : std::nullopt;
}

}  // namespace

bool FormulaPrinter::can_afford(const Polynomial& polynomial) {
  // A long listing is not read line by line, and must not wait for this.
  constexpr double kAllowance = 300'000;
  const double cost = 200 + polynomial.size() * static_cast<double>(polynomial.degree());
  if (effort_ + cost > kAllowance) return false;
  effort_ += cost;
  return true;
}

std::optional<RationalFunction> FormulaPrinter::shorten_numerator(const RationalFunction& value,
                                                                  Spelling& cofactor) {
  constexpr std::int64_t kHighestFactored = 60;
  // Where a few long numerators in a row have no factors, the others will hardly have any.
  constexpr std::size_t kManyTerms = 30;
  constexpr int kMostMisses = 3;
  const bool is_long = value.cofactor().term_count() > kManyTerms;
  if ((is_long && misses_ >= kMostMisses) || !can_afford(value.cofactor())) return {};
  std::optional<RationalFunction> factored;
  value.field()->ring()->budget().attempt({{Limit::Work, 200'000'000}}, [&] {
    if (std::optional<Spelling> shorter = with_complements(value.cofactor(), cofactor.text.size()))
      cofactor = std::move(*shorter);
    if (value.cofactor().degree() > kHighestFactored) return;
    std::size_t length = 0;
    for (const Power& power : value.field()->factorise(value.cofactor()))
      length += spelling_of(value.field(), power.factor).text.size() + 3;
    if (length < cofactor.text.size()) factored = value.factored();
  });
  if (is_long) misses_ = factored || cofactor.has_complements ? 0 : misses_ + 1;
  return factored;
}

std::optional<Spelling> FormulaPrinter::shorter_spelling(const std::vector<Spelling*>& group) {
  std::size_t terms = 0;
  std::size_t length = 0;
  for (const Spelling* factor : group) {
    terms += factor->polynomial.term_count();
    length += factor->text.size() + 3;
  }
  Polynomial product = group[0]->polynomial;
  for (const Spelling* factor : std::span(group).subspan(1)) {
    if (product.term_count() > 2 * terms || !can_afford(product)) return {};
    product = product * factor->polynomial;
  }
  if (group.size() > 1 && product.term_count() < terms && has_unit_coefficients(product))
    return spell(product);
  return product.has_negative_coefficient() && can_afford(product) ? with_complements(product, length - 3)
                                                                   : std::nullopt;
}

Spelling* FormulaPrinter::shorter_product(const std::vector<Spelling*>& group) {
  const auto [entry, is_new] = products_.try_emplace(group);
  if (is_new) {
    group[0]->polynomial.ring()->budget().attempt(
        {}, [&, &found = entry->second] { found = shorter_spelling(group); });
  }
  return entry->second ? &*entry->second : nullptr;
}

void FormulaPrinter::shorten(std::vector<Piece>& pieces) {
  for (std::size_t first = 0; first < pieces.size(); ++first) {
    const Piece lead = pieces[first];
    // A factor with two terms and a minus, such as 1 - p, says more by itself.
    const auto is_alike = [&](const Piece& piece) {
      const Polynomial& own = piece.spelling->polynomial;
      return piece.exponent == lead.exponent && !piece.spelling->has_complements &&
             !(own.term_count() == 2 && own.has_negative_coefficient() && own.degree() == 1) &&
             has_same_variables(own, lead.spelling->polynomial);
    };
    if (!is_alike(lead)) continue;
    std::vector<Spelling*> group;
    for (const Piece& piece : std::span(pieces).subspan(first)) {
      if (is_alike(piece)) group.push_back(piece.spelling);
    }
    if (Spelling* product = group.size() > 1 ? shorter_product(group) : nullptr) {
      pieces.erase(
          std::remove_if(pieces.begin() + static_cast<std::ptrdiff_t>(first) + 1, pieces.end(), is_alike),
          pieces.end());
      pieces[first].spelling = product;
    } else if (Spelling* own = lead.spelling->polynomial.has_negative_coefficient()
                                   ? shorter_product({lead.spelling})
                                   : nullptr) {
      pieces[first].spelling = own;
    }
  }
}

}  // namespace mkc
