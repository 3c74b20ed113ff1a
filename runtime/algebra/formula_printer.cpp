#include "runtime/algebra/formula_printer.h"

#include <fmt/format.h>

#include <algorithm>
#include <tuple>

#include "runtime/support/text.h"

namespace mkc {

std::string FormulaPrinter::spell_number(const Rational& number) {
  if (number.is_integer()) return number.to_string();
  if (Rational denominator = number.denominator(); denominator != last_denominator_) {
    last_denominator_text_ = denominator.to_string();
    last_denominator_ = std::move(denominator);
  }
  return number.numerator().to_string() + '/' + last_denominator_text_;
}

Spelling& FormulaPrinter::spelling_of(const FieldPointer& field, FactorId factor) {
  const auto [entry, is_new] = factors_[field].try_emplace(factor);
  if (is_new) entry->second = spell(field->factor(factor));
  return entry->second;
}

// 1 - x^2 reads better than (1 - x)*(1 + x).
void FormulaPrinter::merge_into_binomials(std::vector<Piece>& pieces) {
  constexpr std::size_t kMostTerms = 12;
  const auto is_short = [](const Piece& piece) {
    return !piece.spelling->is_named && !piece.spelling->has_complements &&
           piece.spelling->polynomial.term_count() <= kMostTerms;
  };
  for (Piece& piece : pieces) {
    // Every way to a binomial passes through a difference of two terms.
    const Polynomial& seed = piece.spelling->polynomial;
    if (piece.exponent == 0 || piece.spelling->is_named || seed.term_count() != 2 ||
        !seed.has_negative_coefficient())
      continue;
    for (Piece& other : pieces) {
      if (&other == &piece || other.exponent != piece.exponent || !is_short(other)) continue;
      const Polynomial product = piece.spelling->polynomial * other.spelling->polynomial;
      if (product.term_count() != 2) continue;
      const auto [entry, is_new] = binomials_[product.ring()].try_emplace(product);
      if (is_new) entry->second = spell(product);
      piece.spelling = &entry->second;
      other.exponent = 0;
    }
  }
  std::erase_if(pieces, [](const Piece& piece) { return piece.exponent == 0; });
}

// a/(b - a) reads better than -a/(a - b). But 1 - p is most likely positive, so it stays.
void FormulaPrinter::absorb_sign(Fraction& fraction, Spelling& cofactor) {
  constexpr std::size_t kMostTerms = 12;
  for (Side* side : {&fraction.below, &fraction.above}) {
    for (Piece& piece : side->pieces) {
      const Spelling& own = *piece.spelling;
      const bool is_complement = own.text.starts_with("1 - ") && (own.text[4] < '0' || own.text[4] > '9');
      if (piece.exponent % 2 == 0 || own.is_named || own.has_complements || is_complement ||
          own.polynomial.term_count() > kMostTerms || own.text.find(" - ") == std::string::npos)
        continue;
      Spelling& turned = &own == &cofactor ? cofactor : turned_[&own];
      if (!turned.is_turned) turned = spell(own.polynomial, true);
      piece.spelling = &turned;
      fraction.is_negative = false;
      return;
    }
  }
}

FormulaPrinter::Side FormulaPrinter::side_of(const RationalFunction& value, int sign, Spelling* cofactor) {
  Side side{sign > 0 ? value.coefficient().numerator().abs() : value.coefficient().denominator()};
  for (const auto& [factor, exponent] : value.powers()) {
    if (exponent * sign < 0) continue;
    if (value.field()->is_variable(factor)) {
      side.variables.push_back({factor, std::abs(exponent)});
    } else {
      side.pieces.push_back({&spelling_of(value.field(), factor), std::abs(exponent)});
    }
  }
  if (is_for_reader_) shorten(side.pieces);
  if (cofactor != nullptr) side.pieces.push_back({cofactor, 1});
  std::sort(side.pieces.begin(), side.pieces.end(), [](const Piece& a, const Piece& b) {
    const auto key = [](const Spelling& s) {
      return std::tuple(s.degree, -std::int64_t(s.polynomial.term_count()), std::string_view(s.text));
    };
    return key(*a.spelling) < key(*b.spelling);
  });
  merge_into_binomials(side.pieces);
  return side;
}

FormulaPrinter::Fraction FormulaPrinter::arrange(const RationalFunction& whole, Spelling& cofactor) {
  std::optional<RationalFunction> factored;
  if (whole.cofactor()) {
    cofactor = spell(whole.cofactor());
    if (is_for_reader_) factored = shorten_numerator(whole, cofactor);
  }
  const RationalFunction& value = factored ? *factored : whole;
  Fraction fraction{value.coefficient().sign() < 0, side_of(value, 1, value.cofactor() ? &cofactor : nullptr),
                    side_of(value, -1, nullptr)};
  for (const Side* side : {&fraction.above, &fraction.below}) {
    for (const Piece& piece : side->pieces)
      fraction.is_negative ^= piece.spelling->is_negated && piece.exponent % 2 == 1;
  }
  if (fraction.is_negative) absorb_sign(fraction, cofactor);
  return fraction;
}

void FormulaPrinter::write(std::string& out, const Side& side, const FieldPointer& field, bool is_bare) {
  const std::size_t start = out.size();
  const auto separate = [&] {
    if (out.size() > start) out += '*';
  };
  if (!side.integer.is_one()) out += side.integer.to_string();
  for (const auto& [variable, exponent] : side.variables) {
    separate();
    append_exponent(out += field->variables()[variable], exponent);
  }
  for (const auto& [spelling, exponent] : side.pieces) {
    const bool is_grouped = !(is_bare && side.count() == 1 && exponent == 1) && !spelling->is_named;
    separate();
    out.append(is_grouped ? "(" : "").append(spelling->text).append(is_grouped ? ")" : "");
    append_exponent(out, exponent);
  }
  if (out.size() == start) out += '1';
}

std::string FormulaPrinter::operator()(const RationalFunction& value) {
  if (value.is_number()) return spell_number(value.coefficient());
  Spelling cofactor;
  const auto [is_negative, above, below] = arrange(value, cofactor);
  std::string out = is_negative ? "-" : "";
  // Growing would copy a long factor again.
  std::size_t length = 256;
  for (const Side* side : {&above, &below}) {
    for (const Piece& piece : side->pieces) length += piece.spelling->text.size();
  }
  if (length > 4'096) out.reserve(2 * length);
  write(out, above, value.field(), !is_negative && below.count() == 0);
  if (below.count() == 0) return out;
  out += below.count() > 1 ? "/(" : "/";
  write(out, below, value.field(), false);
  if (below.count() > 1) out += ')';
  return out;
}

PartId FormulaPrinter::add_to(FormulaGraph& graph, const Side& side, const FieldPointer& field) {
  std::vector<PartId> factors;
  if (!side.integer.is_one()) factors.push_back(graph.number(side.integer));
  for (const auto& [variable, exponent] : side.variables)
    factors.push_back(graph.power(graph.name(field->variables()[variable]), exponent));
  for (const auto& [spelling, exponent] : side.pieces)
    factors.push_back(graph.power(mkc::add_to(graph, *spelling), exponent));
  return graph.product(std::move(factors));
}

PartId FormulaPrinter::add_to(FormulaGraph& graph, const RationalFunction& value) {
  Spelling cofactor;
  const auto [is_negative, above, below] = arrange(value, cofactor);
  PartId whole = add_to(graph, above, value.field());
  if (below.count() > 0) whole = graph.quotient(whole, add_to(graph, below, value.field()));
  return is_negative ? graph.negative(whole) : whole;
}

std::vector<FormulaPrinter::Abbreviation> FormulaPrinter::abbreviate(
    std::span<const RationalFunction* const> values) {
  constexpr std::size_t kLongestInline = 60;
  constexpr std::size_t kLongestOnEachLine = 40;
  constexpr int kManyLines = 5;
  std::unordered_map<const Spelling*, int> uses;
  std::vector<Spelling*> shared;
  FieldPointer field;
  for (const RationalFunction* value : values) {
    if (!value->is_number()) field = value->field();
    for (const auto& [spelling, exponent] : side_of(*value, -1, nullptr).pieces) {
      const std::size_t length = spelling->text.size();
      if (length > kLongestOnEachLine && ++uses[spelling] == (length > kLongestInline ? 2 : kManyLines))
        shared.push_back(spelling);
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

FormulaTree tree_of(const RationalFunction& value) {
  const auto graph = std::make_shared<FormulaGraph>();
  return {graph, FormulaPrinter().add_to(*graph, value)};
}

std::string to_string(const RationalFunction& value) {
  return FormulaPrinter()(value);
}

}  // namespace mkc
