#include "compiler/emit/mixing.h"

#include "compiler/emit/chain_facts.h"
#include "compiler/emit/graphs.h"
#include "compiler/emit/probability.h"
#include "runtime/support/text.h"

namespace mkc {
namespace {

using Rows = std::vector<std::vector<std::string>>;

std::string equated(const std::string& value) {
  return value.starts_with("≈") ? value : "= " + value;
}

void write_conditional(Output& out, Analysis& analysis, const Mixing& mixing) {
  const ConditionalTau& tau = *mixing.conditional;
  FormulaPrinter letters;
  FormulaPrinter parameters;
  if (mixing.path) {
    out << "\nGiven that the walk lies in the loop graph of " << analysis.alphabet().spell(*mixing.path)
        << "\n";
  } else {
    out << "\nGiven that the walk ends in " << analysis.labels()[*mixing.state] << "\n";
  }
  write_letter_legend(out, analysis, analysis.alphabet().variables);
  Rows rows{{"Psi", letters(tau.psi.function)}, {"E[tau]", letters(tau.expected_in_letters)}};
  if (const std::string value = readable(tau.expected, parameters); value != rows[1][1])
    rows.push_back({"", equated(value)});
  for (std::size_t t = 0; t < tau.at_least.size(); ++t) {
    rows.push_back({fmt::format("Pr(tau >= {})", t), readable(tau.at_least[t], parameters)});
  }
  write_table(out, rows);
}

void write_expectations(Output& out, Analysis& analysis, const Mixing& mixing, FormulaPrinter& printer) {
  if (mixing.expected_tau) out << "\nE[tau] " << equated(readable(*mixing.expected_tau, printer)) << "\n";
  if (!mixing.expected_tau_given || mixing.path || mixing.state) return;
  out << "\nE[tau], given where the walk ends\n";
  const std::size_t width = column_width(analysis.labels());
  for (const auto& [state, value] : *mixing.expected_tau_given) {
    out << "  " << padded(analysis.labels()[state], width) << "  " << readable(value, printer) << "\n";
  }
}

/// In a table, a fraction must be short to be of use.
std::string cell(const Probability& value, FormulaPrinter& printer) {
  if (const auto* rounded = std::get_if<double>(&value)) return fmt::format("≈ {:.6g}", *rounded);
  const auto& function = std::get<RationalFunction>(value);
  constexpr std::uint64_t kLongestInACell = 24;
  const bool is_long = function.is_number() && function.coefficient().bits() > kLongestInACell;
  return is_long ? "≈ " + decimal(function.coefficient()) : readable(value, printer);
}

void write_decays(Output& out, const Mixing& mixing, FormulaPrinter& printer) {
  const std::vector<Probability>& tail = mixing.tail.values;
  const std::vector<Probability>& distance = mixing.distance.values;
  if (tail.empty() && distance.empty()) return;
  const bool has_markov = mixing.markov_bound.has_value();
  Rows rows{{"t", distance.empty() ? "" : "distance", tail.empty() ? "" : "Pr(tau > t)",
             has_markov ? "E[tau]/(t + 1)" : ""}};
  for (std::size_t t = 0; t < std::max(tail.size(), distance.size()); ++t) {
    rows.push_back(
        {std::to_string(t), distance.empty() ? "" : cell(distance[t], printer),
         tail.empty() ? "" : cell(tail[t], printer),
         has_markov ? cell(*mixing.expected_tau / static_cast<std::int64_t>(t + 1), printer) : ""});
  }
  out << "\n";
  write_table(out, rows);
}

void write_times(Output& out, const Mixing& mixing) {
  Rows rows;
  const auto add = [&](const char* name, const Rational& time, bool is_exact) {
    const auto truth = static_cast<std::int64_t>(mixing.distance.time.value_or(0));
    const bool has_ratio = !rows.empty() && truth > 0;
    const std::string digits = time.to_int64() ? grouped(*time.to_int64()) : time.to_string();
    rows.push_back(
        {name, (is_exact ? "" : "≈ ") + digits,
         has_ratio ? fmt::format("{:.1f} times the mixing time", (time / truth).to_double()) : ""});
  };
  if (mixing.distance.time)
    add("mixing time", static_cast<std::int64_t>(*mixing.distance.time), mixing.distance.is_time_exact);
  if (mixing.tail.time)
    add("bound from the tail of tau", static_cast<std::int64_t>(*mixing.tail.time),
        mixing.tail.is_time_exact);
  if (mixing.markov_bound) add("bound from Markov's inequality", *mixing.markov_bound, true);
  if (rows.empty()) return;
  out << "\nSteps until the distance is at most " << mixing.epsilon.to_string() << "\n";
  write_table(out, rows);
}

void write_list(JsonWriter& json, const std::vector<Probability>& values, FormulaPrinter& printer) {
  if (values.empty()) return json.value(nullptr);
  json.array(values, [&](const Probability& value) { write_value(json, value, printer); });
}

void write_conditional(JsonWriter& json, Analysis& analysis, const Mixing& mixing) {
  const ConditionalTau& tau = *mixing.conditional;
  FormulaPrinter letters;
  FormulaPrinter parameters;
  json.object([&] {
    if (mixing.path) {
      write_word(json, analysis.alphabet(), *mixing.path);
    } else {
      json.key("state").value(analysis.labels()[*mixing.state]);
    }
    json.key("psi").value(letters(tau.psi.function));
    json.key("expected_tau_in_letters").value(letters(tau.expected_in_letters));
    json.key("expected_tau").value(parameters(tau.expected));
    json.key("at_least").array(tau.at_least, [&](const RationalFunction& value) {
      json.value(parameters(value));
    });
  });
}

}  // namespace

void write_text(Output& out, Analysis& analysis, const Mixing& mixing) {
  FormulaPrinter printer;
  out << "Mixing: " << describe(analysis.chain()) << ".\n";
  write_hypotheses(out, analysis.model());
  if (mixing.conditional) write_conditional(out, analysis, mixing);
  write_expectations(out, analysis, mixing, printer);
  write_decays(out, mixing, printer);
  write_times(out, mixing);
  if (!mixing.notes.empty()) out << "\n" << joined(mixing.notes, "\n") << "\n";
}

void write_json(JsonWriter& json, Analysis& analysis, const Mixing& mixing) {
  FormulaPrinter printer;
  const auto given = [&] {
    for (const auto& [state, value] : *mixing.expected_tau_given)
      json.key(analysis.labels()[state]).value(printer(value));
  };
  json.object([&] {
    json.key("parameters").value(analysis.model().parameters());
    write_hypotheses(json, analysis.model());
    json.key("epsilon").value(mixing.epsilon.to_string());
    json.key("expected_tau")
        .value(mixing.expected_tau ? std::optional(printer(*mixing.expected_tau)) : std::nullopt);
    json.key("expected_tau_given");
    mixing.expected_tau_given ? json.object(given) : json.value(nullptr);
    write_list(json.key("tail"), mixing.tail.values, printer);
    json.key("markov_bound").raw(mixing.markov_bound ? mixing.markov_bound->to_string() : "null");
    json.key("tail_bound").value(mixing.tail.time);
    write_list(json.key("distance"), mixing.distance.values, printer);
    json.key("mixing_time").value(mixing.distance.time);
    json.key("conditional");
    mixing.conditional ? write_conditional(json, analysis, mixing) : json.value(nullptr);
    json.key("notes").array(mixing.notes, [&](const std::string& note) { json.value(note); });
  });
}

}  // namespace mkc
