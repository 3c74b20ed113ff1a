#include <algorithm>
#include <map>

#include "compiler/emit/formats.h"
#include "compiler/emit/json/dumps.h"
#include "compiler/emit/text/readable.h"

namespace mkc {
namespace {

class MemberWriter {
 public:
  explicit MemberWriter(JsonWriter& json) : json_(json) {}

  void write_items(const Section& section) {
    for (const Item& item : section.items) std::visit(*this, item.kind);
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
    const auto write = [&](const Scalar& value) { write_value(value, quantity.is_count); };
    json_.key(quantity.key);
    if (quantity.answer) return write_answer(*quantity.answer);
    if (quantity.index == Quantity::Index::None) return write(quantity.values[0]);
    if (quantity.index == Quantity::Index::Time) return json_.array(quantity.values, write);
    json_.object([&] {
      for (std::size_t i = 0; i < quantity.values.size(); ++i) {
        json_.key(quantity.at(i).plain());
        write(quantity.values[i]);
      }
    });
  }

  void operator()(const Dump& dump) { write_members(json_, dump); }

  /// Notes come last, and the other kinds are for other views.
  void operator()(const auto& /*item*/) {}

 private:
  void write_object(const Section& section, bool is_entry = false) {
    const auto is_fact = [](const Item& item) { return std::holds_alternative<Fact>(item.kind); };
    const bool is_short = is_entry && std::all_of(section.items.begin(), section.items.end(), is_fact);
    json_.object([&] { write_items(section); },
                 is_short ? JsonWriter::Layout::Inline : JsonWriter::Layout::Lines);
  }

  void write_data(const auto& data) { json_.value(data); }
  void write_data(const Fact::Pairs& pairs) {
    const auto members = [&] {
      for (const auto& [key, value] : pairs) json_.key(key).value(value);
    };
    json_.object(members, JsonWriter::Layout::Inline);
  }

  void write_answer(const Reply& answer) {
    if (answer.shape == Reply::Shape::Single) return write_value(answer.value, false);
    if (answer.shape == Reply::Shape::List)
      return json_.array(answer.items, [&](const Reply& item) { write_answer(item); });
    json_.object([&] {
      for (std::size_t i = 0; i < answer.items.size(); ++i) {
        json_.key(answer.labels[i]);
        write_answer(answer.items[i]);
      }
    });
  }

  /// A string for an exact value, and a number for a float or a count.
  void write_value(const Scalar& value, bool is_count) {
    if (const auto* rounded = std::get_if<double>(&value))
      return is_count ? json_.raw(fmt::format("{:.0f}", *rounded)) : json_.value(*rounded);
    const std::string text = formula_text(value, printer_);
    const auto* special = std::get_if<Special>(&value);
    is_count || (special != nullptr && is_truth(*special)) ? json_.raw(text) : json_.plain(text);
  }

  JsonWriter& json_;
  FormulaPrinter printer_;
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
    MemberWriter(json).write_items(results);
    for (const auto& [key, sentences] : lists)
      json.key(key).array(sentences, [&](const Phrase& sentence) { json.value(sentence.plain()); });
  });
}

}  // namespace mkc
