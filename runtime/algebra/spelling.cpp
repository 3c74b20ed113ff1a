#include "runtime/algebra/spelling.h"

#include <fmt/format.h>

#include <algorithm>

namespace mkc {
namespace {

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
std::vector<std::pair<std::int64_t, std::size_t>> by_degree(const Polynomial& polynomial, bool is_turned) {
  Term term;
  std::vector<std::pair<std::int64_t, std::size_t>> order(polynomial.term_count());
  for (std::size_t i = 0; i < order.size(); ++i) {
    polynomial.read_term(i, term);
    order[i] = {term.degree(), i};
  }
  if (!std::is_sorted(order.begin(), order.end())) std::sort(order.begin(), order.end());
  if (!is_turned) return order;
  const auto sign_at = [&](std::size_t index) {
    polynomial.read_term(index, term);
    return term.coefficient.sign();
  };
  const int lowest = sign_at(order[0].second);
  std::stable_partition(order.begin(), order.end(),
                        [&](const auto& own) { return sign_at(own.second) != lowest; });
  return order;
}

/// Multiplies each term by the power of x + y that gives it this degree in x and y together.
Polynomial homogenised(const Polynomial& polynomial, std::size_t x, std::size_t y, std::uint64_t degree) {
  const RingPointer& ring = polynomial.ring();
  std::vector<Polynomial> images;
  for (std::size_t i = 0; i < ring->variables().size(); ++i) images.push_back(Polynomial::variable(ring, i));
  images[y] = Polynomial::combination(1, images[x], 1, images[y]);
  return polynomial.with_terms(ring, [&](Term& term) { term.exponents[y] = degree - term.exponents[x]; })
      .composed(ring, images);
}

bool has_one_sign(const Polynomial& polynomial) {
  return !polynomial.has_negative_coefficient() || !polynomial.scaled(-1).has_negative_coefficient();
}

}  // namespace

void append_exponent(std::string& out, std::uint64_t exponent) {
  if (exponent == 1) return;
  const fmt::format_int digits(exponent);
  out.append(1, '^').append(digits.data(), digits.size());
}

Spelling spell(const Polynomial& polynomial, bool is_turned) {
  Term term;
  const auto order = by_degree(polynomial, is_turned);
  Spelling spelling{
      .polynomial = polynomial, .degree = std::ranges::max(order).first, .is_turned = is_turned};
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

std::optional<Spelling> spell_with_complements(const Polynomial& polynomial) {
  constexpr std::size_t kMostVariables = 4;
  constexpr double kMostTerms = 1'000;
  std::vector<std::string> names = polynomial.ring()->variables();
  const std::size_t count = names.size();
  double terms = 1;
  for (const std::int64_t degree : polynomial.degrees()) terms *= static_cast<double>(degree + 1);
  if (count > kMostVariables || terms > kMostTerms || has_one_sign(polynomial)) return {};
  for (std::size_t i = 0; i < count; ++i) names.push_back("(1 - " + names[i] + ")");
  const auto ring = std::make_shared<PolynomialRing>(std::move(names), polynomial.ring()->budget());
  std::vector<Polynomial> images;
  for (std::size_t i = 0; i < count; ++i) images.push_back(Polynomial::variable(ring, i));
  const Polynomial plain = polynomial.composed(ring, images);
  std::optional<Spelling> best;
  // The leading terms may have cancelled, as in p^3 + (1 - p)^3, so the next degree is tried too.
  for (unsigned choice = 2; choice < 2U << count; ++choice) {
    Polynomial candidate = plain;
    for (std::size_t i = 0; i < count; ++i) {
      if ((choice >> (i + 1) & 1U) != 0 && polynomial.degrees()[i] > 0)
        candidate = homogenised(candidate, i, count + i, polynomial.degrees()[i] + (choice & 1U));
    }
    if (!has_one_sign(candidate)) continue;
    Spelling spelling = spell(candidate);
    spelling.has_complements = true;
    if (!best || spelling.text.size() < best->text.size()) best = std::move(spelling);
  }
  return best;
}

PartId add_to(FormulaGraph& graph, const Spelling& spelling) {
  if (spelling.graph == &graph) return spelling.part;
  const std::vector<std::string>& variables = spelling.polynomial.ring()->variables();
  const std::size_t plain = variables.size() / (spelling.has_complements ? 2 : 1);
  std::vector<PartId> terms;
  Term term;
  for (const auto& [degree, index] : by_degree(spelling.polynomial, spelling.is_turned)) {
    spelling.polynomial.read_term(index, term);
    std::vector<PartId> factors;
    if (!term.coefficient.abs().is_one()) factors.push_back(graph.number(term.coefficient.abs()));
    for (std::size_t i = 0; i < variables.size(); ++i) {
      const auto exponent = static_cast<std::int64_t>(term.exponents[i]);
      if (exponent == 0) continue;
      const PartId base =
          i < plain ? graph.name(variables[i])
                    : graph.sum({graph.number(1), graph.negative(graph.name(variables[i - plain]))});
      factors.push_back(graph.power(base, exponent));
    }
    const PartId size = graph.product(std::move(factors));
    terms.push_back((term.coefficient.sign() < 0) == spelling.is_negated ? size : graph.negative(size));
  }
  spelling.graph = &graph;
  return spelling.part = graph.sum(std::move(terms));
}

}  // namespace mkc
