#include "mkc/mkc.h"

#include "compiler/commands/solve.h"
#include "compiler/compilation/compilation.h"
#include "compiler/syntax/diagnostic.h"
#include "runtime/algebra/formula_printer.h"

namespace mkc {
namespace {

/// GiNaC's own parser takes only ASCII names, and knows some, such as `I` and `Pi`, as constants.
class Converter {
 public:
  explicit Converter(const std::map<std::string, GiNaC::symbol>& symbols) : symbols_(symbols) {}

  GiNaC::ex operator()(const RationalFunction& value) {
    const PartId whole = printer_.add_to(graph_, value);
    while (values_.size() < graph_.size()) values_.push_back(convert(graph_[values_.size()]));
    return values_[whole];
  }

 private:
  static GiNaC::ex integer(const FormulaPart& part) {
    return GiNaC::numeric(part.integer.to_string().c_str());
  }

  GiNaC::ex convert(const FormulaPart& part) const {
    using Kind = FormulaPart::Kind;
    GiNaC::exvector operands;
    for (const PartId id : part.operands) operands.push_back(values_[id]);
    switch (part.kind) {
      case Kind::Number: return integer(part);
      case Kind::Name: return symbols_.at(part.name);
      case Kind::Power: return GiNaC::pow(operands[0], integer(part));
      case Kind::Product: return GiNaC::mul(operands);
      case Kind::Quotient: return operands[0] / operands[1];
      case Kind::Negative: return -operands[0];
      default: return GiNaC::add(operands);
    }
  }

  const std::map<std::string, GiNaC::symbol>& symbols_;
  FormulaGraph graph_;
  FormulaPrinter printer_;
  GiNaC::exvector values_;
};

Answer answer_of(Analysis& analysis) {
  const Results results = results_of(analysis, solve(analysis, {}), View::Values);
  Answer answer{.ok = true};
  for (const std::string& name : results.variables) answer.parameters.emplace(name, GiNaC::symbol(name));
  Converter convert(answer.parameters);
  if (analysis.parameters().assumed) answer.assumed_sum = convert(analysis.parameters().assumed->total);
  for (const Quantity* quantity : named_quantities(results)) {
    Distribution distribution;
    for (std::size_t i = 0; i < quantity->values.size(); ++i)
      distribution.emplace_back(quantity->at(i).plain(),
                                convert(std::get<RationalFunction>(quantity->values[i])));
    if (quantity->name == "stationary") {
      Distribution& own = answer.closed_classes.emplace_back();
      for (const Vertex state : analysis.chain().classes[0].states) own.push_back(distribution[state]);
      answer.stationary = distribution;
    }
    if (quantity->name.starts_with("closed_class_")) {
      answer.closed_classes.push_back(std::move(distribution));
    } else if (analysis.has_start()) {
      answer.from_start = std::move(distribution);
    }
  }
  return answer;
}

}  // namespace

Answer compile(const std::string& source, const std::string& file_name) {
  Budget budget;
  Answer answer;
  try {
    budget.check(Limit::FileSize, source.size(), "the source is longer");
  } catch (const LimitReached& limit) {
    answer.diagnostics.push_back(render_error(limit.what(), "", false));
    return answer;
  }
  const Source file(file_name, source);
  Compilation compilation(file, {}, budget);
  compilation.attempt([&] { answer = answer_of(compilation.analysis()); });
  for (const Diagnostic& diagnostic : compilation.diagnostics().sorted())
    answer.diagnostics.push_back(render(diagnostic, file, false));
  return answer;
}

}  // namespace mkc
