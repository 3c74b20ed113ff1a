#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

#include "compiler/emit/formats.h"
#include "compiler/emit/json/dumps.h"
#include "compiler/emit/text/readable.h"

namespace mkc {
namespace {

bool has_float(const Quantity& quantity) {
  bool found = std::ranges::any_of(quantity.values, is_float);
  if (quantity.answer)
    quantity.answer->for_each([&](const std::string&, const Scalar& value) { found |= is_float(value); });
  return found;
}

class MemberWriter {
 public:
  MemberWriter(JsonWriter& json, const Results& results)
      : json_(json),
        results_(results),
        full_(results.precision ? FullDecimal(*results.precision) : FullDecimal()) {}

  /// The items, and then `error` if there are floats among them.
  void write_members(const Section& section) {
    std::vector<const Quantity*> outer = std::exchange(floats_, {});
    write_items(section);
    const std::vector<const Quantity*> own = std::exchange(floats_, std::move(outer));
    if (own.empty()) return;
    const auto write = [&](const Scalar& value) { write_error(value); };
    const auto members = [&] {
      for (const Quantity* quantity : own) write_shaped(quantity->key, *quantity, write);
    };
    const bool is_short =
        std::ranges::all_of(own, [](const Quantity* each) { return each->index == Quantity::Index::None; });
    json_.key("error").object(members, is_short ? JsonWriter::Layout::Inline : JsonWriter::Layout::Lines);
  }

  /// One bound on the relative errors of all the floats that have been written.
  void write_relative_error() {
    json_.key("error");
    std::isfinite(relative_error_) ? json_.raw(decimal_above(Ball::around(relative_error_), kErrorDigits))
                                   : json_.value(nullptr);
  }

  void operator()(const Section& section) {
    if (section.key.empty()) return write_items(section);
    json_.key(section.key);
    if (section.layout != Section::Layout::List) return write_object(section);
    json_.array(section.items, [&](const Item& entry) { write_object(std::get<Section>(entry.kind), true); });
  }

  void operator()(const Fact& fact) {
    if (fact.key.empty()) return;
    json_.key(fact.key);
    std::visit([&](const auto& data) { write_data(data); }, fact.data);
  }

  void operator()(const Quantity& quantity) {
    if (quantity.key.empty()) return;
    write_shaped(quantity.key, quantity, [&](const Scalar& value) { write_value(value, quantity.is_count); });
    if (results_.has_one_error) return;
    if (quantity.answer && (results_.precision || has_float(quantity))) {
      write_shaped("error", quantity, [&](const Scalar& value) { write_error(value); });
    } else if (has_float(quantity)) {
      floats_.push_back(&quantity);
    }
  }

  void operator()(const Dump& dump) { mkc::write_members(json_, dump); }

  /// Notes come last, and the other kinds are for other views.
  void operator()(const auto& /*item*/) {}

 private:
  using ValueWriter = std::function<void(const Scalar&)>;
  /// Rounding up to these digits adds about a hundredth at most.
  static constexpr int kErrorDigits = 3;

  void write_items(const Section& section) {
    for (const Item& item : section.items) std::visit(*this, item.kind);
  }

  void write_object(const Section& section, bool is_entry = false) {
    const auto is_fact = [](const Item& item) { return std::holds_alternative<Fact>(item.kind); };
    const bool is_short = is_entry && std::all_of(section.items.begin(), section.items.end(), is_fact);
    json_.object([&] { write_members(section); },
                 is_short ? JsonWriter::Layout::Inline : JsonWriter::Layout::Lines);
  }

  void write_data(const auto& data) { json_.value(data); }
  void write_data(const Fact::Pairs& pairs) {
    const auto members = [&] {
      for (const auto& [key, value] : pairs) json_.key(key).value(value);
    };
    json_.object(members, JsonWriter::Layout::Inline);
  }

  /// The lists and objects of a quantity, with what `write` makes of each value in them.
  void write_shaped(const std::string& key, const Quantity& quantity, const ValueWriter& write) {
    json_.key(key);
    if (quantity.answer) return write_answer(*quantity.answer, write);
    if (quantity.index == Quantity::Index::None) return write(quantity.values[0]);
    if (quantity.index == Quantity::Index::Time) return json_.array(quantity.values, write);
    json_.object([&] {
      for (std::size_t i = 0; i < quantity.values.size(); ++i) {
        json_.key(quantity.at(i).plain());
        write(quantity.values[i]);
      }
    });
  }

  void write_answer(const AnswerTree& answer, const ValueWriter& write) {
    if (answer.shape == AnswerTree::Shape::Single) return write(answer.value);
    if (answer.shape == AnswerTree::Shape::List)
      return json_.array(answer.items, [&](const AnswerTree& item) { write_answer(item, write); });
    json_.object([&] {
      for (std::size_t i = 0; i < answer.items.size(); ++i) {
        json_.key(answer.labels[i]);
        write_answer(answer.items[i], write);
      }
    });
  }

  void write_error(const Scalar& value) {
    const auto* ball = std::get_if<Ball>(&value);
    if (ball == nullptr) return json_.value(0);
    ball->is_proven() ? json_.raw(decimal_above(full_.error(*ball), kErrorDigits)) : json_.value(nullptr);
  }

  void write_float(const Ball& ball, bool is_count) {
    json_.raw(is_count && fits_double(ball) ? fmt::format("{:.0f}", ball.to_double()) : full_(ball));
    if (!results_.has_one_error) return;
    const double own = ball.is_exact() ? 0 : std::exp2(-std::min(ball.accurate_bits(), 1000.0));
    relative_error_ =
        std::max(relative_error_, std::isfinite(own) ? own + (1 + own) * full_.rounding(ball) : own);
  }

  /// A string for an exact value, and a number for a float or a count.
  void write_value(const Scalar& value, bool is_count) {
    if (const auto* ball = std::get_if<Ball>(&value)) return write_float(*ball, is_count);
    const std::string text = formula_text(value, printer_);
    const auto* special = std::get_if<Special>(&value);
    is_count || (special != nullptr && is_truth(*special)) ? json_.raw(text) : json_.plain(text);
  }

  JsonWriter& json_;
  const Results& results_;
  FullDecimal full_;
  FormulaPrinter printer_;
  std::vector<const Quantity*> floats_;  ///< Those of the object that is being written.
  double relative_error_ = 0;
};

}  // namespace

void write_json(Output& out, const Results& results, const Surroundings& /*surroundings*/) {
  std::map<std::string, std::vector<Phrase>> lists;
  for_each<Notes>(results, [&](const Notes& notes) {
    if (notes.key.empty()) return;
    std::vector<Phrase>& list = lists[notes.key];
    list.insert(list.end(), notes.sentences.begin(), notes.sentences.end());
  });
  JsonWriter json(out);
  json.object([&] {
    MemberWriter members(json, results);
    members.write_members(results);
    if (results.has_one_error) members.write_relative_error();
    for (const auto& [key, sentences] : lists)
      json.key(key).array(sentences, [&](const Phrase& sentence) { json.value(sentence.plain()); });
  });
}

}  // namespace mkc
