#include "runtime/algebra/formula_printer.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <tuple>

#include "runtime/support/text.h"

namespace mkc {
namespace {

void append_exponent(std::string& out, std::uint64_t exponent) {
  if (exponent == 1) return;
  const fmt::format_int digits(exponent);
  out.append(1, '^').append(digits.data(), digits.size());
}

/// Appends a term without its sign.
void append_term(std::string& out, const Term& term, const std::vector<std::string>& variables) {
  const std::size_t start = out.size();
  if (const auto small = term.coefficient.to_int64(); !small) {
    out += term.coefficient.abs().to_string();
  } else if (*small != 1 && *small != -1) {
    const fmt::format_int digits(*small);
    out.append(digits.data() + (*small < 0 ? 1 : 0), digits.data() + digits.size());
  }
  for (std::size_t i = 0; i < variables.size(); ++i) {
    if (term.exponents[i] == 0) continue;
    if (out.size() > start) out += '*';
    append_exponent(out += variables[i], term.exponents[i]);
  }
  if (out.size() == start) out += '1';
}

}  // namespace

std::string FormulaPrinter::spell_number(const Rational& number) {
  if (number.is_integer()) return number.to_string();
  if (Rational denominator = number.denominator(); denominator != last_denominator_) {
    last_denominator_text_ = denominator.to_string();
    last_denominator_ = std::move(denominator);
  }
  return number.numerator().to_string() + '/' + last_denominator_text_;
}

FormulaPrinter::Spelling FormulaPrinter::spell(const Polynomial& polynomial) {
  Term term;
  std::vector<std::pair<std::uint64_t, std::size_t>> order(polynomial.term_count());
  for (std::size_t i = 0; i < order.size(); ++i) {
    polynomial.read_term(i, term);
    order[i] = {std::accumulate(term.exponents.begin(), term.exponents.end(), std::uint64_t{0}), i};
  }
  if (!std::is_sorted(order.begin(), order.end())) std::sort(order.begin(), order.end());
  Spelling spelling{polynomial, "", static_cast<std::int64_t>(order.back().first)};
  for (const auto& [degree, index] : order) {
    polynomial.read_term(index, term);
    const bool is_negative = term.coefficient.sign() < 0;
    if (spelling.text.empty()) {
      spelling.is_negated = is_negative;
    } else {
      spelling.text += is_negative == spelling.is_negated ? " + " : " - ";
    }
    append_term(spelling.text, term, polynomial.ring()->variables());
  }
  return spelling;
}

FormulaPrinter::Spelling& FormulaPrinter::spelling_of(FunctionField& field, FactorId factor) {
  const auto [entry, is_new] = factors_.try_emplace(factor);
  if (is_new) entry->second = spell(field.factor(factor));
  return entry->second;
}

// 1 - x^2 reads better than (1 - x)*(1 + x).
void FormulaPrinter::merge_into_binomials(std::vector<Piece>& pieces) {
  constexpr std::size_t kMostTerms = 12;
  const auto is_short = [](const Piece& piece) {
    return !piece.spelling->is_named && piece.spelling->polynomial.term_count() <= kMostTerms;
  };
  for (Piece& piece : pieces) {
    // Every way to a binomial passes through a difference of two terms.
    const Polynomial& seed = piece.spelling->polynomial;
    if (piece.exponent == 0 || seed.term_count() != 2 || !seed.has_negative_coefficient()) continue;
    for (Piece& other : pieces) {
      if (&other == &piece || other.exponent != piece.exponent || !is_short(other)) continue;
      const Polynomial product = piece.spelling->polynomial * other.spelling->polynomial;
      if (product.term_count() != 2) continue;
      const auto [entry, is_new] = binomials_.try_emplace(product);
      if (is_new) entry->second = spell(product);
      piece.spelling = &entry->second;
      other.exponent = 0;
    }
  }
  std::erase_if(pieces, [](const Piece& piece) { return piece.exponent == 0; });
}

void FormulaPrinter::write_product(std::string& out, const Rational& integer, const std::string& monomial,
                                   std::vector<Piece>& pieces, bool is_bare) {
  const std::size_t start = out.size();
  const auto separate = [&] {
    if (out.size() > start) out += '*';
  };
  if (!integer.is_one()) out += integer.to_string();
  if (!monomial.empty()) {
    separate();
    out += monomial;
  }
  for (const auto& [spelling, exponent] : pieces) {
    const bool is_alone = is_bare && out.size() == start && pieces.size() == 1 && exponent == 1;
    const bool is_grouped = !is_alone && !spelling->is_named;
    separate();
    out.append(is_grouped ? "(" : "").append(spelling->text).append(is_grouped ? ")" : "");
    append_exponent(out, exponent);
  }
  if (out.size() == start) out += '1';
}

std::string FormulaPrinter::operator()(const RationalFunction& value) {
  if (value.is_number()) return spell_number(value.coefficient());
  FunctionField& field = *value.field();
  struct Side {
    Rational integer;
    std::string monomial;
    std::vector<Piece> pieces;
    std::size_t count = 0;
  };
  std::array<Side, 2> sides;
  auto& [above, below] = sides;
  above.integer = value.coefficient().numerator().abs();
  below.integer = value.coefficient().denominator();
  Spelling cofactor;
  if (value.cofactor()) {
    cofactor = spell(value.cofactor());
    above.pieces.push_back({&cofactor, 1});
  }
  for (const auto& [factor, exponent] : value.powers()) {
    Side& side = exponent > 0 ? above : below;
    if (field.is_variable(factor)) {
      if (side.count++ > 0) side.monomial += '*';
      append_exponent(side.monomial += field.variables()[factor], std::abs(exponent));
    } else {
      side.pieces.push_back({&spelling_of(field, factor), std::abs(exponent)});
    }
  }
  bool is_negative = value.coefficient().sign() < 0;
  for (Side& side : sides) {
    std::sort(side.pieces.begin(), side.pieces.end(), [](const Piece& a, const Piece& b) {
      const auto key = [](const Spelling& s) {
        return std::tuple(s.degree, -std::int64_t(s.polynomial.term_count()), std::string_view(s.text));
      };
      return key(*a.spelling) < key(*b.spelling);
    });
    merge_into_binomials(side.pieces);
    for (const Piece& piece : side.pieces)
      is_negative ^= piece.spelling->is_negated && piece.exponent % 2 == 1;
    side.count += side.pieces.size() + (side.integer.is_one() ? 0 : 1);
  }
  std::string out = is_negative ? "-" : "";
  write_product(out, above.integer, above.monomial, above.pieces, !is_negative && below.count == 0);
  if (below.count == 0) return out;
  out += below.count > 1 ? "/(" : "/";
  write_product(out, below.integer, below.monomial, below.pieces, false);
  if (below.count > 1) out += ')';
  return out;
}

std::vector<FormulaPrinter::Abbreviation> FormulaPrinter::abbreviate(
    std::span<const RationalFunction* const> values) {
  constexpr std::size_t kLongestInline = 60;
  std::unordered_map<FactorId, int> uses;
  std::vector<Spelling*> shared;
  FieldPointer field;
  for (const RationalFunction* value : values) {
    for (const auto& [factor, exponent] : value->powers()) {
      field = value->field();
      if (exponent > 0 || field->is_variable(factor) || ++uses[factor] != 2) continue;
      Spelling& spelling = spelling_of(*field, factor);
      if (spelling.text.size() > kLongestInline) shared.push_back(&spelling);
    }
  }
  std::sort(shared.begin(), shared.end(), [](const Spelling* a, const Spelling* b) {
    return std::tie(a->degree, a->text) < std::tie(b->degree, b->text);
  });
  std::vector<Abbreviation> abbreviations;
  for (Spelling* spelling : shared) {
    const std::string name = fresh_name(
        shared.size() == 1 ? "Z" : fmt::format("Z_{}", abbreviations.size() + 1), field->variables());
    abbreviations.push_back({name, std::exchange(spelling->text, name)});
    spelling->is_named = true;
  }
  return abbreviations;
}

std::string to_string(const RationalFunction& value) {
  return FormulaPrinter()(value);
}

}  // namespace mkc
