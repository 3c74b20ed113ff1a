#include "compiler/commands/spectrum.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>

#include "compiler/commands/chain_results.h"
#include "compiler/commands/commands.h"
#include "runtime/algebra/decimal.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

std::string variable_for(const Parameters& parameters) {
  std::vector<std::string> taken = parameters.names();
  for (const auto& [name, value] : parameters.fixed) taken.push_back(name);
  for (const char* name : {"t", "z", "w"}) {
    if (std::ranges::count(taken, name) == 0) return name;
  }
  return fresh_name("t", taken);
}

/// To the digits that its error leaves. A part that may be 0 is left out, unless both may.
std::string spell(const Root& root, bool is_pair = false) {
  const auto& [real, imaginary] = root.value;
  if (imaginary.sign() == 0) return readable_decimal(real, kFloatDigits);
  const std::string height = covered_decimal(imaginary.abs(), kFloatDigits) + "i";
  const char* sign = is_pair ? "±" : imaginary.sign() > 0 ? "+" : "-";
  if (real.sign() == 0) return (*sign == '+' ? "" : sign) + height;
  return fmt::format("{} {} {}", covered_decimal(real, kFloatDigits), sign, height);
}

class SpectrumArrangement {
 public:
  SpectrumArrangement(Analysis& analysis, const ChainSpectrum& spectrum, View view)
      : analysis_(analysis),
        spectrum_(spectrum),
        view_(view),
        variable_(variable_for(analysis.parameters())),
        printer_(view == View::Data ? FormulaPrinter::Audience::Program : FormulaPrinter::Audience::Reader),
        results_(results_on(analysis,
                            spectrum.time == Time::Discrete ? "Spectrum" : "Spectrum of the rate matrix",
                            analysis.parameters().names())) {
    const auto first = std::ranges::find_if(spectrum.factors,
                                            [](const SpectralFactor& factor) { return factor.degree() > 1; });
    linear_ = {spectrum.factors.begin(), first};
    others_ = {first, spectrum.factors.end()};
  }

  Results run() && {
    view_ == View::Data ? add_data() : view_ == View::Text ? add_listings() : add_formulas();
    if (view_ == View::Page && !spectrum_.roots.empty() && analysis_.is_numeric()) add_disc();
    Section& figures = results_.add(Section{.layout = Section::Layout::Rows});
    for (Quantity& quantity : gap_and_relaxation(spectrum_.gap, spectrum_.relaxation_time)) {
      if (quantity.values.empty()) {
        figures.add(Fact{quantity.key, nullptr});
      } else {
        figures.add(std::move(quantity));
      }
    }
    Notes notes{{spectrum_.notes.begin(), spectrum_.notes.end()}, "notes"};
    if (spectrum_.gap) {
      notes.sentences.emplace_back(
          spectrum_.time == Time::Discrete
              ? "The spectral gap is 1 less the greatest modulus of an eigenvalue, with 1 left out once."
              : "The spectral gap is the least distance of an eigenvalue from the imaginary axis, with 0 "
                "left out once.");
    }
    if (analysis_.is_presented())
      notes.sentences.emplace_back(
          "The states are the elements of K(S). For the walk on more, let the generators act on states.");
    results_.add(std::move(notes));
    return std::move(results_);
  }

 private:
  /// By falling powers of the variable.
  FormulaTree polynomial_of(const SpectralFactor& factor) {
    FormulaGraph& graph = *graph_;
    const PartId t = graph.name(variable_);
    std::vector<PartId> terms{graph.power(t, static_cast<std::int64_t>(factor.degree()))};
    for (std::size_t k = factor.degree(); k-- > 0;) {
      if (factor.coefficients[k].is_zero()) continue;
      PartId term = printer_.add_to(graph, factor.coefficients[k]);
      const bool is_negative = graph[term].kind == FormulaPart::Kind::Negative;
      if (is_negative) term = graph[term].operands[0];
      if (k > 0) {
        const PartId power = graph.power(t, static_cast<std::int64_t>(k));
        term = term == graph.number(1) ? power : graph.product({term, power});
      }
      if (graph[term].kind == FormulaPart::Kind::Sum && !is_negative) {
        terms.insert(terms.end(), graph[term].operands.begin(), graph[term].operands.end());
      } else {
        terms.push_back(is_negative ? graph.negative(term) : term);
      }
    }
    return {graph_, graph.sum(std::move(terms))};
  }

  void add_data() {
    results_.add(Fact{"variable", variable_});
    Section eigenvalues{.key = "eigenvalues", .layout = Section::Layout::List};
    Section factors{.key = "factors", .layout = Section::Layout::List};
    for (const SpectralFactor& factor : spectrum_.factors) {
      Section& entry = (factor.degree() == 1 ? eigenvalues : factors).add(Section{});
      entry.add(factor.degree() == 1 ? Fact{"value", printer_(factor.eigenvalue())}
                                     : Fact{"polynomial", polynomial_of(factor).text()});
      entry.add(Fact{"multiplicity", factor.multiplicity});
    }
    results_.add(std::move(eigenvalues));
    results_.add(std::move(factors));
    if (spectrum_.roots.empty()) {
      results_.add(Fact{"roots", nullptr});
      return;
    }
    Section& roots = results_.add(Section{.key = "roots", .layout = Section::Layout::List});
    for (const Root& root : spectrum_.roots) {
      Section& entry = roots.add(Section{});
      entry.add(Quantity{.key = "real", .values = {root.value.real}});
      entry.add(Quantity{.key = "imaginary", .values = {root.value.imaginary}});
      entry.add(Fact{"multiplicity", root.multiplicity});
    }
  }

  std::string spell_sets(const std::vector<Word>& sets) const {
    constexpr std::size_t kEnough = 30;
    std::vector<std::string> texts;
    for (std::size_t i = 0; i < sets.size() && joined(texts, "").size() < kEnough; ++i) {
      std::vector<std::string> names;
      for (const Letter letter : sets[i]) names.push_back(analysis_.alphabet().names[letter]);
      texts.push_back(names.size() == analysis_.alphabet().size() ? "all" : "{" + joined(names, ", ") + "}");
    }
    return joined(texts, ", ") +
           (sets.size() > texts.size() ? " and " + counted(sets.size() - texts.size(), "more set") : "");
  }

  void add_listings() {
    const bool has_sets = !linear_[0].letter_sets.empty();
    Listing eigenvalues{!has_sets ? "Eigenvalues"
                        : spectrum_.time == Time::Discrete
                            ? "Eigenvalues, each the total probability of a set of letters"
                            : "Eigenvalues, each minus the total rate of the letters outside a set",
                        {{"multiplicity", "value", has_sets ? "letters" : ""}}};
    for (const SpectralFactor& factor : linear_) {
      const RationalFunction value = factor.eigenvalue();
      const bool has_decimal = others_.empty() && value.is_number() && !value.coefficient().is_integer();
      eigenvalues.rows.push_back(
          {grouped(factor.multiplicity),
           printer_(value) + (!has_decimal ? ""
                                           : ((value.coefficient() * 1'000'000).is_integer() &&
                                                      value.coefficient().abs() < 1
                                                  ? " = "
                                                  : " ≈ ") +
                                                 decimal(value.coefficient())),
           spell_sets(factor.letter_sets)});
    }
    results_.add(std::move(eigenvalues));
    Listing factors{
        fmt::format("The other factors of the characteristic polynomial in {}, each irreducible", variable_),
        {{"multiplicity", "factor"}}};
    for (const SpectralFactor& factor : others_) {
      constexpr std::size_t kLongest = 20'000;
      std::string text = polynomial_of(factor).text();
      if (text.size() > kLongest)
        text =
            fmt::format("of degree {}, and too long to read; --format json has it", grouped(factor.degree()));
      factors.rows.push_back({grouped(factor.multiplicity), std::move(text)});
    }
    if (!others_.empty()) results_.add(std::move(factors));
    Listing roots{"The roots in floating point, slowest first", {{"multiplicity", "root"}}};
    for (const Root& root : spectrum_.roots) roots.rows.push_back({grouped(root.multiplicity), spell(root)});
    if (!spectrum_.roots.empty() && !others_.empty()) results_.add(std::move(roots));
  }

  void add_formulas() {
    std::map<std::uint64_t, std::vector<Scalar>> by_multiplicity;
    for (const SpectralFactor& factor : linear_)
      by_multiplicity[factor.multiplicity].emplace_back(factor.eigenvalue());
    std::size_t count = 0;
    for (auto& [multiplicity, values] : by_multiplicity) {
      const auto label_at = [first = count + 1](std::size_t i) {
        return Phrase(Phrase::Kind::Number, std::to_string(first + i));
      };
      count += values.size();
      results_.add(Quantity{
          .name = "eigenvalues",
          .title = fmt::format("{} of multiplicity {}", values.size() == 1 ? "An eigenvalue" : "Eigenvalues",
                               grouped(multiplicity)),
          .symbol = "t_{@}",
          .index = Quantity::Index::Item,
          .values = std::move(values),
          .label_at = label_at});
    }
    std::vector<std::string> variables = results_.variables;
    variables.push_back(variable_);
    for (std::size_t i = 0; i < others_.size(); ++i) {
      results_.add(
          Quantity{.name = "factor",
                   .title = "An irreducible factor of the characteristic polynomial, of multiplicity " +
                            grouped(others_[i].multiplicity),
                   .written = {Phrase::Kind::Name, fmt::format("chi_{}", i + 1)},
                   .values = {polynomial_of(others_[i])},
                   .variables = variables});
      std::vector<Phrase> roots;
      for (const Root& root : spectrum_.roots) {
        if (root.factor == linear_.size() + i && root.value.imaginary.sign() >= 0)
          roots.emplace_back(Phrase::Kind::Sign, spell(root, true));
      }
      if (!roots.empty()) results_.add(Notes{{"Its roots are about " + joined(roots, ", ") + "."}});
    }
  }

  void add_disc() {
    // Every eigenvalue of a rate matrix lies in the disc about minus the greatest total rate that touches 0.
    double radius = 0;
    const WeightedGraph& rates = analysis_.chain().transitions;
    for (Vertex from = 0; spectrum_.time == Time::Continuous && from < rates.size(); ++from) {
      double total = 0;
      rates.for_each_edge(from, [&](Vertex to, const RationalFunction& rate) {
        total += to != from ? rate.coefficient().to_double() : 0;
      });
      radius = std::max(radius, total);
    }
    Disc disc;
    for (const Root& root : spectrum_.roots) {
      const std::complex<double> value(root.value.real.to_double(), root.value.imaginary.to_double());
      disc.points.push_back(
          {spectrum_.time == Time::Discrete ? value : 1.0 + value / (radius > 0 ? radius : 1),
           fmt::format("{}, of multiplicity {}", spell(root), grouped(root.multiplicity)),
           root.multiplicity});
    }
    results_.add(std::move(disc));
    results_.add(Notes{{spectrum_.time == Time::Discrete
                            ? "The roots in the unit disc. A repeated root has a larger dot."
                            : fmt::format("Each root r is drawn at 1 + r/{:.6g}, in the unit disc. A "
                                          "repeated root has a larger dot.",
                                          radius > 0 ? radius : 1)}});
  }

  Analysis& analysis_;
  const ChainSpectrum& spectrum_;
  View view_;
  std::string variable_;
  std::shared_ptr<FormulaGraph> graph_ = std::make_shared<FormulaGraph>();
  FormulaPrinter printer_;
  Results results_;
  std::span<const SpectralFactor> linear_;
  std::span<const SpectralFactor> others_;
};

class FindSpectrum : public Command {
 public:
  Results run(Compilation& compilation, View view) override {
    Analysis& analysis = compilation.analysis();
    return results_of(analysis, spectrum_of(analysis, analysis.chain()), view);
  }
};

}  // namespace

Results results_of(Analysis& analysis, const ChainSpectrum& spectrum, View view) {
  return SpectrumArrangement(analysis, spectrum, view).run();
}

std::array<Quantity, 2> gap_and_relaxation(const std::optional<Scalar>& gap,
                                           const std::optional<Scalar>& time) {
  const auto figure = [](const char* name, const char* label, const char* title, const char* symbol,
                         const std::optional<Scalar>& value) {
    return Quantity{.key = name,
                    .name = name,
                    .label = label,
                    .title = title,
                    .symbol = symbol,
                    .values = value ? std::vector{*value} : std::vector<Scalar>()};
  };
  return {
      figure("spectral_gap", "spectral gap", "The spectral gap", "γ", gap),
      figure("relaxation_time", "relaxation time", "The relaxation time, one over the gap", "t_{rel}", time)};
}

std::unique_ptr<Command> spectrum_command() {
  return std::make_unique<FindSpectrum>();
}

}  // namespace mkc
