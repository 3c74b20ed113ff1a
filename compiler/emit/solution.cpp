#include "compiler/emit/solution.h"

#include <algorithm>

#include "compiler/emit/chain_facts.h"
#include "compiler/emit/probability.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Row = Section::Row;

/// The rows of a distribution over `states`, or over all states, that are to be shown.
std::vector<Row> rows_of(const Solution& solution, const std::vector<Probability>& values,
                         const std::vector<Vertex>* states = nullptr) {
  std::vector<Row> rows;
  for (Vertex i = 0; i < values.size(); ++i) {
    const Vertex state = states != nullptr ? (*states)[i] : i;
    if (!solution.only_state || state == *solution.only_state) rows.push_back({state, &values[i]});
  }
  return rows;
}

}  // namespace

std::vector<Section> sections_of(Analysis& analysis, const Solution& solution) {
  const Chain& chain = analysis.chain();
  std::vector<Section> sections;
  for (std::size_t c = 0; c < solution.of_class.size(); ++c) {
    const ClosedClass& closed = chain.classes[c];
    const std::string period =
        closed.period > 1 ? fmt::format(", of period {}: the walk does not converge", closed.period) : "";
    Section section{fmt::format("Closed class {}{}", c + 1, period),
                    rows_of(solution, solution.of_class[c], &closed.states), c};
    if (!section.rows.empty()) sections.push_back(std::move(section));
  }
  if (solution.overall) {
    const std::string title = chain.has_one_closed_class() ? ""
                              : analysis.is_presented()
                                  ? "In the long run, from 𝟙"
                                  : "In the long run, from " + analysis.labels()[*analysis.model().start];
    sections.push_back({title, rows_of(solution, *solution.overall)});
  }
  return sections;
}

void write_heading(Output& out, Analysis& analysis, const Solution& solution) {
  const Chain& chain = analysis.chain();
  out << "Stationary distribution" << (chain.has_one_closed_class() ? "" : "s") << ": " << describe(chain)
      << ".\n";
  if (!chain.has_one_closed_class()) {
    out << "There is no single one: every mixture of those of the closed classes is stationary.\n";
  } else if (chain.classes[0].period > 1) {
    out << "The chain is periodic, so it does not converge; this is its average over time.\n";
  }
  write_hypotheses(out, analysis.model());
  if (solution.form == Form::Reduced) return;
  write_letter_legend(out, analysis, solution.variables);
  if (needs_zero(analysis)) {
    out << "These are the functions before the limit " << solution.variables.back() << " -> 0.\n";
  }
}

void write_text(Output& out, Analysis& analysis, const Solution& solution) {
  const std::vector<Section> sections = sections_of(analysis, solution);
  std::vector<const RationalFunction*> functions;
  for (const Section& section : sections) {
    for (const Row& row : section.rows) {
      if (const auto* function = std::get_if<RationalFunction>(row.value)) functions.push_back(function);
    }
  }
  FormulaPrinter printer;
  const std::vector<FormulaPrinter::Abbreviation> abbreviations = printer.abbreviate(functions);
  if (solution.form != Form::Reduced) write_derived_letters(out, analysis);
  write_heading(out, analysis, solution);
  const std::vector<std::string>& labels = analysis.labels();
  const std::size_t width = solution.only_state ? 0 : column_width(labels);
  for (const auto& [title, rows, closed_class] : sections) {
    out << "\n" << title << (title.empty() ? "" : "\n");
    for (const auto& [state, value] : rows)
      out << "  " << padded(labels[state], width) << "  " << readable(*value, printer) << "\n";
  }
  if (sections.empty()) out << "\n  " << labels[*solution.only_state] << "  0, since it is transient\n";
  if (!abbreviations.empty()) out << "\nwhere\n";
  for (const auto& [name, definition] : abbreviations) out << "  " << name << " = " << definition << "\n";
  const auto is_rounded = [](const RationalFunction* value) {
    return value->is_number() && is_too_long_to_read(value->coefficient());
  };
  if (std::any_of(functions.begin(), functions.end(), is_rounded))
    out << "\nFractions too long to read are left out; --format json or csv has them.\n";
  if (!solution.verified.empty()) out << "\nVerified against " << joined(solution.verified, "; ") << ".\n";
  if (!solution.unverified.empty())
    out << "Too large to check: " << joined(solution.unverified, "; ") << ".\n";
}

void write_json(JsonWriter& json, Analysis& analysis, const Solution& solution) {
  const Chain& chain = analysis.chain();
  FormulaPrinter printer;
  const auto distribution = [&](const std::vector<Row>& rows) {
    json.key("stationary").object([&] {
      for (const auto& [state, value] : rows)
        write_value(json.key(analysis.labels()[state]), *value, printer);
    });
  };
  json.object([&] {
    json.key("parameters").value(solution.variables);
    write_hypotheses(json, analysis.model());
    json.key("route").value(name_of(solution.route));
    json.key("form").value(kForms[static_cast<std::size_t>(solution.form)]);
    json.key("unique").value(chain.has_one_closed_class());
    solution.overall ? distribution(rows_of(solution, *solution.overall))
                     : json.key("stationary").value(nullptr);
    json.key("closed_classes").array(chain.classes, [&](const ClosedClass& closed) {
      const auto members = [&] {
        json.key("size").value(closed.states.size());
        json.key("period").value(closed.period);
        if (solution.of_class.empty()) return;
        distribution(rows_of(solution, solution.of_class[&closed - chain.classes.data()], &closed.states));
      };
      json.object(members,
                  solution.of_class.empty() ? JsonWriter::Layout::Inline : JsonWriter::Layout::Lines);
    });
    if (solution.verified.empty()) return;
    json.key("verified").value(solution.verified);
    json.key("unverified").value(solution.unverified);
  });
}

}  // namespace mkc
