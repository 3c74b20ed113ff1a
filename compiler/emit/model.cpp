#include "compiler/emit/model.h"

#include <algorithm>
#include <array>

#include "compiler/emit/chain_facts.h"
#include "compiler/emit/state_names.h"
#include "compiler/model/probabilities.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

constexpr auto kInline = JsonWriter::Layout::Inline;

/// `opening`, the items with commas between them on as few lines as fit, and `closing`.
void write_items(Output& out, std::string_view opening, std::span<const std::string> items,
                 std::string_view closing = ";") {
  constexpr std::size_t kWidth = 100;
  out << opening;
  std::size_t column = opening.size();
  for (const std::string& item : items) {
    if (&item != items.data()) {
      const bool fits = column + item.size() + 3 <= kWidth;
      out << (fits ? ", " : ",\n  ");
      column = fits ? column + 2 : 2;
    }
    out << item;
    column += item.size();
  }
  out << closing << "\n";
}

std::string spell_with_powers(const Model& model, const Word& word) {
  std::vector<std::string> factors;
  for (auto run = word.begin(); run != word.end();) {
    const auto end = std::find_if(run, word.end(), [&](Letter letter) { return letter != *run; });
    const std::string& name = model.presentation_letters[*run];
    const bool is_inverse = name.ends_with("^-1");
    factors.push_back(end - run == 1 ? name
                      : is_inverse   ? fmt::format("{}{}", name.substr(0, name.size() - 1), end - run)
                                     : fmt::format("{}^{}", name, end - run));
    run = end;
  }
  return factors.empty() ? "1" : joined(factors, " ");
}

/// The generators in the order of their declaration, with their probabilities. A presentation keeps those
/// that the walk never takes, since its relations may use them.
std::vector<std::pair<std::string, std::string>> generators_of(const Model& model) {
  std::vector<std::pair<std::string, std::string>> generators;
  for (const std::string& name :
       model.kind == ChainKind::Presented ? model.presentation_letters : model.alphabet.names) {
    if (name != "0" && !name.ends_with("^-1")) generators.emplace_back(name, "0");
  }
  for (Letter letter = 0; letter < model.alphabet.size(); ++letter) {
    generators[model.kind == ChainKind::Presented ? model.presentation.generators[letter] : letter].second =
        to_string(model.simplified(model.alphabet.probabilities[letter]));
  }
  return generators;
}

/// The parser limits the length of one statement.
void write_statements(Output& out, std::string_view keyword, std::span<const std::string> items) {
  constexpr std::size_t kMostItems = 2'000;
  for (std::size_t first = 0; first < items.size(); first += kMostItems)
    write_items(out, keyword, items.subspan(first, std::min(kMostItems, items.size() - first)));
}

void write_states(Output& out, const Model& model, const std::vector<std::string>& names) {
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (names[i] != model.states[i]) out.print("// {} is the state `{}`.\n", names[i], model.states[i]);
  }
  write_statements(out, "states ", names);
  if (model.start) out << "start " << names[*model.start] << ";\n";
}

void write_actions(Output& out, const Model& model) {
  for (Letter letter = 0; letter < model.alphabet.size(); ++letter) {
    std::vector<std::string> arrows;
    for (Vertex state = 0; state < model.states.size(); ++state) {
      const Vertex image = model.action.target(state, letter);
      if (image != state) arrows.push_back(model.states[state] + " -> " + model.states[image]);
    }
    write_items(out, "action " + model.alphabet.names[letter] + ": {", arrows, "};");
  }
}

void write_transitions(Output& out, const Model& model, const std::vector<std::string>& names) {
  FormulaPrinter printer;
  for (Vertex from = 0; from < model.diagram.size(); ++from) {
    std::vector<std::string> edges;
    model.diagram.for_each_edge(from, [&](Vertex to, const RationalFunction& weight) {
      edges.push_back(fmt::format("{} -> {}: {}", names[from], names[to], printer(weight)));
    });
    write_statements(out, "transitions ", edges);
  }
}

}  // namespace

void write_text(Output& out, const Model& model) {
  if (!model.fixed.empty()) out << "// The chain" << where_fixed(model) << ".\n";
  if (model.assumed) out << "// " << model.assumed->equation << " is assumed.\n";
  if (!model.parameters().empty()) write_items(out, "param ", model.parameters());
  const std::vector<std::string> states = state_names(model);
  write_states(out, model, states);
  if (model.kind == ChainKind::Diagram) return write_transitions(out, model, states);
  std::vector<std::string> names;
  std::vector<std::string> probabilities;
  for (const auto& [name, probability] : generators_of(model)) {
    names.push_back(name);
    probabilities.push_back(fmt::format("{} = {}", name, probability));
  }
  write_items(out, "generators ", names);
  if (model.kind == ChainKind::Acting) write_actions(out, model);
  for (const auto& [left, right] : std::span(model.presentation.relations).first(model.written_relations)) {
    out << "relations " << spell_with_powers(model, left) << " = " << spell_with_powers(model, right)
        << ";\n";
  }
  write_items(out, "probability ", probabilities);
}

void write_members(JsonWriter& json, const Model& model) {
  constexpr std::array<std::string_view, 3> kKinds{"presented", "acting", "diagram"};
  json.key("kind").value(kKinds[static_cast<std::size_t>(model.kind)]);
  json.key("parameters").value(model.parameters());
  write_hypotheses(json, model);
  if (model.kind != ChainKind::Presented) {
    json.key("states").value(model.states);
    json.key("start").value(model.start);
  }
  Letter letter = 0;
  json.key("generators").array(generators_of(model), [&](const auto& generator) {
    const auto image = [&](const std::string& state) {
      json.value(model.action.target(&state - model.states.data(), letter));
    };
    const auto members = [&] {
      json.key("name").value(generator.first);
      json.key("probability").value(generator.second);
      if (model.kind == ChainKind::Acting) json.key("images").array(model.states, image);
    };
    json.object(members, kInline);
    ++letter;
  });
  const auto word = [&](const Word& letters) {
    json.array(letters, [&](Letter a) { json.value(model.presentation_letters[a]); });
  };
  if (model.kind == ChainKind::Presented) {
    json.key("relations")
        .array(std::span(model.presentation.relations).first(model.written_relations),
               [&](const auto& relation) {
                 json.array(std::array{relation.first, relation.second}, word, kInline);
               });
  }
  if (model.kind != ChainKind::Diagram) return;
  FormulaPrinter printer;
  json.key("transitions").array(model.states, [&](const std::string& state) {
    const auto from = static_cast<Vertex>(&state - model.states.data());
    model.diagram.for_each_edge(from, [&](Vertex to, const RationalFunction& weight) {
      const auto members = [&] {
        json.key("from").value(from);
        json.key("to").value(to);
        json.key("probability").value(printer(weight));
      };
      json.object(members, kInline);
    });
  });
}

}  // namespace mkc
