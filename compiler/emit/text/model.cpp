#include "compiler/emit/text/model.h"

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <unordered_set>

#include "compiler/syntax/parse.h"
#include "runtime/algebra/formula_printer.h"
#include "runtime/support/text.h"
#include "runtime/support/unicode.h"

namespace mkc {
namespace {

bool is_integer(std::string_view label) {
  if (label == "0") return true;
  if (label.starts_with('-')) label.remove_prefix(1);
  return !label.empty() && label[0] != '0' && label.find_first_not_of("0123456789") == std::string_view::npos;
}

/// The lexer alone knows which characters are letters and which words are reserved.
bool is_name(const std::string& text) {
  return kind_of_word(text) == TokenKind::Name;
}

std::string name_like(const std::string& label) {
  std::string name;
  for (const std::string_view character : characters_of(label)) {
    const bool fits =
        character.size() == 1 ? is_word_byte(character[0]) : is_name("a" + std::string(character));
    if (fits) {
      name += character;
    } else if (!name.empty() && !name.ends_with('_')) {
      name += '_';
    }
  }
  while (name.ends_with('_')) name.pop_back();
  return is_name(name) ? name : is_name(name + '_') ? name + '_' : "s_" + name;
}

/// The states as a .mkc file can write them. A label from a matrix file stays if it is an integer or a free
/// name, and else becomes a name that is like it.
std::vector<std::string> state_names(Analysis& analysis) {
  std::vector<std::string> labels;
  for (Vertex state = 0; state < analysis.chain().size(); ++state) labels.push_back(analysis.label(state));
  if (!analysis.program().has_text_labels) return labels;
  const std::vector<std::string>& parameters = analysis.parameters().names();
  std::unordered_set<std::string> taken(parameters.begin(), parameters.end());
  std::vector<std::string> names;
  for (const std::string& label : labels)
    names.push_back(is_integer(label) || (is_name(label) && taken.insert(label).second) ? label : "");
  for (std::size_t i = 0; i < names.size(); ++i) {
    if (!names[i].empty()) continue;
    const std::string stem = name_like(labels[i]);
    names[i] = stem;
    for (int number = 2; !taken.insert(names[i]).second; ++number)
      names[i] = fmt::format("{}_{}", stem, number);
  }
  return names;
}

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

std::string spell_with_powers(const Presented& presented, const Word& word) {
  std::vector<std::string> factors;
  for (auto run = word.begin(); run != word.end();) {
    const auto end = std::find_if(run, word.end(), [&](Letter letter) { return letter != *run; });
    const std::string& name = presented.letters[*run];
    const bool is_inverse = name.ends_with("^-1");
    factors.push_back(end - run == 1 ? name
                      : is_inverse   ? fmt::format("{}{}", name.substr(0, name.size() - 1), end - run)
                                     : fmt::format("{}^{}", name, end - run));
    run = end;
  }
  return factors.empty() ? "1" : joined(factors, " ");
}

void write_relations(Output& out, const Presented& presented) {
  for (const auto& [left, right] :
       std::span(presented.presentation.relations).first(presented.written_relations))
    out.print("relations {} = {};\n", spell_with_powers(presented, left),
              spell_with_powers(presented, right));
}

/// The parser limits the length of one statement.
void write_statements(Output& out, std::string_view keyword, std::span<const std::string> items) {
  constexpr std::size_t kMostItems = 2'000;
  for (std::size_t first = 0; first < items.size(); first += kMostItems)
    write_items(out, keyword, items.subspan(first, std::min(kMostItems, items.size() - first)));
}

void write_states(Output& out, Analysis& analysis, const std::vector<std::string>& names) {
  for (Vertex state = 0; analysis.program().has_text_labels && state < names.size(); ++state) {
    const std::string label = analysis.label(state);
    if (names[state] != label) out.print("// {} is the state `{}`.\n", names[state], on_one_line(label));
  }
  write_statements(out, "states ", names);
  if (analysis.chain().start) out << "start " << names[*analysis.chain().start] << ";\n";
  if (!analysis.program().start_law.empty()) out << "// The start is left out, since it is a distribution.\n";
}

void write_actions(Output& out, Analysis& analysis, const std::vector<std::string>& names) {
  for (Letter letter = 0; letter < analysis.alphabet().size(); ++letter) {
    std::vector<std::string> arrows;
    for (Vertex state = 0; state < names.size(); ++state) {
      const Vertex image = analysis.action().target(state, letter);
      if (image != state) arrows.push_back(names[state] + " -> " + names[image]);
    }
    write_items(out, "action " + analysis.alphabet().names[letter] + ": {", arrows, "};");
  }
}

using Renaming = std::map<std::string, std::string, std::less<>>;

/// A matrix file may name a parameter like a keyword.
Renaming renamed_parameters(const std::vector<std::string>& parameters, std::vector<std::string> taken) {
  taken.insert(taken.end(), parameters.begin(), parameters.end());
  Renaming renaming;
  for (const std::string& name : parameters) {
    if (kind_of_word(name) != TokenKind::Name)
      renaming[name] = taken.emplace_back(fresh_name(name + '_', taken));
  }
  return renaming;
}

std::string renamed(std::string_view formula, const Renaming& renaming) {
  std::string text;
  while (!renaming.empty() && !formula.empty()) {
    const auto length = std::max<std::size_t>(
        1, std::find_if_not(formula.begin(), formula.end(), is_word_byte) - formula.begin());
    const auto found = renaming.find(formula.substr(0, length));
    text += found != renaming.end() ? found->second : formula.substr(0, length);
    formula.remove_prefix(length);
  }
  return text.append(formula);
}

void write_transitions(Output& out, const Chain& chain, const std::vector<std::string>& names,
                       const Renaming& renaming) {
  const WeightedGraph& transitions = chain.transitions;
  if (transitions.edge_count() == 0) out.print("rates {0} -> {0}: 0;\n", names[0]);
  FormulaPrinter printer;
  for (Vertex from = 0; from < transitions.size(); ++from) {
    std::vector<std::string> edges;
    transitions.for_each_edge(from, [&](Vertex to, const RationalFunction& weight) {
      edges.push_back(
          fmt::format("{} -> {}: {}", names[from], names[to], renamed(printer(weight), renaming)));
    });
    write_statements(out, chain.time == Time::Discrete ? "transitions " : "rates ", edges);
  }
}

}  // namespace

std::vector<std::pair<std::string, std::string>> generators_of(const Program& program) {
  std::vector<std::pair<std::string, std::string>> generators;
  const Presented* presented = program.presented();
  for (const std::string& name : presented != nullptr ? presented->letters : program.alphabet.names) {
    if (name != "0" && !name.ends_with("^-1")) generators.emplace_back(name, "0");
  }
  for (Letter letter = 0; letter < program.alphabet.size(); ++letter) {
    generators[presented != nullptr ? presented->presentation.generators[letter] : letter].second =
        to_string(program.parameters.simplified(program.alphabet.probabilities[letter] * program.total_rate));
  }
  return generators;
}

void write_model(Output& out, Analysis& analysis) {
  const Program& program = analysis.program();
  const Parameters& parameters = program.parameters;
  if (!parameters.fixed.empty()) out << "// The chain" << parameters.where_fixed() << ".\n";
  if (parameters.assumed) out << "// " << *parameters.assumption() << " is assumed.\n";
  const std::vector<std::string> states =
      analysis.is_presented() ? std::vector<std::string>() : state_names(analysis);
  const Renaming renaming =
      program.has_text_labels ? renamed_parameters(parameters.names(), states) : Renaming();
  for (const auto& [name, other] : renaming) out.print("// {} is the parameter `{}`.\n", other, name);
  std::vector<std::string> declared;
  for (const std::string& name : parameters.names()) declared.push_back(renamed(name, renaming));
  if (!declared.empty()) write_items(out, "param ", declared);
  for (const std::string& text : parameters.assumption_texts())
    out << "assume " << renamed(text, renaming) << ";\n";
  if (!analysis.is_presented()) write_states(out, analysis, states);
  if (!program.has_generators()) return write_transitions(out, analysis.chain(), states, renaming);
  std::vector<std::string> names;
  std::vector<std::string> probabilities;
  for (const auto& [name, probability] : generators_of(program)) {
    names.push_back(name);
    probabilities.push_back(fmt::format("{} = {}", name, probability));
  }
  write_items(out, "generators ", names);
  program.is_presented() ? write_relations(out, *program.presented()) : write_actions(out, analysis, states);
  write_items(out, program.time == Time::Discrete ? "probability " : "rate ", probabilities);
}

}  // namespace mkc
