#include "compiler/emit/chain_facts.h"

#include <algorithm>

#include "compiler/model/probabilities.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc {

void write_hypotheses(Output& out, const Model& model) {
  if (!model.fixed.empty()) out << "A" << where_fixed(model).substr(2) << ".\n";
  if (model.assumed) out << "Assuming " << model.assumed->equation << ".\n";
}

void write_hypotheses(JsonWriter& json, const Model& model) {
  json.key("assumes").value(model.assumed ? std::optional(model.assumed->equation) : std::nullopt);
  const auto values = [&] {
    for (const auto& [name, value] : model.fixed) json.key(name).value(value.to_string());
  };
  json.key("at").object(values, JsonWriter::Layout::Inline);
}

std::string base_name(const Source& source) {
  // The space keeps the first bytes from being taken for a byte-order mark.
  return to_utf8(" " + source.name().substr(source.name().find_last_of('/') + 1)).substr(1);
}

std::string describe(const Chain& chain) {
  std::size_t transient = chain.size();
  for (const ClosedClass& closed : chain.classes) transient -= closed.states.size();
  std::string text = counted(chain.size(), "state");
  if (chain.is_ergodic()) return text + ", ergodic";
  if (chain.components.count() == 1) {
    text += ", irreducible";
  } else {
    text += ", reducible, with " + counted(chain.classes.size(), "closed class", "closed classes");
    if (transient > 0) text += " and " + counted(transient, "transient state");
  }
  if (chain.has_one_closed_class() && chain.classes[0].period > 1)
    text += fmt::format(", of period {}", chain.classes[0].period);
  return text;
}

void write_letter_legend(Output& out, Analysis& analysis, const std::vector<std::string>& variables) {
  const Alphabet& alphabet = analysis.alphabet();
  std::vector<std::string> meanings;
  for (Letter letter = 0; letter < alphabet.size(); ++letter) {
    const std::string value = to_string(analysis.model().simplified(alphabet.probabilities[letter]));
    const auto& fixed = analysis.model().fixed;
    const bool is_fixed = std::any_of(fixed.begin(), fixed.end(),
                                      [&](const auto& entry) { return entry.first == variables[letter]; });
    if (value != variables[letter] && !is_fixed) meanings.push_back(variables[letter] + " = " + value);
  }
  if (!meanings.empty()) out << "In this chain, " << joined(meanings, ", ") << ".\n";
  if (variables.size() > alphabet.size()) {
    out << "K(S) is not left zero, so □ is adjoined, with the probability " << variables.back() << ".\n";
  }
}

void write_derived_letters(Output& out, Analysis& analysis) {
  if (analysis.model().kind != ChainKind::Diagram) return;
  const Alphabet& alphabet = analysis.alphabet();
  const std::vector<std::string>& labels = analysis.labels();
  std::vector<std::vector<std::string>> rows;
  for (Letter letter = 0; letter < alphabet.size(); ++letter) {
    std::vector<std::string> arrows;
    for (Vertex state = 0; state < labels.size(); ++state) {
      const Vertex image = analysis.action().target(state, letter);
      if (image != state) arrows.push_back(labels[state] + " -> " + labels[image]);
    }
    rows.push_back({alphabet.names[letter], to_string(alphabet.probabilities[letter]),
                    "{" + joined(arrows, ", ") + "}"});
  }
  out << "The letters derived from the diagram:\n";
  write_table(out, rows);
  out << "\n";
}

}  // namespace mkc
