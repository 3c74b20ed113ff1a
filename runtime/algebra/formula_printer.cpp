#include "runtime/algebra/formula_printer.h"

#include <fmt/format.h>

#include <algorithm>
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

/// The degree and the index of each term, in the order in which they are written.
std::vector<std::pair<std::uint64_t, std::size_t>> by_degree(const Polynomial& polynomial) {
  Term term;
  std::vector<std::pair<std::uint64_t, std::size_t>> order(polynomial.term_count());
  for (std::size_t i = 0; i < order.size(); ++i) {
    polynomial.read_term(i, term);
    order[i] = {std::accumulate(term.exponents.begin(), term.exponents.end(), std::uint64_t{0}), i};
  }
  if (!std::is_sorted(order.begin(), order.end())) std::sort(order.begin(), order.end());
  return order;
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
  const auto order = by_degree(polynomial);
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

FormulaPrinter::Spelling& FormulaPrinter::spelling_of(const FieldPointer& field, FactorId factor) {
  const auto [entry, is_new] = factors_[field].try_emplace(factor);
  if (is_new) entry->second = spell(field->factor(factor));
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
      const auto [entry, is_new] = binomials_[product.ring()].try_emplace(product);
      if (is_new) entry->second = spell(product);
      piece.spelling = &entry->second;
      other.exponent = 0;
    }
  }
  std::erase_if(pieces, [](const Piece& piece) { return piece.exponent == 0; });
}

FormulaPrinter::Fraction FormulaPrinter::arrange(const RationalFunction& value, Spelling& cofactor) {
  const Rational& coefficient = value.coefficient();
  Fraction fraction{coefficient.sign() < 0, {coefficient.numerator().abs()}, {coefficient.denominator()}};
  if (value.cofactor()) {
    cofactor = spell(value.cofactor());
    fraction.above.pieces.push_back({&cofactor, 1});
  }
  for (const auto& [factor, exponent] : value.powers()) {
    Side& side = exponent > 0 ? fraction.above : fraction.below;
    if (value.field()->is_variable(factor)) {
      side.variables.push_back({factor, std::abs(exponent)});
    } else {
      side.pieces.push_back({&spelling_of(value.field(), factor), std::abs(exponent)});
    }
  }
  for (Side* side : {&fraction.above, &fraction.below}) {
    std::sort(side->pieces.begin(), side->pieces.end(), [](const Piece& a, const Piece& b) {
      const auto key = [](const Spelling& s) {
        return std::tuple(s.degree, -std::int64_t(s.polynomial.term_count()), std::string_view(s.text));
      };
      return key(*a.spelling) < key(*b.spelling);
    });
    merge_into_binomials(side->pieces);
    for (const Piece& piece : side->pieces)
      fraction.is_negative ^= piece.spelling->is_negated && piece.exponent % 2 == 1;
  }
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
  write(out, above, value.field(), !is_negative && below.count() == 0);
  if (below.count() == 0) return out;
  out += below.count() > 1 ? "/(" : "/";
  write(out, below, value.field(), false);
  if (below.count() > 1) out += ')';
  return out;
}

PartId FormulaPrinter::add_to(FormulaGraph& graph, const Spelling& spelling) {
  if (spelling.graph == &graph) return spelling.part;
  const std::vector<std::string>& variables = spelling.polynomial.ring()->variables();
  std::vector<PartId> terms;
  Term term;
  for (const auto& [degree, index] : by_degree(spelling.polynomial)) {
    spelling.polynomial.read_term(index, term);
    std::vector<PartId> factors;
    if (!term.coefficient.abs().is_one()) factors.push_back(graph.number(term.coefficient.abs()));
    for (std::size_t i = 0; i < variables.size(); ++i) {
      const auto exponent = static_cast<std::int64_t>(term.exponents[i]);
      if (exponent != 0) factors.push_back(graph.power(graph.name(variables[i]), exponent));
    }
    const PartId size = graph.product(std::move(factors));
    terms.push_back((term.coefficient.sign() < 0) == spelling.is_negated ? size : graph.negative(size));
  }
  spelling.graph = &graph;
  return spelling.part = graph.sum(std::move(terms));
}

PartId FormulaPrinter::add_to(FormulaGraph& graph, const Side& side, const FieldPointer& field) {
  std::vector<PartId> factors;
  if (!side.integer.is_one()) factors.push_back(graph.number(side.integer));
  for (const auto& [variable, exponent] : side.variables)
    factors.push_back(graph.power(graph.name(field->variables()[variable]), exponent));
  for (const auto& [spelling, exponent] : side.pieces)
    factors.push_back(graph.power(add_to(graph, *spelling), exponent));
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
  std::unordered_map<FactorId, int> uses;
  std::vector<Spelling*> shared;
  FieldPointer field;
  for (const RationalFunction* value : values) {
    for (const auto& [factor, exponent] : value->powers()) {
      field = value->field();
      if (exponent > 0 || field->is_variable(factor) || ++uses[factor] != 2) continue;
      Spelling& spelling = spelling_of(field, factor);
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

FormulaTree tree_of(const RationalFunction& value) {
  const auto graph = std::make_shared<FormulaGraph>();
  return {graph, FormulaPrinter().add_to(*graph, value)};
}

std::string to_string(const RationalFunction& value) {
  return FormulaPrinter()(value);
}

}  // namespace mkc
