#include "compiler/emit/report_data.h"

#include "compiler/emit/formula_graph.h"
#include "compiler/emit/json_writer.h"

namespace mkc {
namespace {

constexpr auto kInline = JsonWriter::Layout::Inline;
constexpr std::size_t kMostBytes = 2'000'000;
constexpr std::size_t kMostStates = 200;
constexpr std::size_t kMostEdges = 50'000;

/// A value is written as a float, or as `[n]` for part n of the formulas.
class Values {
 public:
  explicit Values(JsonWriter& json) : json_(json) {}

  void write(const Probability& value) {
    if (const auto* rounded = std::get_if<double>(&value)) return json_.value(*rounded);
    if (const Rational* number = number_in(value)) return json_.value(number->to_double());
    const std::string formula = formula_of(value, printer_);
    if ((bytes_ += formula.size()) > kMostBytes)
      throw LimitReached(Limit::Terms, kMostBytes, "the formulas are too long for a page");
    json_.raw(fmt::format("[{}]", graph_.add(formula)));
  }

  /// Writes the weights, and the edges as `[from, to, weight]`.
  void write(const Model& model, const WeightedGraph& walk) {
    const auto members = [&] {
      json_.key("size").value(walk.size());
      json_.key("edges").array(indices_below(walk.size()), [&](Vertex from) {
        for (std::size_t i = 0; i < walk.successors(from).size(); ++i)
          json_.raw(fmt::format("[{},{},{}]", from, walk.successors(from)[i], walk.weight_ids(from)[i]));
      });
      json_.key("weights").array(walk.weights().all(),
                                 [&](const RationalFunction& w) { write(model.simplified(w)); });
    };
    json_.object(members, kInline);
  }

  void write_parts() {
    static constexpr std::string_view kSigns = "1x^*/-+";  // In the order of FormulaPart::Kind.
    const auto part = [&](PartId id) {
      const auto members = [&] {
        json_.key("op").value(kSigns.substr(static_cast<std::size_t>(graph_[id].kind), 1));
        if (!graph_[id].text.empty()) json_.key("text").value(graph_[id].text);
        json_.key("of").array(graph_[id].operands, [&](PartId operand) { json_.value(operand); });
      };
      json_.object(members);
    };
    json_.array(indices_below(graph_.size()), part, kInline);
  }

 private:
  JsonWriter& json_;
  FormulaPrinter printer_;
  FormulaGraph graph_;
  std::size_t bytes_ = 0;
};

/// What must be positive for the formulas to hold.
std::vector<RationalFunction> conditions_of(const Model& model) {
  std::vector<RationalFunction> conditions;
  for (const RationalFunction& probability : model.alphabet.probabilities)
    conditions.push_back(model.simplified(probability));
  std::vector<bool> is_seen(model.diagram.weights().all().size());
  for (Vertex from = 0; from < model.diagram.size(); ++from) {
    for (const WeightId id : model.diagram.weight_ids(from)) {
      if (!is_seen[id] && !model.diagram.weights()[id].is_number())
        conditions.push_back(model.diagram.weights()[id]);
      is_seen[id] = true;
    }
  }
  std::erase_if(conditions, [](const RationalFunction& value) { return value.is_number(); });
  return conditions;
}

}  // namespace

bool is_quick(Analysis& analysis, const std::function<void()>& work) {
  const Budget::Account own(analysis.budget(), Limit::Work);
  return analysis.budget().attempt({{Limit::Letters, 256},
                                    {Limit::Elements, 200'000},
                                    {Limit::Kr, 200'000},
                                    {Limit::Mc, 200'000},
                                    {Limit::Work, 300'000'000}},
                                   work);
}

ReportData report_data(Analysis& analysis, const Solution& solution, const Results& shown) {
  const Model& model = analysis.model();
  const Chain& chain = analysis.chain();
  ReportData data;
  WeightedGraph stopped;
  std::optional<RationalFunction> expected;
  data.has_plot = chain.has_one_closed_class() && chain.size() <= kMostStates;
  if (!chain.has_one_closed_class()) {
    data.plot_note = "The chain has several closed classes, so it has no single distribution to mix to.";
  } else if (!data.has_plot) {
    data.plot_note = fmt::format("The plot is for chains of up to {} states. Run mkc mixing.", kMostStates);
  } else if (!is_quick(analysis, [&] { analysis.green(); })) {
    data.plot_note = "The bounds need the semigroup, which is too large for this page.";
  } else if (needs_zero(analysis)) {
    data.plot_note = "K(S) is not left zero, so τ does not bound the distance.";
  } else if (!is_quick(analysis,
                       [&] {
                         expected = model.simplified(MeanTau<RationalFunction>(analysis).overall());
                         stopped = stopped_walk(analysis);
                       }) ||
             stopped.edge_count() > kMostEdges) {
    expected.reset();
    data.plot_note = "The bounds are too costly for this page. Run mkc mixing.";
  } else if (model.kind == ChainKind::Diagram) {
    data.plot_note = "The bounds depend on the letters derived from the diagram.";
  }
  if (data.has_plot && chain.classes[0].period > 1)
    data.plot_note += " The chain is periodic, so the distance does not tend to 0.";

  const auto write = [&](Output& out) {
    JsonWriter json(out);
    Values values(json);
    const auto list = [&](const char* key, const auto& items) {
      json.key(key).array(
          items, [&](const auto& value) { values.write(value); }, kInline);
    };
    json.object([&] {
      json.key("parameters").value(model.parameters());
      json.key("total");
      values.write(model.assumed ? model.assumed->total : 1);
      list("positive", conditions_of(model));
      const auto bars = [&](const Quantity& quantity) {
        for (const Quantity::Entry& entry : quantity.entries) values.write(entry.value);
      };
      json.key("bars").array(shown.quantities, bars, kInline);
      if (data.has_plot) {
        list("stationary", *solution.overall);
        json.key("chain");
        values.write(model, chain.transitions);
      }
      if (expected) {
        json.key("expectedTau");
        values.write(*expected);
        json.key("stopped");
        values.write(model, stopped);
      }
      json.key("parts");
      values.write_parts();
    });
  };
  data.json = captured(write);
  return data;
}

}  // namespace mkc
