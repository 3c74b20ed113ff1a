#include "mkc/mkc.h"

#include "compiler/analysis/failures.h"
#include "compiler/analysis/solve.h"
#include "compiler/emit/diagnostic.h"
#include "compiler/emit/formula_graph.h"
#include "compiler/matrix/read_matrix.h"
#include "compiler/syntax/parse.h"
#include "runtime/algebra/formula_printer.h"

namespace mkc {
namespace {

/// GiNaC's own parser takes only ASCII names, and knows some, such as `I` and `Pi`, as constants.
class Converter {
 public:
  explicit Converter(const std::map<std::string, GiNaC::symbol>& symbols) : symbols_(symbols) {}

  GiNaC::ex operator()(const RationalFunction& value) {
    const PartId whole = graph_.add(printer_(value));
    while (values_.size() < graph_.size()) values_.push_back(convert(graph_[values_.size()]));
    return values_[whole];
  }

 private:
  GiNaC::ex convert(const FormulaPart& part) const {
    using Kind = FormulaPart::Kind;
    GiNaC::exvector operands;
    for (const PartId id : part.operands) operands.push_back(values_[id]);
    switch (part.kind) {
      case Kind::Number: return GiNaC::numeric(part.text.c_str());
      case Kind::Name: return symbols_.at(part.text);
      case Kind::Power: return GiNaC::pow(operands[0], GiNaC::ex(GiNaC::numeric(part.text.c_str())));
      case Kind::Product: return GiNaC::mul(operands);
      case Kind::Quotient: return operands[0] / operands[1];
      case Kind::Negative: return -operands[0];
      default: return GiNaC::add(operands);
    }
  }

  const std::map<std::string, GiNaC::symbol>& symbols_;
  FormulaPrinter printer_;
  FormulaGraph graph_;
  GiNaC::exvector values_;
};

Answer answer_of(Analysis& analysis) {
  const Solution solution = solve(analysis, {});
  const Chain& chain = analysis.chain();
  Answer answer{.ok = true};
  for (const std::string& name : solution.variables) answer.parameters.emplace(name, GiNaC::symbol(name));
  Converter convert(answer.parameters);
  const auto entry = [&](Vertex state, const Probability& value) {
    return std::pair(analysis.labels()[state], convert(std::get<RationalFunction>(value)));
  };
  if (analysis.model().assumed) answer.assumed_sum = convert(analysis.model().assumed->total);
  Distribution overall;
  for (Vertex state = 0; solution.overall && state < chain.size(); ++state)
    overall.push_back(entry(state, (*solution.overall)[state]));
  if (chain.has_one_closed_class()) answer.stationary = overall;
  if (analysis.has_start()) answer.from_start = overall;
  for (std::size_t c = 0; c < chain.classes.size(); ++c) {
    Distribution& own = answer.closed_classes.emplace_back();
    for (const Vertex state : chain.classes[c].states)
      own.push_back(answer.stationary ? overall[state] : entry(state, solution.of_class[c][own.size()]));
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
  Diagnostics diagnostics;
  const std::optional<Model> model =
      format_of(file_name) == InputFormat::Mkc
          ? build_model(file, parse(file, budget, diagnostics), {}, budget, diagnostics)
          : read_matrix(file, {}, {}, budget, diagnostics);
  if (model) {
    Timings timings;
    Analysis analysis(*model, budget, timings);
    run_reporting(*model, diagnostics, [&] { answer = answer_of(analysis); });
  }
  for (const Diagnostic& diagnostic : diagnostics.sorted())
    answer.diagnostics.push_back(render(diagnostic, file, false));
  return answer;
}

}  // namespace mkc
