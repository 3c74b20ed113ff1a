#include "compiler/emit/html/slider_data.h"

#include <fmt/format.h>

#include <cmath>

#include "compiler/emit/code/evaluable.h"
#include "compiler/emit/json/json_writer.h"
#include "compiler/emit/text/readable.h"
#include "runtime/algebra/decimal.h"
#include "runtime/algebra/formula_printer.h"

namespace mkc {
namespace {

constexpr auto kInline = JsonWriter::Layout::Inline;

/// A value is written as a float, as a word such as `inf`, or as `[n]` for part n of the formulas.
class ValueWriter {
 public:
  explicit ValueWriter(JsonWriter& json) : json_(json) {}

  /// For a plot, which is computed in floats.
  void write(const Scalar& value) {
    if (const auto* ball = std::get_if<Ball>(&value)) return json_.value(ball->to_double());
    const Rational* number = number_in(value);
    if (number != nullptr && std::isfinite(number->to_double())) return json_.value(number->to_double());
    write_exactly(value);
  }

  void write_exactly(const Scalar& value) {
    if (const auto* special = std::get_if<Special>(&value)) return json_.value(name_of(*special));
    const auto* tree = std::get_if<FormulaTree>(&value);
    json_.raw(fmt::format("[{}]", tree != nullptr
                                      ? add_evaluable(graph_, *tree)
                                      : printer_.add_to(graph_, std::get<RationalFunction>(value))));
  }

  /// A float comes with the number of its right digits, or as its text if the script could not hold it.
  void write_shown(const Scalar& value) {
    constexpr int kFewestDigits = 6;  // As in the script.
    constexpr std::size_t kMostBits = 4'000;
    if (const Ball* ball = decimal_of(value)) return write_shown(*ball);
    const Rational* number = number_in(value);
    if (!is_float(value) && (number == nullptr || number->bits() <= kMostBits)) return write_exactly(value);
    const Ball ball = ball_of(value);
    const int digits = covered_digits(ball, kFloatDigits);
    if (ball.is_zero()) return write_exactly(RationalFunction());
    if (!fits_double(ball) || digits < kFewestDigits)
      return json_.value((digits > 0 ? "≈ " : "") + covered_decimal(ball, kFewestDigits));
    json_.raw(fmt::format(R"({{"float": {}, "digits": {}}})", ball.to_double(), digits));
  }

  void write_list(const char* key, const auto& values) {
    json_.key(key).array(
        values, [&](const Scalar& value) { write(value); }, kInline);
  }

  /// Writes the weights, and the edges as `[from, to, weight]`.
  void write_walk(const char* key, const Sliders::Walk& walk) {
    const auto members = [&] {
      json_.key("size").index(walk.graph.size());
      json_.key("edges").array(indices_below(walk.graph.size()), [&](Vertex from) {
        for (const auto [to, weight] : walk.graph.edges(from))
          json_.raw(fmt::format("[{},{},{}]", from, to, weight));
      });
      write_list("weights", walk.weights);
    };
    json_.key(key).object(members, kInline);
  }

  bool is_closed() const { return has_closed_form(graph_); }

  void write_parts() {
    static constexpr std::string_view kSigns = "1x^*/-+RFI?<&|";  // In the order of FormulaPart::Kind.
    const auto write_part = [&](PartId id) {
      const FormulaPart& part = graph_[id];
      json_.object([&] {
        json_.key("op").value(kSigns.substr(static_cast<std::size_t>(part.kind), 1));
        if (part.kind <= FormulaPart::Kind::Power || !part.name.empty())
          json_.key("text").value(part.name.empty() ? part.integer.to_string() : part.name);
        json_.key("of").array(part.operands, [&](PartId operand) { json_.index(operand); });
      });
    };
    json_.key("parts").array(indices_below(graph_.size()), write_part, kInline);
  }

 private:
  JsonWriter& json_;
  FormulaGraph graph_;
  FormulaPrinter printer_;
};

}  // namespace

SliderData slider_data(const Sliders& sliders, const std::vector<std::string>& parameters) {
  std::vector<Scalar> bars;
  for (const Quantity& quantity : sliders.bars)
    bars.insert(bars.end(), quantity.values.begin(), quantity.values.end());
  SliderData data;
  data.json = captured([&](Output& out) {
    JsonWriter json(out);
    ValueWriter values(json);
    json.object([&] {
      json.key("parameters").array(indices_below(parameters.size()), [&](std::size_t i) {
        static constexpr std::array<std::string_view, 4> kKinds{"plain", "share", "time", "steps"};
        json.object(
            [&] {
              json.key("name").value(parameters[i]);
              json.key("kind").value(kKinds.at(static_cast<std::size_t>(sliders.parameters[i].kind)));
              json.key("share");
              values.write_exactly(sliders.parameters[i].share);
            },
            kInline);
      });
      json.key("hasRates").value(sliders.has_rates);
      json.key("conditions").array(sliders.conditions, [&](const Sliders::Condition& condition) {
        json.object(
            [&] {
              json.key("text").value(condition.text);
              json.key("isAssumed").value(std::holds_alternative<FormulaTree>(condition.value));
              json.key("isOnlyForBars").value(condition.is_only_for_bars);
              json.key("value");
              values.write_exactly(condition.value);
            },
            kInline);
      });
      const auto write_shown = [&](const Scalar& value) { values.write_shown(value); };
      json.key("bars").array(bars, write_shown, kInline);
      json.key("answers").array(sliders.answers, [&](const Sliders::Answer& answer) {
        json.array(answer.quantity.values, write_shown, kInline);
      });
      if (sliders.chain) {
        values.write_list("stationary", sliders.stationary);
        values.write_walk("chain", *sliders.chain);
      }
      if (sliders.stopped) {
        json.key("expectedTau");
        values.write(sliders.expected_tau);
        values.write_walk("stopped", *sliders.stopped);
      }
      values.write_parts();
    });
    data.has_closed_form = values.is_closed();
  });
  return data;
}

}  // namespace mkc
